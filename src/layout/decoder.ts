import { within } from '../model/errors.ts';
import { limitHint } from '../model/limits.ts';
import type { Spans } from '../model/span.ts';
import { flagsFromBits, typeName } from '../model/type.ts';
import { type Fields, type Int, type PathStep, setField, type Value } from '../model/value.ts';
import { decodeLossless, decodeUtf8 } from '../text/utf8.ts';
import { listOf } from '../text/wording.ts';
import type { ByteReader } from './byte-reader.ts';
import type { IntForm } from './int-forms.ts';
import {
  type ArrayLayout,
  type Count,
  isRecord,
  type Layout,
  type MapLayout,
  type PlacedField,
  type PlacedLayout,
  type StringLayout,
  type StructLayout,
  type TaggedLayout,
  type UnionLayout,
} from './layout.ts';
import { sizeOf } from './size.ts';

type Composite = Extract<Layout, { kind: 'array' | 'tuple' | 'map' | 'struct' | 'placed' | 'tagged' | 'union' }>;
type Leaf = Exclude<Layout, Composite | { kind: 'optional' }>;

/** Walks a layout over bytes, noting spans if asked and the path to any fault. */
export class LayoutDecoder {
  private readonly reader: ByteReader;
  private readonly spans: Spans | undefined;
  private depth = 0;
  /** Where the current leaf's own bytes start, after any length. */
  private leafStart = 0;

  constructor(reader: ByteReader, spans?: Spans) {
    this.reader = reader;
    this.spans = spans;
  }

  root(layout: Layout): Value {
    return isRecord(layout) ? this.composite(layout) : this.read(layout, 'value');
  }

  private member(layout: Layout, step: PathStep): Value {
    try {
      return this.read(layout, step);
    } catch (error) {
      throw within(error, step);
    }
  }

  private read(layout: Layout, name: PathStep): Value {
    const { reader, spans } = this;
    const start = reader.offset;
    switch (layout.kind) {
      case 'optional': {
        // An optional may hold itself, with nothing in between that would count as a level.
        const isNested = layout.item.kind === 'optional';
        if (isNested) this.descend();
        const isPresent = this.bool(layout.strict);
        if (isPresent) spans?.wire('present', start * 8, reader.offset * 8);
        else spans?.value(name, start * 8, reader.offset * 8, layout.type, null);
        const item = isPresent ? this.read(layout.item, name) : null;
        if (isNested) this.depth--;
        return isNested && isPresent ? [item] : item;
      }
      case 'array':
      case 'tuple':
      case 'map':
      case 'struct':
      case 'placed':
      case 'tagged':
      case 'union': {
        this.descend();
        spans?.open(name, start * 8, layout.type);
        const value = this.composite(layout);
        spans?.close(reader.offset * 8);
        this.depth--;
        if (reader.offset === start) reader.admitEmpty();
        return value;
      }
      default: {
        this.leafStart = start;
        const value = this.leaf(layout);
        spans?.value(name, this.leafStart * 8, reader.offset * 8, layout.type, value);
        return value;
      }
    }
  }

  private descend(): void {
    const { reader } = this;
    const deepest = reader.limits['max-depth'];
    if (++this.depth > deepest)
      reader.fail(`this is nested more than ${deepest} deep`, reader.offset, limitHint('max-depth'));
  }

  private leaf(layout: Leaf): Value {
    const { reader } = this;
    const start = reader.offset;
    switch (layout.kind) {
      case 'int': {
        const value = layout.form.read(reader);
        const { min, max } = layout.type;
        return value < min || value > max ? reader.fail(`expected ${min} to ${max}, got ${value}`, start) : value;
      }
      case 'enum': {
        const number = layout.form.read(reader);
        const name = layout.type.members.find(({ value }) => value === number)?.name;
        if (name !== undefined || layout.type.open) return name ?? number;
        return reader.fail(`expected a value of ${typeName(layout.type)}, got ${number}`, start);
      }
      case 'flags':
        return flagsFromBits(layout.type, layout.form.read(reader));
      case 'float':
        reader.take(layout.size);
        return layout.size === 4 ? reader.bytes.readFloatLE(start) : reader.bytes.readDoubleLE(start);
      case 'bool':
        return this.bool(layout.strict);
      case 'void':
        return null;
      case 'string':
        return this.string(layout);
      case 'bytes':
        this.leafStart = reader.take(this.count(layout.length, 'length'));
        return new Uint8Array(reader.bytes.subarray(this.leafStart, reader.offset));
      case 'custom':
        return layout.read(reader);
    }
  }

  private composite(layout: Composite): Value {
    switch (layout.kind) {
      case 'array':
        return this.array(layout);
      case 'tuple':
        return layout.items.map((item, index) => this.member(item, index));
      case 'map':
        return this.map(layout);
      case 'struct':
        return this.struct(layout);
      case 'placed':
        return this.placed(layout);
      case 'tagged':
        return this.reader.enclose(this.count(layout.length, 'length'), () => this.tagged(layout));
      case 'union':
        return this.union(layout);
    }
  }

  private bool(strict: boolean): boolean {
    const byte = this.reader.byte();
    if (strict && byte > 1) this.reader.fail(`expected 0 or 1, got ${byte}`, this.reader.offset - 1);
    return byte !== 0;
  }

  private wireInt(form: IntForm, name: string): Int {
    const start = this.reader.offset;
    const value = form.read(this.reader);
    this.spans?.wire(name, start * 8, this.reader.offset * 8, value);
    return value;
  }

