import type { OptionTable } from '../model/options.ts';

export const clientOptions = {
  timeout: {
    kind: 'duration',
    default: 2000,
    describe: 'time to connect and get the reply, or each message; 0 waits for ever',
  },
  echo: { kind: 'flag', default: false, describe: 'the line echoes what is sent (one-wire buses); drop it' },
  'version-check': { kind: 'flag', default: true, describe: 'compare the device with the schema before the call' },
  resync: { kind: 'flag', default: false, describe: 'first bring a device that holds half a frame back in step' },
  'random-ids': { kind: 'flag', default: true, describe: 'on a serial port, begin with a random call id' },
} as const satisfies OptionTable;
