import { RpccError } from '../../model/errors.ts';
import type { Source } from '../../model/source.ts';
import { quote } from '../../text/escape.ts';
import type { HeaderSettings } from './settings.ts';
import type { Target } from './targets.ts';

const STANDARD_HEADERS: ReadonlySet<string> = new Set(
  `assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign stdarg stdatomic
  stdbool stddef stdint stdio stdlib stdnoreturn string strings time uchar unistd wchar wctype sys/types`
    .split(/\s+/)
    .map((name) => `${name}.h`),
);

/** What a layout needs of these is built in, so their files are never read. Those of C++ have no extension. */
export function isStandardHeader(name: string): boolean {
  return STANDARD_HEADERS.has(name) || /^[a-z_]+$/.test(name);
}

/** Kept apart from the rest, since a header that does not include it may define these in its own way. */
export const STDBOOL: Source = {
  path: '<stdbool.h>',
  text: '#define bool bool\n#define true 1\n#define false 0\n#define __bool_true_false_are_defined 1',
};

function limitsOf(name: string, unsignedName: string, size: number, { int, long }: Target): string[] {
  const suffix = size > long ? 'LL' : size > int ? 'L' : '';
  const most = 2n ** BigInt(size * 8 - 1) - 1n;
  return [
    `${name}_MAX ${most}${suffix}`,
    `${name}_MIN (-${most}${suffix} - 1)`,
    `${unsignedName}_MAX ${2n * most + 1n}${size < int ? '' : 'U'}${suffix}`,
  ];
}

function builtInMacros({ target, isCpp }: HeaderSettings): string[] {
  const { int, long, pointer, double } = target;
  const sizes = { SHORT: 2, INT: int, LONG: long, LONG_LONG: 8, POINTER: pointer, SIZE_T: pointer, DOUBLE: double };
  return [
    ...[...target.macros, '__STDC__', '__ELF__', ...(target.isCharSigned ? [] : ['__CHAR_UNSIGNED__'])].map(
      (name) => `${name} 1`,
    ),
    ...(target.macros.includes('__riscv') ? [`__riscv_xlen ${pointer * 8}`] : []),
    ...Object.entries(sizes).map(([name, size]) => `__SIZEOF_${name}__ ${size}`),
    isCpp ? '__cplusplus 201703L' : '__STDC_VERSION__ 201710L',
    '__GNUC__ 12',
    '__GNUC_MINOR__ 2',
    '__GNUC_PATCHLEVEL__ 0',
    '__ORDER_LITTLE_ENDIAN__ 1234',
    '__ORDER_BIG_ENDIAN__ 4321',
    '__BYTE_ORDER__ 1234',
    `__BIGGEST_ALIGNMENT__ ${target.mostAlign}`,
    '__CHAR_BIT__ 8',
    'CHAR_BIT 8',
    '__BEGIN_DECLS',
    '__END_DECLS',
    `SIZE_MAX UINT${pointer * 8}_MAX`,
    `UINTPTR_MAX UINT${pointer * 8}_MAX`,
    `INTPTR_MAX INT${pointer * 8}_MAX`,
    ...limitsOf('SCHAR', 'UCHAR', 1, target),
    ...limitsOf('SHRT', 'USHRT', 2, target),
    ...limitsOf('INT', 'UINT', int, target),
    ...limitsOf('LONG', 'ULONG', long, target),
    ...limitsOf('LLONG', 'ULLONG', 8, target),
    ...(target.isCharSigned ? ['CHAR_MIN SCHAR_MIN', 'CHAR_MAX SCHAR_MAX'] : ['CHAR_MIN 0', 'CHAR_MAX UCHAR_MAX']),
    ...[8, 16, 32, 64].flatMap((bits) => {
      const suffix = bits > long * 8 ? 'LL' : bits > int * 8 ? 'L' : '';
      return [
        ...limitsOf(`INT${bits}`, `UINT${bits}`, bits / 8, target),
        `INT${bits}_C(n) n${suffix && ` ## ${suffix}`}`,
        `UINT${bits}_C(n) n${bits < int * 8 ? '' : ` ## U${suffix}`}`,
      ];
    }),
  ];
}

const sourceOf = (path: string, macros: readonly string[]): Source => ({
  path,
  text: macros.map((macro) => `#define ${macro}`).join('\n'),
});

/** The macros of the compiler and of its standard headers. */
export function builtInSource(settings: HeaderSettings): Source {
  return sourceOf('<built-in>', builtInMacros(settings));
}

export function definesSource({ defines }: HeaderSettings): Source {
  const macros = defines.map((define) => {
    const [, name, value = '1'] = /^([A-Za-z_]\w*(?:\([\w\s,.]*\))?)(?:=(.*))?$/.exec(define) ?? [];
    if (name === undefined) throw new RpccError('usage', `--define: expected NAME or NAME=VALUE, got ${quote(define)}`);
    return `${name} ${value}`;
  });
  return sourceOf('--define', macros);
}
