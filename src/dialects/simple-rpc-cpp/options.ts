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
