import type { Int } from '../../../model/value.ts';
import { bitLength, INTEGER } from '../arithmetic.ts';
import type { BitReader } from './bit-reader.ts';
import type { BitWriter } from './bit-writer.ts';

/** How an integer is written outside packed arrays. */
export interface IntForm {
  readonly minBits: number;
  readonly maxBits: number;
  bitsOf(value: Int): number;
  read(reader: BitReader): Int;
  write(writer: BitWriter, value: Int): void;
}

export function fixedForm(width: number, signed: boolean): IntForm {
  return {
    minBits: width,
    maxBits: width,
    bitsOf: () => width,
    read: (reader) => reader.int(width, signed),
    write: (writer, value) => writer.int(value, width),
  };
}

/** `varint` writes its least value as minus zero. */
const LEAST_VARINT = -(2n ** 63n);
/** Below this, eight more bits still leave a number exact. */
const ROOM_FOR_A_BYTE = 2 ** 45;

/** Groups of seven bits, each behind a flag for "more". A sign takes one from the first; the last possible has eight. */
export function variableForm(mostBytes: number, signed: boolean): IntForm {
  const last = mostBytes - 1;
  const groupBits = (index: number): number => (index === last ? 8 : index === 0 && signed ? 6 : 7);
  const magnitudeOf = (value: Int): Int => (value === LEAST_VARINT ? 0 : value < 0 ? -value : value);
  const bytesOf = (value: Int): number => {
    const bits = bitLength(magnitudeOf(value)) + (signed ? 1 : 0);
    return Math.min(mostBytes, Math.max(1, Math.ceil(bits / 7)));
  };
  return {
    minBits: 8,
    maxBits: mostBytes * 8,
    bitsOf: (value) => bytesOf(value) * 8,
    read(reader: BitReader): Int {
      const first = reader.bits(8);
      let magnitude: Int = first & (signed ? 0x3f : 0x7f);
      for (let index = 1, more = first & (signed ? 0x40 : 0x80); more && index <= last; index++) {
        const byte = reader.bits(8);
        const scale = index === last ? 0x100 : 0x80;
        const group = byte & (scale - 1);
        magnitude =
          magnitude < ROOM_FOR_A_BYTE
            ? (magnitude as number) * scale + group
            : INTEGER['+'](INTEGER['*'](magnitude, scale), group);
        more = byte & 0x80;
      }
      if (!signed || first < 0x80) return magnitude;
      return magnitude !== 0 ? -magnitude : mostBytes === 9 ? LEAST_VARINT : 0;
    },
    write(writer: BitWriter, value: Int): void {
      const length = bytesOf(value);
      const start = writer.skip(length * 8);
      let rest = magnitudeOf(value);
      for (let index = length - 1; index >= 0; index--) {
        const bits = groupBits(index);
        const more = index < length - 1 ? 1 << bits : 0;
        const sign = index === 0 && value < 0 ? 0x80 : 0;
        writer.put(start + index * 8, sign | more | Number(INTEGER['&'](rest, (1 << bits) - 1)), 8);
        rest = INTEGER['>>'](rest, bits);
      }
    },
  };
}

const LARGEST_SIZE = 2 ** 31 - 1;
const FIVE_BYTES = variableForm(5, false);

/** Its five bytes could hold more than it allows. */
export const VARSIZE: IntForm = {
  ...FIVE_BYTES,
  read(reader: BitReader): Int {
    const start = reader.position;
    const size = FIVE_BYTES.read(reader);
    return size > LARGEST_SIZE ? reader.fail(`expected 0 to ${LARGEST_SIZE} (varsize), got ${size}`, start) : size;
  },
};
