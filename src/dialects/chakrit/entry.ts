import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const chakritEntry: DialectEntry = {
  name: 'chakrit',
  title: 'chakrit/rpc',
  extensions: ['.rpc'],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).chakrit,
};
