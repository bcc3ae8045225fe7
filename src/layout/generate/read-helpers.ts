// What generated decoders call. Each gives undefined, or throws, for bytes that are wrong.
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { type FlagsType, flagsFromBits } from '../../model/type.ts';
import type { Int, Value } from '../../model/value.ts';
import { decodeLossless, decodeUtf8 } from '../../text/utf8.ts';
import { ByteReader } from '../byte-reader.ts';
import { VARINT } from '../int-forms.ts';
import { copyToSlab } from './slab.ts';

/** Where the last function stopped reading, and how many items the value has had so far. */
export const cursor = { at: 0, items: 0 };

/** Up to these lengths, a loop beats a call into Node. */
const SHORT_TEXT = 40;
const SHORT_BYTES = 64;
/** The weight of the first group of a varint that a number cannot hold exactly. */
const INEXACT_WEIGHT = 2 ** 49;
const MOST_REMEMBERED_FLAGS = 256;

export function readVarint(bytes: Uint8Array, start: number, end: number): Int | undefined {
  let value = 0;
  for (let at = start, weight = 1; weight < INEXACT_WEIGHT; weight *= 0x80) {
    if (at >= end) return undefined;
    const byte = bytes[at++] as number;
    value += (byte & 0x7f) * weight;
    if (byte >= 0x80) continue;
    cursor.at = at;
    return byte === 0 && weight > 1 ? undefined : value;
  }
  const reader = new ByteReader(bytes, start, end, DEFAULT_LIMITS);
  const long = VARINT.read(reader);
  cursor.at = reader.offset;
  return long;
}

export function joinWords(high: number, low: number): Int {
  const value = high * 2 ** 32 + low;
  return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low);
}

export function readText(bytes: Uint8Array, start: number, end: number, anyBytes: boolean): string | undefined {
  const short = end - start <= SHORT_TEXT ? readNarrow(bytes, start, end) : undefined;
  return short ?? (anyBytes ? decodeLossless(bytes, start, end) : decodeUtf8(bytes, start, end));
}

/** Undefined unless all characters take one byte or two. */
function readNarrow(bytes: Uint8Array, start: number, end: number): string | undefined {
  let text = '';
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const a = bytes[at] as number;
    const b = bytes[at + 1] as number;
    const c = bytes[at + 2] as number;
    const d = bytes[at + 3] as number;
    if ((a | b | c | d) >= 0x80) break;
    text += String.fromCharCode(a, b, c, d);
  }
  for (; at < end; at++) {
    let code = bytes[at] as number;
    if (code >= 0x80) {
      const next = ++at < end ? (bytes[at] as number) : 0;
      if (code < 0xc2 || code > 0xdf || next >> 6 !== 0b10) return undefined;
      code = ((code & 0x1f) << 6) | (next & 0x3f);
    }
    text += String.fromCharCode(code);
  }
  return text;
}

/** The index of the first NUL, or -1. */
export function findNul(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) if (bytes[at] === 0) return at;
  return -1;
}

export function copyBytes(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (length > SHORT_BYTES) return copyToSlab(bytes.subarray(start, start + length));
  const copy = new Uint8Array(length);
  for (let index = 0; index < length; index++) copy[index] = bytes[start + index] as number;
  return copy;
}

/** A device sends few combinations of flags, and sends them often. */
export function flagsReader(type: FlagsType): (bits: Int) => Value[] {
  const known = new Map<Int, Value[]>();
  return (bits: Int): Value[] => {
    const flags = known.get(bits) ?? flagsFromBits(type, bits);
    if (known.size < MOST_REMEMBERED_FLAGS) known.set(bits, flags);
    return flags.slice();
  };
}
