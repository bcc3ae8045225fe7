import type { Doubt } from './doubt.ts';

/** A number with its C type, which decides where it wraps. */
export interface Integer {
  readonly value: bigint;
  readonly bits: number;
  readonly signed: boolean;
  readonly doubt?: Doubt | undefined;
}

/** A number, or why there is none. */
export type Operand = Integer | Doubt;

/** The bits of an int, a long and a long long. */
export type Widths = readonly [number, number, number];

export const isKnown = (operand: Operand): operand is Integer => 'value' in operand;

export function wrapped(value: bigint, bits: number, signed: boolean): Integer {
  return { value: signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value), bits, signed };
}

export const fits = (value: bigint, bits: number, signed: boolean): boolean =>
  wrapped(value, bits, signed).value === value;

/** In the first of these widths that holds it. */
export function narrowest(value: bigint, widths: readonly number[], signs = [true, false]): Integer | undefined {
  for (const bits of widths) for (const signed of signs) if (fits(value, bits, signed)) return { value, bits, signed };
  return undefined;
}

export function readNumber(text: string, widths: Widths): Integer | undefined {
  const pattern = /^(0x[\da-f]{1,32}|0b[01]{1,64}|0[0-7]{0,22}|[1-9]\d{0,19})(u?l{0,2}|l{1,2}u)$/;
  const [, digits, suffix = ''] = pattern.exec(text.toLowerCase().replaceAll("'", '')) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const signs = suffix.includes('u') ? [false] : digits.startsWith('0') ? [true, false] : [true];
  return narrowest(value, widths.slice(suffix.replace('u', '').length), signs) ?? narrowest(value, [64]);
}

const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** The bytes of a string or a character, given with its quotes. */
export function bytesOfLiteral(text: string): number[] {
  const characters = text.slice(1, -1).match(/\\(?:x[\da-f]+|[0-7]{1,3}|.)|./gisu) ?? [];
  return characters.flatMap((character) => {
    if (!character.startsWith('\\')) return [...Buffer.from(character)];
    const rest = character.slice(1);
    if (/^x./.test(rest)) return [Number.parseInt(rest.slice(1).slice(-2), 16)];
    return [/^[0-7]/.test(rest) ? Number.parseInt(rest, 8) & 0xff : (ESCAPES[rest] ?? rest.charCodeAt(0))];
  });
}

/** Both in the type that C does arithmetic on them in. */
export function balanced(a: Integer, b: Integer): [Integer, Integer] {
  const bits = Math.max(a.bits, b.bits);
  const signed = [a, b].every((one) => one.signed || one.bits < bits);
  return [wrapped(a.value, bits, signed), wrapped(b.value, bits, signed)];
}

type Arithmetic = (a: bigint, b: bigint) => bigint | boolean | undefined;

const ARITHMETIC: Readonly<Record<string, Arithmetic>> = {
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? undefined : a / b),
  '%': (a, b) => (b === 0n ? undefined : a % b),
};

/** Undefined where C gives no result: a division by zero, or a shift past the width. */
export function applyOperator(symbol: string, left: Integer, right: Integer, intBits: number): Integer | undefined {
  if (symbol === '<<' || symbol === '>>') {
    if (right.value < 0n || right.value >= left.bits) return undefined;
    return wrapped(symbol === '<<' ? left.value << right.value : left.value >> right.value, left.bits, left.signed);
  }
  const [a, b] = balanced(left, right);
  const result = ARITHMETIC[symbol]?.(a.value, b.value);
  if (result === undefined) return undefined;
  return typeof result === 'boolean' ? wrapped(BigInt(result), intBits, true) : wrapped(result, a.bits, a.signed);
}
