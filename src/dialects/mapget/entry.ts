import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const mapgetEntry: DialectEntry = {
  name: 'mapget',
  title: 'mapget',
  extensions: [],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).mapget,
};
