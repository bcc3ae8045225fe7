import { within } from '../../model/errors.ts';
import type { Spans } from '../../model/span.ts';
import {
  type Field,
  type IntType,
  type MapType,
  presentType,
  type StructType,
  type Type,
  typeName,
} from '../../model/type.ts';
import { type Fields, type Int, type PathStep, toInt, type Value } from '../../model/value.ts';
import { zeroValue } from '../../values/zero.ts';
import type { JsonReader } from '../../wire/json-reader.ts';
import { dateFromSeconds, dateFromText } from './time.ts';
import { FIELD_TIME, hasTextKeys, isPositional, memberName, type Positional, TIME } from './types.ts';

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const A_TIME = 'a time such as "2024-03-01T12:00:00Z"';
const SECONDS = 'a time as a number of seconds';

/** What Go makes of a null, or of a field that is missing. */
function goZero(type: Type): Value {
  if (type === TIME) return '0001-01-01T00:00:00.000Z';
  if (type.kind === 'struct') return complete(type, new Map());
  return type.kind === 'enum' ? '' : zeroValue(type);
}

function complete({ fields }: StructType, found: ReadonlyMap<Field, Value>): Fields {
  return Object.fromEntries(fields.map((field) => [field.name, found.get(field) ?? goZero(field.type)]));
}

/** Reads JSON by a type as the generated Go code does, noting spans if asked and the path to any fault. */
export class JsonDecoder {
  private readonly json: JsonReader;
  private readonly spans: Spans | undefined;
  /** Where the last span ended. Each takes in its key and the punctuation around it, so that no gap is left. */
  private covered: number;

  constructor(json: JsonReader, spans?: Spans) {
    this.json = json;
    this.spans = spans;
    this.covered = json.input.offset;
  }

  root(type: Type): Value {
    if (type.kind !== 'struct') return this.read(type, 'value');
    const value = this.json.acceptNull() ? goZero(type) : this.composite(type);
    this.coverEmpty();
    return value;
  }

  member(type: Type, step: PathStep): Value {
    try {
      return this.read(type, step);
    } catch (error) {
      throw within(error, step);
    }
  }

  /** Reads a value that has no place in the result. */
  skip(name: string): void {
    this.json.any();
    this.spans?.wire(name, ...this.cover());
  }

  private cover(): [start: number, end: number] {
    const start = this.covered;
    this.covered = this.json.endOfPunctuation();
    return [start * 8, this.covered * 8];
  }

  private coverEmpty(): void {
    if (this.covered < this.json.input.offset) this.spans?.wire('empty', ...this.cover());
  }

  private read(declared: Type, name: PathStep): Value {
    const { json, spans } = this;
    const type = presentType(declared);
    const isNull = json.acceptNull();
    if (isNull || !(type.kind === 'array' || type.kind === 'map' || type.kind === 'struct')) {
      const value = isNull ? goZero(declared) : this.leaf(type);
      spans?.value(name, ...this.cover(), declared, value);
      return value;
    }
    spans?.open(name, this.covered * 8, type);
    const value = this.composite(type);
    this.coverEmpty();
    spans?.close(this.covered * 8);
    return value;
  }

  private leaf(type: Type): Value {
    const { json } = this;
    switch (type.kind) {
      case 'bool':
        return json.bool();
      case 'int':
        return this.integer(type, json.number('an integer'));
      case 'float': {
        const number = Number(json.number('a number'));
        const value = type.bits === 32 ? Math.fround(number) : number;
        return Number.isFinite(value) ? value : json.refuse(`a number that fits a ${typeName(type)}`);
      }
      case 'bytes': {
        const text = json.string('a base64 string').replace(/[\r\n]/g, '');
        if (text.length % 4 !== 0 || !BASE64.test(text)) json.refuse('standard base64 with padding');
        return new Uint8Array(Buffer.from(text, 'base64'));
      }
      case 'date':
        if (type !== FIELD_TIME) return this.fromText(type, json.string(A_TIME));
        return dateFromSeconds(Number(json.number(SECONDS))) ?? json.refuse(SECONDS);
      case 'json':
        return json.any();
      default:
        return this.fromText(type, json.string('a string'));
    }
  }

  /** A value that travels as a string, or the key of a map. */
  private fromText(type: Type, text: string): Value {
    if (type.kind === 'int') return this.integer(type, text);
    if (type.kind === 'date') return dateFromText(text) ?? this.json.refuse(A_TIME);
    return type.kind === 'enum' ? memberName(type, text) : text.replace(/\p{Surrogate}/gu, '\ufffd');
  }

  private integer({ min, max }: IntType, text: string): Int {
    const value = /^[-+]?\d{1,40}$/.test(text) ? toInt(BigInt(text)) : undefined;
    return value !== undefined && value >= min && value <= max ? value : this.json.refuse('an integer of 64 bits');
  }

  private composite(type: Extract<Type, { kind: 'array' | 'map' | 'struct' }>): Value {
    if (type.kind === 'map') return this.map(type);
    if (type.kind === 'struct') return isPositional(type) ? this.positional(type) : this.struct(type);
    const items: Value[] = [];
    this.json.array((index) => items.push(this.member(type.item, index)));
    return items;
  }

  private map(type: MapType): Map<Value, Value> {
    const { json } = this;
    const pairs = new Map<Value, Value>();
    json.object((key) => {
      if (!hasTextKeys(type)) json.refuse(`no key, as JSON has none of type ${typeName(type.key)}`);
      pairs.set(this.fromText(type.key, key), this.member(type.value, key));
    });
    return pairs;
  }

  private struct(type: StructType): Fields {
    const { json } = this;
    const found = new Map<Field, Value>();
    json.object((key) => {
      const folded = key.toLowerCase();
      const field =
        type.fields.find(({ name }) => name === key) ?? type.fields.find(({ name }) => name.toLowerCase() === folded);
      if (field) found.set(field, this.member(field.type, field.name));
      else this.skip(key);
    });
    return complete(type, found);
  }

  private positional(type: Positional): Fields {
    const { json } = this;
    const start = json.input.offset;
    const found = new Map<Field, Value>();
    json.array((index) => {
      const field = type.fields[index];
      if (field) found.set(field, this.member(field.type, field.name));
      else this.skip(type.role === 'result' ? 'return' : `arg${index}`);
    });
    // The server fills in missing arguments, but it never leaves out its result.
    if (type.role === 'result' && found.size < type.fields.length)
      json.input.fail('expected a result, got none', start);
    return complete(type, found);
  }
}
