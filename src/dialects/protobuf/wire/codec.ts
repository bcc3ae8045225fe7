import { ByteReader } from '../../../layout/byte-reader.ts';
import { ByteWriter } from '../../../layout/byte-writer.ts';
import type { Codec, Decoded } from '../../../model/codec.ts';
import { type Limits, oversizeError } from '../../../model/limits.ts';
import type { Spans } from '../../../model/span.ts';
import type { Fields, Value } from '../../../model/value.ts';
import { MessageDecoder } from './decoder.ts';
import type { Item } from './descriptor.ts';
import { writeMessage } from './encoder.ts';

/** A tag, and a byte of its value. */
const SMALLEST_FIELD = 2;

/** For a message, or for an enum as its bare varint. */
export function createCodec(item: Item, limits: Limits): Codec {
  const required = item.kind === 'message' ? item.type.fields.filter(({ omissible }) => !omissible) : undefined;
  return {
    // Unknown fields may make any message longer.
    size: required ? { min: required.length * SMALLEST_FIELD, max: Infinity } : { min: 1, max: 10 },
    openEnded: item.kind === 'message',
    encode(value: Value): Uint8Array {
      const writer = new ByteWriter();
      if (item.kind === 'message') writeMessage(writer, item, value as Fields);
      else item.write(writer, value);
      const most = limits['max-message-size'];
      if (writer.length <= most) return writer.finish();
      throw oversizeError(writer.length, most);
    },
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      const reader = new ByteReader(bytes, start, end, limits);
      if (item.kind === 'message') return { value: new MessageDecoder(reader, spans).root(item), end };
      const value = item.read(reader);
      spans?.value('value', start * 8, reader.offset * 8, item.type, value);
      return { value, end: reader.offset };
    },
  };
}
