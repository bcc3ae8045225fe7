import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { cOptions } from './options.ts';

/**
 * Layouts are GCC's: https://gcc.gnu.org/onlinedocs/gcc/Structures-unions-enumerations-and-bit-fields-implementation.html
 * In an ELF file they are told by DWARF: https://dwarfstd.org/dwarf5std.html
 */
export const cEntry: DialectEntry = {
  name: 'c',
  title: 'C',
  extensions: ['.h', '.hpp', '.hh', '.hxx', '.elf', '.axf', '.o'],
  chosenBy: 'target',
  recognisesBinary: (path: string, bytes: Uint8Array): boolean =>
    String.fromCharCode(...bytes.subarray(0, 4)) === '\x7fELF' || /\.(elf|axf|o)$/i.test(path),
  protocols: [],
  options: cOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).c,
};