  private count(length: Count, name: string): number {
    if (typeof length === 'number') return length;
    const start = this.reader.offset;
    const value = this.wireInt(length, name);
    return value < 0 ? this.reader.fail(`expected a ${name} of 0 or more, got ${value}`, start) : Number(value);
  }

  private string({ length, type, anyBytes }: StringLayout): string {
    const { reader } = this;
    let end: number;
    if (typeof length === 'string') {
      const room = (type.maxBytes ?? Infinity) + 1;
      if (length === 'padded') reader.need(room);
      const nul = reader.bytes.subarray(reader.offset, Math.min(reader.end, reader.offset + room)).indexOf(0);
      if (nul < 0 && reader.end - reader.offset < room) reader.runOut('text that ends in a NUL');
      if (nul < 0) reader.fail(`expected a NUL within ${room} bytes`);
      end = reader.take(length === 'padded' ? room : nul + 1) + nul;
    } else {
      this.leafStart = reader.take(this.count(length, 'length'));
      end = reader.offset;
    }
    const text = (anyBytes ? decodeLossless : decodeUtf8)(reader.bytes, this.leafStart, end);
    return text ?? reader.fail('expected UTF-8 text, got other bytes', this.leafStart);
  }

  private array(layout: ArrayLayout): Value[] {
    const length = this.count(layout.length, 'count');
    // With spans wanted, read on into a list that is cut short, to show the items that did come.
    this.reader.admit(length, this.spans ? 0 : sizeOf(layout.item).min, 'max-list-length');
    const items: Value[] = [];
    for (let index = 0; index < length; index++) items.push(this.member(layout.item, index));
    return items;
  }

  private map(layout: MapLayout): Map<Value, Value> {
    const { reader, spans } = this;
    const length = this.count(layout.length, 'count');
    reader.admit(length, spans ? 0 : sizeOf(layout.key).min + sizeOf(layout.value).min, 'max-map-size');
    const pairs = new Map<Value, Value>();
    for (let index = 0; index < length; index++) {
      const start = reader.offset;
      spans?.open(index, start * 8);
      try {
        const key = this.member(layout.key, 'key');
        const isRepeat = pairs.has(key);
        if (isRepeat && layout.repeatedKey === 'refuse') reader.fail('this key occurs twice', start);
        const value = this.member(layout.value, 'value');
        if (!isRepeat || layout.repeatedKey === 'last') pairs.set(key, value);
      } catch (error) {
        throw within(error, index);
      }
      spans?.close(reader.offset * 8);
    }
    return pairs;
  }

  private skip(length: number, name: string): void {
    const start = this.reader.take(length);
    if (length > 0) this.spans?.wire(name, start * 8, this.reader.offset * 8);
  }

  private struct(layout: StructLayout): Fields {
    const fields: Fields = {};
    for (const field of layout.fields) {
      setField(fields, field.name, this.member(field.layout, field.name));
      if (field.padding) this.skip(field.padding, 'padding');
    }
    return fields;
  }

  private placed({ fields, size, isLowFirst }: PlacedLayout): Fields {
    const { reader, spans } = this;
    const start = reader.offset * 8;
    const values: Fields = {};
    let claimed = start;
    const padTo = (bit: number): void => {
      // Whole bytes are kept apart from single bits, so that they are shown as bytes.
      for (const end of [Math.min(bit, Math.ceil(claimed / 8) * 8), bit - (bit % 8), bit]) {
        if (end <= claimed) continue;
        reader.offset = Math.floor(claimed / 8);
        reader.take(Math.ceil(end / 8) - reader.offset);
        spans?.wire('padding', claimed, end, undefined, isLowFirst);
        claimed = end;
      }
    };
    for (const field of fields) {
      const { name, layout, bits } = field;
      const at = start + field.offset;
      padTo(at);
      reader.offset = Math.floor(at / 8);
      setField(values, name, bits ? this.bitField(field, at, isLowFirst) : this.member(layout, name));
      claimed = Math.max(claimed, bits ? at + bits : reader.offset * 8);
    }
    padTo(start + size * 8);
    reader.offset = claimed / 8;
    return values;
  }

  private bitField({ name, layout, bits = 0 }: PlacedField, at: number, isLowFirst: boolean): Value {
    try {
      const value = this.leaf(layout as Leaf);
      this.spans?.value(name, at, at + bits, layout.type, value, isLowFirst);
      return value;
    } catch (error) {
      throw within(error, name);
    }
  }

  private tagged(layout: TaggedLayout): Fields {
    const { reader } = this;
    const found = new Map<string, Value>();
    for (let id = this.wireInt(layout.tag, 'tag'); id !== 0; id = this.wireInt(layout.tag, 'tag')) {
      const field = layout.fields.find((candidate) => candidate.id === id);
      if (!field) {
        this.skip(reader.end - reader.offset, 'unknown fields');
        break;
      }
      found.set(field.name, this.member(field.layout, field.name));
    }
    const present = layout.fields.filter(({ name }) => found.has(name));
    return Object.fromEntries(present.map(({ name }) => [name, found.get(name) as Value]));
  }

  private union(layout: UnionLayout): Fields {
    const { reader } = this;
    const length = layout.length && this.count(layout.length, 'length');
    const start = reader.offset;
    const id = this.wireInt(layout.tag, 'tag');
    const branch = layout.branches.find((candidate) => candidate.id === id);
    if (!branch) {
      const ids = listOf(layout.branches.map((known) => String(known.id)));
      return reader.fail(`expected a tag of ${typeName(layout.type)} (${ids}), got ${id}`, start);
    }
    const read = (): Value => this.member(branch.layout, branch.name);
    return { [branch.name]: length === undefined ? read() : reader.enclose(length, read) };
  }
}
