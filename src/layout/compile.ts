import type { Codec, Decoded } from '../model/codec.ts';
import { ValueError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Spans } from '../model/span.ts';
import type { Value } from '../model/value.ts';
import { ByteReader } from './byte-reader.ts';
import { ByteWriter } from './byte-writer.ts';
import { LayoutDecoder } from './decoder.ts';
import { writeLayout } from './encoder.ts';
import type { Layout } from './layout.ts';
import { sizeOf } from './size.ts';

/** The one way from a layout to a codec, so that every format gets the same checks, limits and spans. */
export function compileLayout(layout: Layout, limits: Limits): Codec {
  return {
    size: sizeOf(layout),
    encode(value: Value): Uint8Array {
      const writer = new ByteWriter();
      writeLayout(writer, layout, value);
      const most = limits['max-message-size'];
      if (writer.length <= most) return writer.finish();
      throw new ValueError(`${writer.length} bytes pass the limit of ${most}`, { hint: limitHint('max-message-size') });
    },
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      const reader = new ByteReader(bytes, start, end, limits);
      return { value: new LayoutDecoder(reader, spans).root(layout), end: reader.offset };
    },
  };
}
