import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const lotusEntry: DialectEntry = {
  name: 'lotus',
  title: 'LotusRPC',
  extensions: ['.yaml', '.yml'],
  protocols: ['lotus', 'lotus-0.10', 'lotus-0.9'],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).lotus,
};
