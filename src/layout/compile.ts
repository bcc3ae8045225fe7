import type { Codec, Decoded } from '../model/codec.ts';
import { type Limits, oversizeError } from '../model/limits.ts';
import type { Spans } from '../model/span.ts';
import type { Value } from '../model/value.ts';
import { ByteReader } from './byte-reader.ts';
import { ByteWriter } from './byte-writer.ts';
import { LayoutDecoder } from './decoder.ts';
import { writeLayout } from './encoder.ts';
import { type FastDecoder, generateDecoder } from './generate/decoder.ts';
import { type FastEncoder, generateEncoder } from './generate/encoder.ts';
import type { Layout } from './layout.ts';
import { sizeOf } from './size.ts';

/** Code is generated once interpreting has cost about what generating does. Work is counted in bytes. */
const HOT_WORK = 32 * 1024;
const WORK_PER_CALL = 64;

/**
 * The one way from a layout to a codec, so that every format gets the same checks, limits and spans.
 * The interpreter serves the first calls, and all that want spans. Generated code serves the rest, but only says
 * yes: whatever it does not accept goes to the interpreter, which alone words errors.
 */
export function compileLayout(layout: Layout, limits: Limits): Codec {
  let fastEncode: FastEncoder | undefined;
  let fastDecode: FastDecoder | undefined;
  let encodingWork = 0;
  let decodingWork = 0;

  function encode(value: Value): Uint8Array {
    if (encodingWork >= HOT_WORK) {
      encodingWork = -Infinity;
      fastEncode = generateEncoder(layout, limits);
    }
    const writer = new ByteWriter();
    writeLayout(writer, layout, value);
    encodingWork += WORK_PER_CALL + writer.length;
    const most = limits['max-message-size'];
    if (writer.length <= most) return writer.finish();
    throw oversizeError(writer.length, most);
  }

  function interpret(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
    const reader = new ByteReader(bytes, start, end, limits);
    return { value: new LayoutDecoder(reader, spans).root(layout), end: reader.offset };
  }

  function decode(bytes: Uint8Array, start: number, end: number): Decoded {
    // Counted beforehand, so that a single large value gains too.
    decodingWork += WORK_PER_CALL + Math.min(end - start, size.max);
    if (decodingWork < HOT_WORK) return interpret(bytes, start, end);
    decodingWork = -Infinity;
    fastDecode = generateDecoder(layout, limits);
    return fastDecode?.(bytes, start, end) ?? interpret(bytes, start, end);
  }

  const size = sizeOf(layout);
  return {
    size,
    encode: (value: Value): Uint8Array => fastEncode?.(value) ?? encode(value),
    decode: (bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded =>
      spans ? interpret(bytes, start, end, spans) : (fastDecode?.(bytes, start, end) ?? decode(bytes, start, end)),
  };
}
