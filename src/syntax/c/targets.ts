/** What GCC does for one kind of processor, with no flags. Sizes are in bytes, and all are little-endian. */
export interface Target {
  readonly int: number;
  readonly long: number;
  readonly pointer: number;
  readonly double: number;
  readonly longDouble: number;
  readonly wchar: { readonly size: number; readonly signed: boolean };
  /** Of `int_fast8_t`, `int_fast16_t` and `int_fast32_t`. */
  readonly fast: readonly [number, number, number];
  /** No number is aligned to more. It is also what `aligned` means without an argument. */
  readonly mostAlign: number;
  readonly isCharSigned: boolean;
  /** An enum takes the fewest bytes that hold its members. */
  readonly hasShortEnums?: boolean;
  /** A bit-field starts at the very next bit, whatever its type. */
  readonly hasTightBitFields?: boolean;
  /** A bit-field without a name aligns its struct as the others do. */
  readonly alignsUnnamedBitFields?: boolean;
  /** No compiler does that; it tells what a header would be without its packing. */
  readonly ignoresPacking?: boolean;
  /** Each is defined as 1. */
  readonly macros: readonly string[];
}

const ILP32 = { int: 4, long: 4, pointer: 4, double: 8, fast: [4, 4, 4], isCharSigned: false } as const;

export const TARGETS = {
  'arm-none-eabi': {
    ...ILP32,
    longDouble: 8,
    wchar: { size: 4, signed: false },
    mostAlign: 8,
    hasShortEnums: true,
    alignsUnnamedBitFields: true,
    macros: ['__arm__', '__ARM_EABI__', '__ARMEL__'],
  },
  avr: {
    int: 2,
    long: 4,
    pointer: 2,
    double: 4,
    longDouble: 4,
    wchar: { size: 2, signed: true },
    fast: [1, 2, 4],
    mostAlign: 1,
    isCharSigned: true,
    hasTightBitFields: true,
    macros: ['__AVR__', '__AVR'],
  },
  riscv32: { ...ILP32, longDouble: 16, wchar: { size: 4, signed: true }, mostAlign: 16, macros: ['__riscv'] },
  xtensa: {
    ...ILP32,
    longDouble: 8,
    wchar: { size: 2, signed: false },
    mostAlign: 16,
    macros: ['__xtensa__', '__XTENSA__', '__XTENSA_EL__'],
  },
  x86_64: {
    int: 4,
    long: 8,
    pointer: 8,
    double: 8,
    longDouble: 16,
    wchar: { size: 4, signed: true },
    fast: [1, 8, 8],
    mostAlign: 16,
    isCharSigned: true,
    macros: ['__x86_64__', '__x86_64', '__amd64__', '__LP64__', '_LP64', '__linux__', '__unix__'],
  },
} as const satisfies Record<string, Target>;
