import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const bareEntry: DialectEntry = {
  name: 'bare',
  title: 'BARE',
  extensions: ['.bare'],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).bare,
};
