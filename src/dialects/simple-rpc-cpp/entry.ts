import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import type { OptionTable } from '../../model/options.ts';

/** What the protocol does not reveal of the server's platform. The defaults are those of 64-bit Linux. */
export const simpleRpcCppOptions = {
  'long-size': { kind: 'text', choices: ['4', '8'], describe: "bytes in a simple-rpc-cpp server's long" },
  'pointer-size': {
    kind: 'text',
    choices: ['4', '8'],
    default: '8',
    describe: "bytes in a simple-rpc-cpp server's pointers and size_t",
  },
  'boost-archive-version': {
    kind: 'integer',
    min: 4,
    max: 65_535,
    default: 18,
    describe: 'archive version sent to a simple-rpc-cpp server; lower it for Boost before 1.74',
  },
} as const satisfies OptionTable;

export const simpleRpcCppEntry: DialectEntry = {
  name: 'simple-rpc-cpp',
  title: 'simple-rpc-cpp',
  extensions: ['.h', '.hpp', '.hh', '.hxx'],
  recognises: (text: string): boolean => /^#[ \t]*(include[ \t]*[<"]|pragma once|ifndef )/m.test(text),
  protocols: [],
  options: simpleRpcCppOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).simpleRpcCpp,
};
