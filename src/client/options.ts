import type { OptionTable } from '../model/options.ts';

export const clientOptions = {
  timeout: {
    kind: 'duration',
    default: 2000,
    describe: 'time for connecting and the reply, or for each message of a stream; 0 waits for ever',
  },
  echo: { kind: 'flag', default: false, describe: 'the line echoes what is sent (one-wire buses); drop it' },
  'version-check': { kind: 'flag', default: true, describe: 'compare the device with the schema before the call' },
  resync: { kind: 'flag', default: false, describe: 'first bring a device that holds half a frame back in step' },
} as const satisfies OptionTable;
