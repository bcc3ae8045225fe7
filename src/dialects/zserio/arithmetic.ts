import { ValueError } from '../../model/errors.ts';
import { type Int, toInt } from '../../model/value.ts';

type Operation<T> = (a: T, b: T) => T;

/** Far beyond any field, yet small enough that no shift can use up the memory. */
const LONGEST_SHIFT = 1024;

/** Integers have no limit. `quick` serves while its result is exact, and gives NaN where it cannot. */
function exact(quick: Operation<number>, wide: Operation<bigint>): Operation<Int> {
  return (a, b) => {
    const result = typeof a === 'number' && typeof b === 'number' ? quick(a, b) : Number.NaN;
    // Adding zero turns -0 into 0.
    return Number.isSafeInteger(result) ? result + 0 : toInt(wide(BigInt(a), BigInt(b)));
  };
}

function bitwise(quick: Operation<number>, wide: Operation<bigint>): Operation<Int> {
  return exact((a, b) => ((a | 0) === a && (b | 0) === b ? quick(a, b) : Number.NaN), wide);
}

function division(quick: Operation<number>, wide: Operation<bigint>): Operation<Int> {
  return exact(quick, (a, b) => {
    if (b === 0n) throw new ValueError('it divides by zero');
    return wide(a, b);
  });
}

function shift(quick: Operation<number>, wide: Operation<bigint>): Operation<Int> {
  const operation = exact(quick, wide);
  return (a, b) => {
    if (b < 0 || b > LONGEST_SHIFT) throw new ValueError(`it shifts by ${b} bits`);
    return operation(a, b);
  };
}

/** `/` and `%` truncate toward zero, as zserio's compiler, C++ and Java do. */
// biome-ignore format: one operator a line
export const INTEGER = {
  '+': exact((a, b) => a + b, (a, b) => a + b),
  '-': exact((a, b) => a - b, (a, b) => a - b),
  '*': exact((a, b) => a * b, (a, b) => a * b),
  '/': division((a, b) => (a - (a % b)) / b, (a, b) => a / b),
  '%': division((a, b) => a % b, (a, b) => a % b),
  '<<': shift((a, b) => a * 2 ** b, (a, b) => a << b),
  '>>': shift((a, b) => (b < 53 ? Math.floor(a / 2 ** b) : Number.NaN), (a, b) => a >> b),
  '&': bitwise((a, b) => a & b, (a, b) => a & b),
  '|': bitwise((a, b) => a | b, (a, b) => a | b),
  '^': bitwise((a, b) => a ^ b, (a, b) => a ^ b),
} as const;

export const FLOAT: Readonly<Record<string, Operation<number>>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};

export const ORDER: Readonly<Record<string, (a: Int, b: Int) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** The bits of a number's magnitude. */
export function bitLength(value: Int): number {
  const magnitude = value < 0 ? -value : value;
  return magnitude < 2 ** 32 ? 32 - Math.clz32(Number(magnitude)) : magnitude.toString(2).length;
}

/** The bits that tell `values` things apart. */
export function numbits(values: Int): number {
  if (values < 0) throw new ValueError(`it takes numbits of ${values}`);
  return values < 2 ? Number(values) : bitLength(INTEGER['-'](values, 1));
}
