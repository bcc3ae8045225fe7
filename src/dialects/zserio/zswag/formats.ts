// One value as the bytes of a parameter, and back. Such bytes are held as text, a character a byte.
import { decodeExactly } from '../../../model/codec.ts';
import type { LoadContext } from '../../../model/dialect.ts';
import { ValueError } from '../../../model/errors.ts';
import { type Int, toInt, type Value } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { asBuffer, toHex } from '../../../text/hex.ts';
import { decodeLossless, encodeLossless } from '../../../text/utf8.ts';
import { checkValue } from '../../../values/check.ts';
import { createCodec } from '../codec/codec.ts';
import { toOperand } from '../operand.ts';
import type { Arguments, Extern, Shape } from '../shape.ts';
import type { Format } from './document.ts';
import type { Item } from './parts.ts';

type Context = Pick<LoadContext, 'limits' | 'warn'>;

const ANY_SIZE = { min: 0, max: Infinity };
const SIGNIFICAND_BITS = { 16: 11, 32: 24, 64: 53 } as const;
const INTEGERS: readonly Shape['kind'][] = ['int', 'dynamic', 'enum', 'bitmask', 'bool'];

const isNumeral = (shape: Shape, format: Format): boolean =>
  INTEGERS.includes(shape.kind) && (format === 'string' || format === 'hex');

function refuse(expected: string, text: string): never {
  throw new ValueError(`expected ${expected}, got ${quote(text)}`);
}

export function formatBytes(bytes: Uint8Array, format: Format): string {
  if (format === 'hex') return toHex(bytes);
  if (format === 'string' || format === 'binary') return asBuffer(bytes).toString('latin1');
  const text = asBuffer(bytes).toString('base64');
  return format === 'base64url' ? text.replaceAll('+', '-').replaceAll('/', '_') : text;
}

export function parseBytes(text: string, format: Format): Buffer {
  if (format === 'string' || format === 'binary') return Buffer.from(text, 'latin1');
  if (format === 'hex') {
    return text.length % 2 === 0 && !/[^\da-f]/i.test(text) ? Buffer.from(text, 'hex') : refuse('hex pairs', text);
  }
  // zswag's own client leaves a + unescaped in a query, where it stands for a space.
  const digits = text.replaceAll(' ', '+').replace(/={1,2}$/, '');
  return digits.length % 4 !== 1 && !/[^\w+/-]/.test(digits) ? Buffer.from(digits, 'base64') : refuse(format, text);
}

/** As C's `%f` writes it. */
function sixDecimals(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (value < 0 || Object.is(value, -0)) return `-${sixDecimals(-value)}`;
  if (value >= 1e21) return value === Infinity ? 'inf' : `${BigInt(value)}.000000`;
  // The ties are the odd multiples of 1/128. C rounds them to even, and toFixed rounds them up.
  const down = value.toFixed(7).slice(0, -1);
  return (value * 128) % 2 === 1 && /[02468]$/.test(down) ? down : value.toFixed(6);
}

/** What the server would read in place of a float, if six decimals are too few for it. */
export function roundedFloat(shape: Shape, value: Value, format: Format): string | undefined {
  if (shape.kind !== 'float' || format !== 'string') return undefined;
  const text = sixDecimals(value as number);
  const error = Math.abs(Number(text) - (value as number));
  return error > Math.abs(value as number) / 2 ** SIGNIFICAND_BITS[shape.type.bits] ? text : undefined;
}

function integerOf(shape: Shape, value: Value): bigint {
  return BigInt(toOperand(shape, value) as Int | boolean);
}

function bytesOf(shape: Shape, { value, args }: Item, context: Context): Uint8Array {
  const number = Buffer.alloc(8);
  switch (shape.kind) {
    case 'compound':
      return createCodec(shape, ANY_SIZE, () => args, context).encode(value);
    case 'string':
      return encodeLossless(value as string);
    case 'bytes':
      return value as Uint8Array;
    case 'extern':
      return (value as Extern).buffer;
    case 'bool':
      return Uint8Array.of(Number(value));
    case 'float':
      number.writeDoubleBE(value as number);
      return number;
    default:
      number.writeBigUInt64BE(BigInt.asUintN(64, integerOf(shape, value)));
      return number;
  }
}

export function formatItem(shape: Shape, item: Item, format: Format, context: Context): string {
  if (isNumeral(shape, format)) return integerOf(shape, item.value).toString(format === 'hex' ? 16 : 10);
  if (shape.kind === 'float' && format === 'string') return sixDecimals(item.value as number);
  return formatBytes(bytesOf(shape, item, context), format);
}

function parseNumeral(text: string, format: Format): bigint {
  const [, sign, digits] = (format === 'hex' ? /^(-?)([\da-f]{1,40})$/i : /^(-?)(\d{1,40})$/).exec(text) ?? [];
  if (!digits) return refuse(format === 'hex' ? 'an integer in hex' : 'an integer', text);
  return BigInt(format === 'hex' ? `0x${digits}` : digits) * (sign ? -1n : 1n);
}

/** zswag's server takes an integer of any usual width. */
function integerIn(shape: Shape, bytes: Buffer, text: string): bigint {
  if (![1, 2, 4, 8].includes(bytes.length)) refuse('an integer of 1, 2, 4 or 8 bytes', text);
  const { type } = 'base' in shape ? shape.base : shape;
  const bits = BigInt(`0x${toHex(bytes)}`);
  return type.kind === 'int' && type.min < 0 ? BigInt.asIntN(bytes.length * 8, bits) : bits;
}

/** Throws ValueError, or DecodeError for an encoded compound. */
export function parseItem(shape: Shape, text: string, format: Format, args: () => Arguments, context: Context): Value {
  if (shape.kind === 'float' && format === 'string') return checkValue(shape.type, text);
  if (INTEGERS.includes(shape.kind)) {
    const number = isNumeral(shape, format)
      ? parseNumeral(text, format)
      : integerIn(shape, parseBytes(text, format), text);
    return shape.kind === 'bool' ? number !== 0n : checkValue(shape.type, toInt(number));
  }
  const bytes = parseBytes(text, format);
  switch (shape.kind) {
    case 'compound':
      return decodeExactly(createCodec(shape, ANY_SIZE, args, context), bytes, 0, bytes.length);
    case 'string':
      return decodeLossless(bytes);
    case 'extern':
      return { buffer: new Uint8Array(bytes), bitSize: bytes.length * 8 };
    case 'float':
      if (bytes.length !== 4 && bytes.length !== 8) refuse('a float of 4 or 8 bytes', text);
      return checkValue(shape.type, bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE());
    default:
      return new Uint8Array(bytes);
  }
}
