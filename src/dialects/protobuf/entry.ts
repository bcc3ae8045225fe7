import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const protobufEntry: DialectEntry = {
  name: 'protobuf',
  title: 'Protocol Buffers',
  extensions: ['.proto'],
  protocols: ['pigweed'],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).protobuf,
};
