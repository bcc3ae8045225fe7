import type { OptionTable } from '../../model/options.ts';

export const bebopOptions = {
  'bebop-dates': {
    kind: 'text',
    choices: ['standard', 'go'],
    default: 'standard',
    describe: 'count Bebop dates from the year 1, or from 1970 as the Go port does',
  },
  'bebop-service': {
    kind: 'text',
    describe: 'the service that a Bebop datagram is for, where several in the schema fit it',
  },
} as const satisfies OptionTable;
