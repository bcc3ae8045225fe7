import type { Dialect, DialectEntry } from '../../model/dialect.ts';

export const simpleRpcCppEntry: DialectEntry = {
  name: 'simple-rpc-cpp',
  title: 'simple-rpc-cpp',
  extensions: ['.h', '.hpp', '.hh', '.hxx'],
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).simpleRpcCpp,
};
