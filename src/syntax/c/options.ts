import type { OptionTable } from '../../model/options.ts';

/** For every dialect that reads a header. */
export const preprocessorOptions = {
  define: { kind: 'text', many: true, describe: "a macro for a C header, as NAME or NAME=VALUE, like a compiler's -D" },
} as const satisfies OptionTable;
