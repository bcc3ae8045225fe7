import { ByteReader } from '../../layout/byte-reader.ts';
import type { Codec, Decoded } from '../../model/codec.ts';
import { DecodeError, ValueError, within } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import type { Spans } from '../../model/span.ts';
import type { Type } from '../../model/type.ts';
import { type Fields, getField, isFields, type PathStep, setField, type Value } from '../../model/value.ts';
import { checkValue } from '../../values/check.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import { JsonReader } from '../../wire/json-reader.ts';
import { JSON_VALUE } from './schema.ts';

/** Deeper values, such as a feature's coordinates, are one span each. */
const SPAN_DEPTH = 3;

/** Reads JSON and says which bytes are which member. Keys and punctuation go with the nearest value. */
class SpanReader {
  private readonly json: JsonReader;
  private readonly spans: Spans;
  private readonly origin: number;
  private covered: number;

  constructor(json: JsonReader, spans: Spans, origin: number) {
    this.json = json;
    this.spans = spans;
    this.origin = origin;
    this.covered = json.input.offset;
  }

  read(name: PathStep, depth: number): Value {
    const { json, spans } = this;
    const start = this.bit();
    const opener = json.peek();
    if (depth >= SPAN_DEPTH || (opener !== '{' && opener !== '[')) return this.leaf(name, json.any());
    const fields: Fields = {};
    const items: Value[] = [];
    let isOpen = depth === 0;
    const member = (step: PathStep): Value => {
      if (!isOpen) spans.open(name, start, JSON_VALUE);
      isOpen = true;
      try {
        return this.read(step, depth + 1);
      } catch (error) {
        throw within(error, step);
      }
    };
    if (opener === '{') json.object((key) => setField(fields, key, member(key)));
    else json.array((index) => items.push(member(index)));
    const value = opener === '{' ? fields : items;
    if (this.bit() === start) return this.leaf(name, value);
    if (depth > 0) spans.close(this.bit());
    return value;
  }

  private bit(): number {
    return (this.origin + this.covered) * 8;
  }

  private leaf(name: PathStep, value: Value): Value {
    const start = this.bit();
    this.covered = this.json.endOfPunctuation();
    this.spans.value(name, start, this.bit(), JSON_VALUE, value);
    return value;
  }
}

/** Reads JSON that fills `bytes`. `origin` is how many bytes came before them, for spans and errors. */
export function readJson(bytes: Uint8Array, limits: Limits, spans?: Spans, origin = 0): Value {
  const json = new JsonReader(new ByteReader(bytes, 0, bytes.length, limits));
  try {
    const value = spans ? new SpanReader(json, spans, origin).read('value', 0) : json.any();
    json.finish();
    return value;
  } catch (error) {
    throw error instanceof DecodeError ? error.shift(origin) : error;
  }
}

export function writeJson(value: Value): Uint8Array {
  return Buffer.from(formatAnyJson(value));
}

/** A member of what may or may not be an object. */
export function memberOf(value: Value | undefined, name: string): Value | undefined {
  return isFields(value) ? getField(value, name) : undefined;
}

export function itemsOf(value: Value | undefined): Value[] {
  return Array.isArray(value) ? value : [];
}

/** The server ignores keys that it does not know, and other clients send some. */
function knownPart(type: Type, value: Value): Value {
  if (type.kind === 'array' && Array.isArray(value)) return value.map((item) => knownPart(type.item, item));
  if (type.kind !== 'struct' || !isFields(value)) return value;
  const present = type.fields.filter(({ name }) => Object.hasOwn(value, name));
  return Object.fromEntries(present.map(({ name, type }) => [name, knownPart(type, value[name] as Value)]));
}

/** Throws DecodeError. */
export function asType(type: Type, value: Value, limits: Limits): Value {
  try {
    return type.kind === 'json' ? value : checkValue(type, knownPart(type, value), { limits });
  } catch (error) {
    throw error instanceof ValueError ? new DecodeError(error.message, 0) : error;
  }
}

export function jsonCodec(type: Type, limits: Limits): Codec {
  return {
    size: { min: 1, max: Infinity },
    openEnded: true,
    encode: writeJson,
    decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
      return { value: asType(type, readJson(bytes.subarray(start, end), limits, spans, start), limits), end };
    },
  };
}
