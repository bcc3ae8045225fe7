import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const simpleRpcEntry: DialectEntry = {
  name: 'simple-rpc',
  title: 'simple-rpc',
  extensions: ['.rpc'],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).simpleRpc,
};
