import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import type { IntForm } from '../../layout/int-forms.ts';
import type { Layout } from '../../layout/layout.ts';
import { ValueError } from '../../model/errors.ts';
import type { StringType, Type } from '../../model/type.ts';
import { type Int, toInt, type Value } from '../../model/value.ts';
import { decodeLossless, encodeLossless } from '../../text/utf8.ts';

/** Buffer reads integers of up to this many bytes. */
const SHORT = 6;

/** An integer of `bits` bits, which starts `skipped` bits into its first byte. The other bits are written as zeros. */
export function bitsForm(skipped: number, bits: number, signed: boolean, isBigEndian: boolean): IntForm {
  const size = Math.ceil((skipped + bits) / 8);
  const shift = isBigEndian ? size * 8 - skipped - bits : skipped;
  const [unit, span] = [2 ** shift, 2 ** bits];
  return {
    size: { min: size, max: size },
    read(reader: ByteReader): Int {
      const { bytes } = reader;
      const at = reader.take(size);
      if (size <= SHORT) {
        const value = Math.floor((isBigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size)) / unit) % span;
        return signed && value >= span / 2 ? value - span : value;
      }
      let whole = 0n;
      for (let index = 0; index < size; index++) {
        whole = (whole << 8n) | BigInt(bytes[at + (isBigEndian ? index : size - 1 - index)] as number);
      }
      return toInt((signed ? BigInt.asIntN : BigInt.asUintN)(bits, whole >> BigInt(shift)));
    },
    write(writer: ByteWriter, value: Int): void {
      const at = writer.reserve(size);
      let rest = BigInt.asUintN(bits, BigInt(value)) << BigInt(shift);
      for (let index = 0; index < size; index++, rest >>= 8n) {
        writer.bytes[at + (isBigEndian ? size - 1 - index : index)] = Number(rest & 0xffn);
      }
    },
  };
}

/** The length of a flexible member, which is not written: as many items as the rest of the bytes begin. */
export function restForm(itemSize: number): IntForm {
  return {
    size: { min: 0, max: 0 },
    read: (reader: ByteReader): Int => Math.ceil((reader.end - reader.offset) / itemSize),
    write(): void {},
  };
}

export function boolIn(form: IntForm, type: Type): Layout {
  return {
    kind: 'custom',
    type,
    size: form.size,
    read: (reader: ByteReader): Value => form.read(reader) !== 0,
    write: (writer: ByteWriter, value: Value): void => form.write(writer, value ? 1 : 0),
  };
}

export function bigEndianFloat(type: Type, size: number): Layout {
  return {
    kind: 'custom',
    type,
    size: { min: size, max: size },
    read: (reader: ByteReader): Value => reader.bytes[size === 4 ? 'readFloatBE' : 'readDoubleBE'](reader.take(size)),
    write(writer: ByteWriter, value: Value): void {
      const at = writer.reserve(size);
      writer.bytes[size === 4 ? 'writeFloatBE' : 'writeDoubleBE'](value as number, at);
    },
  };
}

/** `char[N]`, which text may fill to its last byte; without `maxBytes`, the rest of the bytes. */
export function textLayout(type: StringType): Layout {
  const { maxBytes } = type;
  return {
    kind: 'custom',
    type,
    size: { min: maxBytes ?? 0, max: maxBytes ?? Infinity },
    read(reader: ByteReader): Value {
      const start = reader.take(maxBytes ?? reader.end - reader.offset);
      let end = start;
      while (end < reader.offset && reader.bytes[end] !== 0) end++;
      return decodeLossless(reader.bytes, start, end);
    },
    write(writer: ByteWriter, value: Value): void {
      const bytes = encodeLossless(value as string);
      const nul = bytes.indexOf(0);
      if (nul >= 0 && nul < bytes.length - 1)
        throw new ValueError('this text holds a NUL, at which the device would cut it');
      writer.raw(bytes);
      if (maxBytes !== undefined) writer.zeros(maxBytes - bytes.length);
    },
  };
}
