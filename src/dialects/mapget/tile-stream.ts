// The binary reply to /tiles. A tile's content is a dump of the server's memory that changes with each release.
import { ByteReader } from '../../layout/byte-reader.ts';
import { DecodeError, within } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import type { Spans } from '../../model/span.ts';
import { type Field, intType, type Type } from '../../model/type.ts';
import { type Fields, type Int, toInt, type Value } from '../../model/value.ts';
import { decodeLossless } from '../../text/utf8.ts';
import { readJson } from './json.ts';
import { functionNamed, INT64, JSON_VALUE, TEXT } from './schema.ts';

const HEADER_SIZE = 11;
const END_OF_STREAM = 128;
const TYPE_NAMES: ReadonlyMap<number, string> = new Map([
  [1, 'StringPool'],
  [2, 'TileFeatureLayer'],
  [3, 'TileSourceDataLayer'],
  [4, 'Status'],
  [5, 'LoadState'],
  [6, 'RequestContext'],
  [7, 'FilterResult'],
  [8, 'SourcesChanged'],
  [9, 'ActionControl'],
  [10, 'IncomingRelations'],
  [END_OF_STREAM, 'EndOfStream'],
]);
const JSON_TYPES = [4, 6, 8];
/** The protocol of mapget 2026.4. Of the other versions since 1.0, only the first fields of a tile are known. */
const PARTITIONED_MAJOR = 5;

const UINT32 = intType('uint32', 32, false);
const STRINGS: Type = { kind: 'map', key: intType('uint16', 16, false), value: TEXT };
const BYTES: Type = { kind: 'bytes' };

/** Reads fields one after the other, and builds the struct that has them. */
class FieldReader {
  readonly fields: Field[] = [];
  readonly values: Fields = {};
  readonly input: ByteReader;
  private readonly spans: Spans | undefined;
  private readonly origin: number;

  constructor(input: ByteReader, spans: Spans | undefined, origin: number) {
    this.input = input;
    this.spans = spans;
    this.origin = origin;
  }

  field<T extends Value>(name: string, type: Type, read: () => T, isGroup = false): T {
    const start = this.bit();
    try {
      if (isGroup) this.spans?.open(name, start, type);
      const value = read();
      if (isGroup) this.spans?.close(this.bit());
      else this.spans?.value(name, start, this.bit(), type, value);
      this.fields.push({ name, type });
      this.values[name] = value;
      return value;
    } catch (error) {
      throw within(error, name);
    }
  }

  /** A flag byte says whether it is there. */
  optional(name: string, item: Type, read: () => Value): Value {
    return this.field(name, { kind: 'optional', item }, () => (this.input.byte() === 0 ? null : read()));
  }

  readonly uint16 = (): number => this.input.bytes.readUInt16LE(this.input.take(2));
  readonly int32 = (): number => this.input.bytes.readInt32LE(this.input.take(4));
  readonly int64 = (): Int => toInt(this.input.bytes.readBigInt64LE(this.input.take(8)));
  readonly version = (): string => [this.uint16(), this.uint16(), this.uint16()].join('.');
  readonly text = (): string => decodeLossless(this.run(this.size()));
  readonly rest = (): Uint8Array => new Uint8Array(this.run(this.input.end - this.input.offset));

  /** What is no JSON after all stays text. */
  json(bytes: Uint8Array): Value {
    try {
      return readJson(bytes, this.input.limits);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return decodeLossless(bytes);
    }
  }

  strings(): Map<Value, Value> {
    const strings = new Map<Value, Value>();
    const first = this.bit();
    const total = this.uint16();
    this.spans?.wire('count', first, this.bit(), total);
    for (let index = 0; index < total; index++) {
      const start = this.bit();
      const [id, text] = [this.uint16(), this.text()];
      strings.set(id, text);
      this.spans?.value(id, start, this.bit(), TEXT, text);
    }
    return strings;
  }

