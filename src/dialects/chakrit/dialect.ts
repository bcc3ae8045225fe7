import { parse } from 'node:path';
import { ByteReader } from '../../layout/byte-reader.ts';
import type { Codec, Decoded } from '../../model/codec.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import { type Limits, oversizeError } from '../../model/limits.ts';
import { allFunctions } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import type { Spans } from '../../model/span.ts';
import { presentType, type Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { zeroValue } from '../../values/zero.ts';
import { JsonReader } from '../../wire/json-reader.ts';
import { JsonDecoder } from './decoder.ts';
import { writeJson } from './encoder.ts';
import { parseFile } from './parser.ts';
import { ChakritProtocol } from './protocol.ts';
import { buildSchema } from './schema.ts';
import { isPositional } from './types.ts';

function jsonCodec(type: Type, limits: Limits): Codec {
  return {
    size: { min: 2, max: Infinity },
    encode(value: Value): Uint8Array {
      const bytes = Buffer.from(writeJson(type, value));
      const most = limits['max-message-size'];
      if (bytes.length <= most) return bytes;
      throw oversizeError(bytes.length, most);
    },
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      const json = new JsonReader(new ByteReader(bytes, start, end, limits));
      const value = new JsonDecoder(json, spans).root(type);
      // White space after the value belongs to it.
      json.peek();
      return { value, end: json.input.offset };
    },
  };
}

/** A null in place of a whole argument or result would show nothing of its fields. */
function sampleValue(type: Type): Value {
  if (!isPositional(type)) return zeroValue(type);
  return Object.fromEntries(type.fields.map((field) => [field.name, zeroValue(presentType(field.type))]));
}

export const chakrit: Dialect = {
  load(source: Source, { limits, warn }: LoadContext): Contract {
    const diagnostics = new Diagnostics(warn);
    const schema = buildSchema(
      parse(source.path).name,
      parseFile(source, diagnostics, limits['max-depth']),
      diagnostics,
    );
    diagnostics.throwIfErrors();
    const codec = (type: Type): Codec => jsonCodec(type, limits);
    return {
      schema,
      codec,
      protocol: async () => new ChakritProtocol(allFunctions(schema), codec, limits),
      zeroValue: sampleValue,
    };
  },
};
