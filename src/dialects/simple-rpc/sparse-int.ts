import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import type { IntForm } from '../../layout/int-forms.ts';
import { type Int, toInt } from '../../model/value.ts';

/** Up to this many bytes, a value has 7 bits for each. */
const LONGEST_SHORT_FORM = 7;
const FULL_FORM = 9;

/** Big-endian two's complement, whose first byte has a leading 1 bit for each byte that follows. */
export const SPARSE: IntForm = {
  size: { min: 1, max: FULL_FORM },
  read(reader: ByteReader): Int {
    const first = reader.byte();
    const length = Math.clz32(~(first << 24)) + 1;
    const rest = reader.take(length - 1);
    if (length > LONGEST_SHORT_FORM) {
      // Upstream's 8-byte form holds the upper seven bytes, and loses the lowest.
      const wide = Buffer.alloc(8);
      reader.bytes.copy(wide, 0, rest, reader.offset);
      return toInt(wide.readBigInt64BE());
    }
    const signedTop = (first << (24 + length)) >> (24 + length);
    return length === 1 ? signedTop : signedTop * 256 ** (length - 1) + reader.bytes.readUIntBE(rest, length - 1);
  },
  write(writer: ByteWriter, value: Int): void {
    let length = 1;
    while (length <= LONGEST_SHORT_FORM && (value < -(2 ** (7 * length - 1)) || value >= 2 ** (7 * length - 1)))
      length++;
    if (length > LONGEST_SHORT_FORM) {
      // Never the 8-byte form, which upstream cannot read back exactly.
      writer.byte(0xff);
      const at = writer.reserve(FULL_FORM - 1);
      writer.bytes.writeBigInt64BE(BigInt(value), at);
      return;
    }
    const byteAt = (place: number): number => Math.floor(Number(value) / 256 ** place) & 0xff;
    writer.byte(((0xff00 >> (length - 1)) & 0xff) | (byteAt(length - 1) & (0xff >> length)));
    for (let place = length - 2; place >= 0; place--) writer.byte(byteAt(place));
  },
};
