import type { OptionTable } from '../model/options.ts';

export const recordOptions = {
  record: { kind: 'path', describe: 'write the traffic to a pcapng file' },
  force: { kind: 'flag', default: false, describe: 'overwrite a file that exists' },
} as const satisfies OptionTable;

export const sniffOptions = {
  listen: { kind: 'location', describe: 'be a proxy, which clients reach here: tcp://, ws://, http:// or pty:LINK' },
  'client-url': {
    kind: 'location',
    describe: "a second port, which carries the client's bytes; --url then carries the device's",
  },
  from: { kind: 'text', choices: ['client', 'device'], describe: 'who sent the bytes, where the source does not say' },
  reconnect: { kind: 'flag', default: true, describe: 'wait for a port that has gone to come back' },
} as const satisfies OptionTable;
