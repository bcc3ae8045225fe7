import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const bebopEntry: DialectEntry = {
  name: 'bebop',
  title: 'Bebop',
  extensions: ['.bop'],
  protocols: ['datagram', 'tempo'],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).bebop,
};
