import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const zserioEntry: DialectEntry = {
  name: 'zserio',
  title: 'zserio',
  extensions: ['.zs'],
  protocols: ['zswag'],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).zserio,
};
