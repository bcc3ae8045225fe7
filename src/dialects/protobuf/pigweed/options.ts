import type { OptionTable } from '../../../model/options.ts';

export const pigweedOptions = {
  'pigweed-channel': { kind: 'integer', min: 1, max: 0xffffffff, default: 1, describe: 'the pw_rpc channel' },
  'pigweed-address': { kind: 'integer', min: 0, max: 0xffffffff, default: 82, describe: 'the HDLC address of pw_rpc' },
} as const satisfies OptionTable;
