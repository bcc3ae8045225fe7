import type { OptionTable } from '../../model/options.ts';
import { preprocessorOptions } from '../../syntax/c/options.ts';

export const cOptions = {
  target: {
    kind: 'text',
    choices: ['arm-none-eabi', 'avr', 'riscv32', 'xtensa', 'x86_64'],
    describe: "the compiler whose layout a C header's types get",
  },
  ...preprocessorOptions,
} as const satisfies OptionTable;
