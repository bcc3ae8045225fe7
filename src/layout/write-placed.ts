import { isDeepStrictEqual } from 'node:util';
import { ValueError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { type Fields, getField, type Value } from '../model/value.ts';
import { ByteReader } from './byte-reader.ts';
import { ByteWriter } from './byte-writer.ts';
import { LayoutDecoder } from './decoder.ts';
import type { Layout, PlacedField, PlacedLayout } from './layout.ts';

type WriteMember = (writer: ByteWriter, layout: Layout, value: Value, name: string) => void;

interface Encoded {
  readonly field: PlacedField;
  /** The index of its first byte. */
  readonly at: number;
  readonly bytes: Uint8Array;
}

/** Only what has just been written is read back, and that has passed the real limits. */
const NO_LIMITS = {
  ...DEFAULT_LIMITS,
  'max-message-size': Infinity,
  'max-list-length': Infinity,
  'max-items': Infinity,
  'max-depth': Infinity,
};

function readBack({ layout }: PlacedField, bytes: Uint8Array, at: number): Value {
  return new LayoutDecoder(new ByteReader(bytes, at, bytes.length, NO_LIMITS)).root(layout);
}

/**
 * Makes `whole` hold all of several fields that share bytes. A bool, a text or a NaN has more than one encoding, so each
 * changes only the bits that it must. Only a NaN can then undo an earlier field, which the second round puts right.
 */
function overlay(
  whole: Uint8Array,
  parts: readonly Encoded[],
  encode: (field: PlacedField, value: Value) => Uint8Array,
): void {
  const wanted = parts.map((part) => ({ ...part, value: readBack(part.field, part.bytes, 0) }));
  for (let round = 0; round < 2; round++) {
    for (const { field, at, bytes, value } of wanted) {
      const held = readBack(field, whole, at);
      if (isDeepStrictEqual(held, value)) continue;
      for (const [index, byte] of encode(field, held).entries()) {
        const own = bytes[index] as number;
        whole[at + index] = ((whole[at + index] as number) & ~(byte ^ own)) | (own & (byte ^ own));
      }
    }
    const lost = wanted.find(({ field, at, value }) => !isDeepStrictEqual(readBack(field, whole, at), value));
    if (!lost) return;
    if (round === 0) continue;
    const { field, at, bytes } = lost;
    const rival = wanted.findLast(
      (other) => other !== lost && other.at < at + bytes.length && at < other.at + other.bytes.length,
    );
    throw new ValueError(`${field.name} and ${rival?.field.name} share their bytes, and their values disagree`, {
      hint: 'Give only one member of a union.',
    });
  }
}

export function writePlaced(writer: ByteWriter, layout: PlacedLayout, values: Fields, write: WriteMember): void {
  function encode({ layout: part, name }: PlacedField, value: Value): Uint8Array {
    const own = new ByteWriter();
    write(own, part, value, name);
    return own.bytes.subarray(0, own.length);
  }

  const parts = layout.fields.flatMap((field): Encoded[] => {
    const value = getField(values, field.name);
    return value === undefined ? [] : [{ field, at: Math.floor(field.offset / 8), bytes: encode(field, value) }];
  });
  const whole = new Uint8Array(parts.reduce((size, { at, bytes }) => Math.max(size, at + bytes.length), layout.size));
  const overlaid = parts.filter(({ field }) => field.isOverlaid);
  for (const { field, at, bytes } of parts) {
    if (field.isOverlaid && overlaid.length > 1) continue;
    for (let index = 0; index < bytes.length; index++) (whole[at + index] as number) |= bytes[index] as number;
  }
  if (overlaid.length > 1) overlay(whole, overlaid, encode);
  writer.raw(whole);
}
