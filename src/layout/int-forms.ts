import type { SizeRange } from '../model/codec.ts';
import type { IntType } from '../model/type.ts';
import { type Int, toInt } from '../model/value.ts';
import type { ByteReader } from './byte-reader.ts';
import type { ByteWriter } from './byte-writer.ts';

/** One way to write an integer. */
export interface IntForm {
  readonly size: SizeRange;
  /** Set for plain little-endian integers. */
  readonly fixed?: { readonly size: number; readonly signed: boolean };
  /** The largest value that it holds, where that bounds a length. */
  readonly max?: number;
  read(reader: ByteReader): Int;
  write(writer: ByteWriter, value: Int): void;
}

/** Little-endian, of 1, 2, 4 or 8 bytes. */
export function fixedInt(size: number, signed: boolean): IntForm {
  return {
    size: { min: size, max: size },
    fixed: { size, signed },
    max: 2 ** (size * 8 - (signed ? 1 : 0)) - 1,
    read(reader: ByteReader): Int {
      const { bytes } = reader;
      const at = reader.take(size);
      if (size === 8) return toInt(signed ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at));
      return signed ? bytes.readIntLE(at, size) : bytes.readUIntLE(at, size);
    },
    write(writer: ByteWriter, value: Int): void {
      const at = writer.reserve(size);
      if (size === 8) writer.bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), at);
      else if (signed) writer.bytes.writeIntLE(Number(value), at, size);
      else writer.bytes.writeUIntLE(Number(value), at, size);
    },
  };
}

/** The fixed form that just holds the type's range. */
export function fixedIntFor({ min, max }: IntType): IntForm {
  return fixedInt(Math.ceil((BigInt(max) - BigInt(min)).toString(2).length / 8), min < 0);
}

export const U8: IntForm = fixedInt(1, false);
export const U16: IntForm = fixedInt(2, false);
export const U32: IntForm = fixedInt(4, false);

/** Seven groups of 7 bits are exact in a number. */
const EXACT_GROUPS = 7;
const LONGEST_VARINT = 10;

/** Base 128, low group first, up to 64 bits, in its shortest form only. */
export const VARINT: IntForm = {
  size: { min: 1, max: LONGEST_VARINT },
  read(reader: ByteReader): Int {
    const start = reader.offset;
    let low = 0;
    let high = 0;
    for (let group = 0; ; group++) {
      const byte = reader.byte();
      if (group === LONGEST_VARINT - 1 && byte > 1) reader.fail('this varint has more than 64 bits', start);
      if (group < EXACT_GROUPS) low += (byte & 0x7f) * 128 ** group;
      else high |= (byte & 0x7f) << (7 * (group - EXACT_GROUPS));
      if (byte >= 0x80) continue;
      if (byte === 0 && group > 0) reader.fail('this varint is not in its shortest form', start);
      return high === 0 ? low : toInt((BigInt(high) << BigInt(7 * EXACT_GROUPS)) + BigInt(low));
    }
  },
  write(writer: ByteWriter, value: Int): void {
    let rest = value;
    for (; typeof rest === 'bigint'; rest = toInt(rest >> 7n)) writer.byte(Number(rest & 0x7fn) | 0x80);
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) writer.byte((rest % 0x80) | 0x80);
    writer.byte(rest);
  },
};

/** 0, -1, 1, -2 become 0, 1, 2, 3. */
export function fold(value: Int): Int {
  if (typeof value === 'number' && Math.abs(value) < 2 ** 52) return value < 0 ? -2 * value - 1 : 2 * value;
  const wide = BigInt(value);
  return toInt((wide << 1n) ^ (wide >> 63n));
}

export function unfold(folded: Int): Int {
  if (typeof folded === 'number') return folded % 2 ? -(folded + 1) / 2 : folded / 2;
  return toInt((folded >> 1n) ^ -(folded & 1n));
}

/** A signed integer, folded into a varint. */
export const ZIGZAG: IntForm = {
  size: VARINT.size,
  read: (reader: ByteReader): Int => unfold(VARINT.read(reader)),
  write: (writer: ByteWriter, value: Int): void => VARINT.write(writer, fold(value)),
};
