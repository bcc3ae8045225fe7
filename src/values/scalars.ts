import { ValueError } from '../model/errors.ts';
import {
  type BytesType,
  bitsFromFlags,
  type EnumType,
  type FlagsType,
  type FloatType,
  flagsFromBits,
  type IntType,
  type StringType,
  typeName,
} from '../model/type.ts';
import { type Int, toInt, type Value } from '../model/value.ts';
import { parseHex } from '../text/hex.ts';
import { suggest } from '../text/suggest.ts';
import { encodeLossless } from '../text/utf8.ts';
import { count } from '../text/wording.ts';
import { Bare, describeInput, textOf } from './input.ts';
import { formatInstant, parseInstant } from './instant.ts';

export function refuse(expected: string, input: unknown, hint?: string): never {
  throw new ValueError(`expected ${expected}, got ${describeInput(input)}`, { hint });
}

const INTEGER = /^([-+]?)(0x[\da-f]{1,100}|0o[0-7]{1,100}|0b[01]{1,100}|\d{1,100})$/i;

function withoutGrouping(text: string): string {
  return text.trim().replace(/(?<=[\da-f])_(?=[\da-f])/gi, '');
}

/** Decimal, `0x`, `0o` or `0b`, with an optional sign and `_` between digits. */
export function parseInteger(input: unknown): Int | undefined {
  // A JavaScript number beyond 2^53 has already lost digits.
  if (typeof input === 'number') return Number.isSafeInteger(input) ? input + 0 : undefined;
  const [, sign, digits] = INTEGER.exec(withoutGrouping(textOf(input) ?? '')) ?? [];
  if (digits === undefined) return undefined;
  const isOctal = input instanceof Bare && input.octal && /^0[0-7]+$/.test(digits);
  const magnitude = BigInt(isOctal ? `0o${digits}` : digits);
  return toInt(sign === '-' ? -magnitude : magnitude);
}

export function checkInt(type: IntType, input: unknown): Int {
  const value = parseInteger(input);
  if (value !== undefined && value >= type.min && value <= type.max) return value;
  return refuse(`an integer from ${type.min} to ${type.max} (${typeName(type)})`, input);
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const NOT_FINITE = /^([-+]?)\.?(inf|infinity|nan)$/i;
const LARGEST_FLOAT = { 16: 65504, 32: 3.4028235e38, 64: Number.MAX_VALUE } as const;
/** From here on a half rounds to infinity. */
const HALF_OVERFLOW = 65520;

export function checkFloat(type: FloatType, input: unknown): number {
  const text = withoutGrouping(textOf(input) ?? '');
  const [, sign, word] = NOT_FINITE.exec(text) ?? [];
  if (word) return word.toLowerCase() === 'nan' ? Number.NaN : Number(`${sign}Infinity`);
  const number = DECIMAL.test(text) ? Number(text) : Number(parseInteger(input));
  if (Number.isNaN(number)) refuse(`a number (${typeName(type)})`, input);
  const value = type.bits === 32 ? Math.fround(number) : number;
  if (Math.abs(value) < (type.bits === 16 ? HALF_OVERFLOW : Infinity)) return value;
  return refuse(`a number within ±${LARGEST_FLOAT[type.bits]} (${typeName(type)})`, input);
}

/** lrpcc's words for true and false. */
export function parseBool(input: unknown): boolean | undefined {
  const text = textOf(input)?.trim();
  if (text === undefined) return undefined;
  return /^(true|t|yes|y|on|1)$/i.test(text) || (/^(false|f|no|n|off|0|)$/i.test(text) ? false : undefined);
}

export function checkString(type: StringType, input: unknown): string {
  const text = textOf(input) ?? refuse('text', input);
  if (type.maxBytes === undefined) return text;
  const { length } = encodeLossless(text);
  if (length <= type.maxBytes) return text;
  const room = `${count(type.maxBytes, 'byte')} of text (${typeName(type)})`;
  throw new ValueError(`expected at most ${room}, got ${length}: ${describeInput(text)}`);
}

function bytesOf(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input;
  if (!Array.isArray(input)) return parseHex(textOf(input) ?? '?');
  const numbers = input.map((item) => Number(parseInteger(item)));
  return numbers.every((byte) => byte >= 0 && byte <= 0xff) ? Uint8Array.from(numbers) : undefined;
}

export function checkBytes({ length, maxLength }: BytesType, input: unknown): Uint8Array {
  const bytes = bytesOf(input) ?? refuse('pairs of hex digits', input, 'Write bytes as 00ff1a, "00 ff 1a" or @file.');
  if (length !== undefined && bytes.length !== length) refuse(count(length, 'byte'), bytes);
  if (maxLength !== undefined && bytes.length > maxLength) refuse(`at most ${count(maxLength, 'byte')}`, bytes);
  return bytes;
}

/** A member's name, or a number that the type can hold. */
function nameOrNumber(type: EnumType | FlagsType, input: unknown): string | Int {
  const text = textOf(input);
  if (type.members.some(({ name }) => name === text)) return text as string;
  if (parseInteger(input) !== undefined && !('identity' in type)) return checkInt(type.base, input);
  return refuseMember(type, input);
}

function refuseMember(type: EnumType | FlagsType, input: unknown): never {
  const names = type.members.map(({ name }) => name);
  return refuse(`a name of ${typeName(type)}`, input, suggest(textOf(input) ?? '', names));
}

export function checkEnum(type: EnumType, input: unknown): Value {
  const given = nameOrNumber(type, input);
  if (typeof given === 'string') return given;
  return type.members.find(({ value }) => value === given)?.name ?? (type.open ? given : refuseMember(type, input));
}

export function checkFlags(type: FlagsType, input: unknown): Value[] {
  const words = textOf(input)?.match(/[^\s|,]+/g) ?? (textOf(input) === undefined ? undefined : []);
  const given = Array.isArray(input) ? input : (words ?? refuse(`a list of ${typeName(type)} names`, input));
  const flags = given.map((flag) => nameOrNumber(type, flag));
  return flagsFromBits(type, bitsFromFlags(type, flags));
}

export function checkGuid(input: unknown): string {
  const text = textOf(input) ?? '';
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return text.toLowerCase();
  return refuse('a GUID such as 81c6987b-48b7-495f-ad01-ec20cc5f5be1', input);
}

export function checkDate(input: unknown): string {
  const instant = parseInstant((input instanceof Date ? input.toJSON() : textOf(input)) ?? '');
  return instant === undefined ? refuse('a time such as 2024-03-01T12:00:00Z', input) : formatInstant(instant);
}
