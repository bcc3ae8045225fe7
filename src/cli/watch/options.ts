import type { OptionTable } from '../../model/options.ts';

export const watchOptions = {
  count: { kind: 'integer', min: 1, describe: 'stop a stream after this many messages' },
  repeat: { kind: 'integer', min: 1, describe: 'make the call this many times, and show the latencies' },
  every: { kind: 'duration', describe: 'repeat the call at this interval, until Ctrl-C or --repeat' },
  plot: { kind: 'text', describe: 'draw a live chart of this field of the replies' },
  csv: { kind: 'flag', default: false, describe: 'print a row for each reply or message' },
  timestamps: { kind: 'flag', default: false, describe: 'begin each row of --csv with the time' },
} as const satisfies OptionTable;
