import type { Codec, Decoded, SizeRange } from '../../../model/codec.ts';
import type { LoadContext } from '../../../model/dialect.ts';
import { DecodeError, ValueError } from '../../../model/errors.ts';
import type { Spans } from '../../../model/span.ts';
import type { Value } from '../../../model/value.ts';
import { withinStack } from '../../../syntax/stack.ts';
import { type Arguments, RAW_BYTES, type Shape } from '../shape.ts';
import { BitReader } from './bit-reader.ts';
import { BitWriter } from './bit-writer.ts';
import { readRoot } from './decoder.ts';
import { Draft } from './draft.ts';
import { writeValue } from './encoder.ts';
import { isOpenEnded } from './size.ts';

type Context = Pick<LoadContext, 'limits' | 'warn'>;

/** `argumentsOf` is asked only when there is data, so that a type with parameters can be described without them. */
export function createCodec(shape: Shape, size: SizeRange, argumentsOf: () => Arguments, context: Context): Codec {
  const warned = new Set<string>();
  let openEnded: boolean | undefined;
  return {
    size,
    ignoresRest: true,
    checksRanges: true,
    // Listing a large schema asks every codec for its size, and must not search each type for this.
    get openEnded(): boolean {
      openEnded ??= isOpenEnded(shape);
      return openEnded;
    },
    encode(value: Value): Uint8Array {
      const draft = new Draft(context.limits);
      withinStack('value', () => writeValue(draft, shape, value, argumentsOf()));
      const bytes = draft.finish();
      for (const message of draft.dropped) {
        if (!warned.has(message)) context.warn({ severity: 'warning', message });
        warned.add(message);
      }
      return bytes;
    },
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      const args = argumentsOf();
      const reader = new BitReader(bytes, start, end, context.limits, spans);
      try {
        const value = withinStack('decode', () => readRoot(reader, shape, args));
        reader.align(8);
        return { value, end: reader.absolute() / 8 };
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        const located = new DecodeError(error.reason, reader.absolute());
        throw error.path.reduceRight((outer, step) => outer.within(step), located);
      }
    },
  };
}

export function createRawCodec({ limits }: Context): Codec {
  return {
    size: { min: 0, max: Infinity },
    openEnded: true,
    encode(value: Value): Uint8Array {
      const writer = new BitWriter(limits['max-message-size']);
      writer.run(value as Uint8Array, (value as Uint8Array).length * 8);
      return writer.finish();
    },
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      const reader = new BitReader(bytes, start, end, limits, spans);
      return { value: reader.noteValue('value', 0, RAW_BYTES, reader.run(reader.end)), end };
    },
  };
}
