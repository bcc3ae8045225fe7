import type { OptionTable } from '../../model/options.ts';

export const simpleRpcOptions = {
  ids: {
    kind: 'path',
    access: 'read',
    describe: "simple-rpc's generated header or Python file, which holds the function ids",
  },
} as const satisfies OptionTable;
