import type { Dialect, DialectEntry } from '../../model/dialect.ts';

/** Specified by its server and the manual beside it: https://github.com/ndsev/mapget */
export const mapgetEntry: DialectEntry = {
  name: 'mapget',
  title: 'mapget',
  extensions: [],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).mapget,
};
