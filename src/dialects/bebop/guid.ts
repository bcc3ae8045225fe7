import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import type { CustomLayout } from '../../layout/layout.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';

/** Where the two digits of each byte stand in the text. The first three groups travel reversed. */
const PLACES = Uint8Array.of(6, 4, 2, 0, 11, 9, 16, 14, 19, 21, 24, 26, 28, 30, 32, 34);
const DIGITS = Buffer.from('0123456789abcdef');
const codes = Array.from(Buffer.from('00000000-0000-0000-0000-000000000000'));

/** Of a hex digit: letters have bit 6 set, and count from 1 in their low bits. */
const digitValue = (code: number): number => (code & 0xf) + 9 * (code >> 6);

function read(reader: ByteReader): string {
  const start = reader.take(PLACES.length);
  const { bytes } = reader;
  for (let index = 0; index < PLACES.length; index++) {
    const byte = bytes[start + index] as number;
    const place = PLACES[index] as number;
    codes[place] = DIGITS[byte >> 4] as number;
    codes[place + 1] = DIGITS[byte & 0xf] as number;
  }
  return String.fromCharCode(...codes);
}

function write(writer: ByteWriter, value: Value): void {
  const text = value as string;
  const start = writer.reserve(PLACES.length);
  const { bytes } = writer;
  for (let index = 0; index < PLACES.length; index++) {
    const place = PLACES[index] as number;
    bytes[start + index] = (digitValue(text.charCodeAt(place)) << 4) | digitValue(text.charCodeAt(place + 1));
  }
}

export function guidLayout(type: Type): CustomLayout {
  return { kind: 'custom', type, size: { min: PLACES.length, max: PLACES.length }, read, write };
}
