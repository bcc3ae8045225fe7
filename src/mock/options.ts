import type { OptionTable } from '../model/options.ts';

export const mockOptions = {
  handlers: { kind: 'path', runsCode: true, describe: 'a JavaScript module with a function for each call' },
} as const satisfies OptionTable;