  /** A length as the bitsery library writes it. */
  size(): number {
    const first = this.input.byte();
    if (first < 0x80) return first;
    const high = ((first & 0x3f) << 8) | this.input.byte();
    return first < 0xc0 ? high : high * 0x10000 + this.uint16();
  }

  run(length: number): Uint8Array {
    const start = this.input.take(length);
    return this.input.bytes.subarray(start, start + length);
  }

  private bit(): number {
    return (this.origin + this.input.offset) * 8;
  }
}

function readTileHeader(reader: FieldReader, major: number): void {
  const { input, text, int64 } = reader;
  reader.field('mapId', TEXT, text);
  reader.field('layerId', TEXT, text);
  reader.field('mapVersion', TEXT, reader.version);
  if (major === 0) reader.field('tileId', INT64, int64);
  else if (major !== PARTITIONED_MAJOR || reader.field('partitionKind', UINT32, () => input.byte()) !== 0) return;
  else reader.field('tileId', INT64, reader.int32);
  reader.field(poolKey(major), TEXT, text);
  reader.field('timestampMicros', INT64, int64);
  reader.optional('ttlMillis', INT64, int64);
  reader.field('info', JSON_VALUE, () => reader.json(reader.run(reader.size())));
  reader.optional('error', TEXT, text);
  // A legal notice follows since 2025.1, but the version did not change with it, so it stays part of the body.
}

const poolKey = (major: number): string => (major < 3 ? 'nodeId' : 'stringPoolId');

function readBody(reader: FieldReader, type: number, major: number): void {
  const { input } = reader;
  if (type === 1) {
    reader.field(poolKey(major), TEXT, reader.text);
    reader.field('strings', STRINGS, () => reader.strings(), true);
  } else if (type === 2 || type === 3) readTileHeader(reader, major);
  else if (JSON_TYPES.includes(type)) reader.field('body', JSON_VALUE, () => reader.json(reader.rest()));
  if (input.offset < input.end) reader.field('body', BYTES, reader.rest);
}

/** No part of a version has come near 256, which tells most other bytes from a header. */
function mayBeHeader(bytes: Uint8Array, start: number, end: number): boolean {
  const hasLowVersion = [1, 3, 5].every((at) => start + at >= end || bytes[start + at] === 0);
  if (!hasLowVersion || start + 6 >= end) return hasLowVersion;
  return TYPE_NAMES.has(bytes[start + 6] as number) && (bytes[start] !== 0 || bytes[start + 2] !== 0);
}

export class TileStream implements StreamProtocol {
  readonly kind = 'stream';
  readonly name = 'mapget';
  readonly faults = [];
  private readonly limits: Limits;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** Only a server can write these. */
  encode(): undefined {
    return undefined;
  }

  /** `origin` is how many bytes came before `bytes`, for the spans. */
  read(
    bytes: Uint8Array,
    start: number,
    end: number,
    { from, spans }: Pick<ReadContext, 'from' | 'spans'>,
    origin = 0,
  ): Reading {
    const fn = functionNamed('tiles');
    if (from === 'client' || !mayBeHeader(bytes, start, end)) return { status: 'noise' };
    const input = new ByteReader(bytes, start, end, this.limits);
    const reader = new FieldReader(input, spans, origin);
    let last = start + HEADER_SIZE;
    try {
      const type = bytes[start + 6] as number;
      reader.field('version', TEXT, reader.version);
      reader.field('type', TEXT, () => TYPE_NAMES.get(input.byte()) as string);
      const length = reader.field('length', UINT32, () => reader.int32() >>> 0);
      input.need(length);
      last += length;
      input.enclose(length, () => readBody(reader, type, bytes[start] as number));
      const { fields, values } = reader;
      const head: Message = type === END_OF_STREAM ? { kind: 'reply', from, signal: 'end' } : { kind: 'stream', from };
      return { status: 'message', end: last, message: { ...head, fn, values, type: { kind: 'struct', fields } } };
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return error.incomplete ? { status: 'incomplete', fn, error } : { status: 'damaged', fn, error, end: last };
    }
  }
}
