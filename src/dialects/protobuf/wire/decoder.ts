import type { ByteReader } from '../../../layout/byte-reader.ts';
import { within } from '../../../model/errors.ts';
import { limitHint } from '../../../model/limits.ts';
import type { Spans } from '../../../model/span.ts';
import { type Fields, type PathStep, setField, type Value } from '../../../model/value.ts';
import { toHex } from '../../../text/hex.ts';
import { type MessageItem, messageItem, optionalField, type WireField, WireType, wireTypeOf } from './descriptor.ts';
import { isZero, readVarint, type Scalar } from './scalars.ts';

const WIRE_TYPE_NAMES = ['varint', '64 bits', 'length', 'start of group', 'end of group', '32 bits'];
const LARGEST_TAG = 0xffffffff;
const UNKNOWN_GROUP = messageItem({ name: 'group' });
const ENTRIES = new WeakMap<WireField, MessageItem>();

/** A message while it is read. It may come in pieces, which merge, so it is judged only at the end. */
class Draft {
  readonly slots = new Map<WireField, Slot | Slot[] | Map<Value, Slot>>();
  /** The member that each oneof holds. */
  chosen: Map<string, WireField> | undefined;
  readonly message: MessageItem;
  readonly start: number;

  constructor(message: MessageItem, start: number) {
    this.message = message;
    this.start = start;
  }
}

type Slot = Value | Draft;

interface Tag {
  readonly number: number;
  readonly wireType: number;
  readonly start: number;
}

/** A map is a list of messages with a key and a value. */
function entryOf(wire: WireField, key: Scalar): MessageItem {
  const entry =
    ENTRIES.get(wire) ??
    messageItem({ name: 'entry' }).define([optionalField('key', 1, key), optionalField('value', 2, wire.item)]);
  ENTRIES.set(wire, entry);
  return entry;
}

/** Walks a message over all that the reader has left, noting spans if asked and the path to any fault. */
export class MessageDecoder {
  private readonly reader: ByteReader;
  private readonly spans: Spans | undefined;
  private depth = 0;

  constructor(reader: ByteReader, spans?: Spans) {
    this.reader = reader;
    this.spans = spans;
  }

  root(message: MessageItem): Fields {
    const draft = new Draft(message, this.reader.offset);
    this.fields(draft);
    return this.finish(draft) as Fields;
  }

  /** Reads to the end, or to the end tag of the group with this number. */
  private fields(draft: Draft, group?: number): void {
    const { reader, spans } = this;
    /** The list or map whose items are being shown under one heading. */
    let shown: WireField | undefined;
    while (reader.offset < reader.end) {
      const tag = this.tag();
      const known = draft.message.byNumber.get(tag.number);
      const wire = known && fits(known, tag.wireType) ? known : undefined;
      if (shown !== wire) {
        if (shown) spans?.close(tag.start * 8);
        shown = wire?.isRepeated || wire?.key ? wire : undefined;
        if (shown) spans?.open(shown.field.name, tag.start * 8, shown.field.type);
      }
      spans?.wire('tag', tag.start * 8, reader.offset * 8, `field ${tag.number}, ${WIRE_TYPE_NAMES[tag.wireType]}`);
      if (tag.wireType === WireType.endGroup) {
        if (tag.number === group) return;
        reader.fail(`group ${tag.number} ends here, but it has not begun`, tag.start);
      }
      try {
        if (!wire) this.unknown(tag, known);
        else if (wire.key) this.pair(draft, wire, wire.key, tag);
        else if (!wire.isRepeated) this.single(draft, wire, tag);
        else if (tag.wireType === wireTypeOf(wire)) this.append(draft, wire, tag);
        else this.packed(draft, wire, tag);
      } catch (error) {
        throw within(error, wire?.field.name ?? `field ${tag.number}`);
      }
    }
    if (shown) spans?.close(reader.offset * 8);
    if (group !== undefined) reader.runOut(`the end of group ${group}`);
  }

  private tag(): Tag {
    const { reader } = this;
    const start = reader.offset;
    const tag = Number(readVarint(reader));
    const number = Math.floor(tag / 8);
    if (number === 0 || tag > LARGEST_TAG) reader.fail(`expected a tag, got the field number ${number}`, start);
    if (tag % 8 > WireType.i32) reader.fail(`expected a wire type from 0 to 5, got ${tag % 8}`, start);
    return { number, wireType: tag % 8, start };
  }

  private single(draft: Draft, wire: WireField, tag: Tag): void {
    const { slots } = draft;
    const { item, field } = wire;
    if (item.kind === 'scalar') slots.set(wire, this.scalar(item, field.name));
    else
      slots.set(
        wire,
        this.message((slots.get(wire) as Draft | undefined) ?? new Draft(item, tag.start), field.name, tag),
      );
    if (field.oneof === undefined) return;
    draft.chosen ??= new Map();
    const rival = draft.chosen.get(field.oneof);
    if (rival && rival !== wire) slots.delete(rival);
    draft.chosen.set(field.oneof, wire);
  }

  private append({ slots }: Draft, wire: WireField, tag: Tag): void {
    const { item } = wire;
    const list = (slots.get(wire) ?? []) as Slot[];
    const index = list.length;
    slots.set(wire, list);
    this.admit(index + 1, 'max-list-length');
    // A list is a level of its own, as it is for the check of a value.
    this.depth++;
    try {
      if (item.kind === 'scalar') list.push(this.scalar(item, index));
      // Nothing merges into an item, and its draft takes several times the memory of its value.
      else list.push(this.finish(this.message(new Draft(item, tag.start), index, tag)));
    } catch (error) {
      throw within(error, index);
    }
    this.depth--;
  }

  private packed(draft: Draft, wire: WireField, tag: Tag): void {
    const { reader } = this;
    reader.enclose(this.length(), () => {
      while (reader.offset < reader.end) this.append(draft, wire, tag);
    });
  }

  private pair({ slots }: Draft, wire: WireField, key: Scalar, tag: Tag): void {
    const { item } = wire;
    const map = (slots.get(wire) ?? new Map()) as Map<Value, Slot>;
    slots.set(wire, map);
    const entry = new Draft(entryOf(wire, key), tag.start);
    this.admit(map.size + 1, 'max-map-size');
    this.message(entry, map.size, tag);
    const [givenKey, givenValue] = entry.message.fields.map((part) => entry.slots.get(part) as Slot | undefined);
    map.set(
      (givenKey ?? key.zero) as Value,
      givenValue ?? (item.kind === 'scalar' ? item.zero : new Draft(item, tag.start)),
    );
  }

  private admit(length: number, limit: 'max-list-length' | 'max-map-size'): void {
    const { reader } = this;
    const most = reader.limits[limit];
    if (length > most) reader.fail(`${length} items pass the limit of ${most}`, reader.offset, limitHint(limit));
    reader.admit(1, 0, limit);
  }

  private scalar(item: Scalar, name: PathStep): Value {
    const read = (): Value => {
      const start = this.reader.offset;
      const value = item.read(this.reader);
      this.spans?.value(name, start * 8, this.reader.offset * 8, item.type, value);
      return value;
    };
    return item.isPackable ? read() : this.reader.enclose(this.length(), read);
  }

  private message(draft: Draft, name: PathStep, tag: Tag): Draft {
    const { reader, spans } = this;
    const deepest = reader.limits['max-depth'];
    if (++this.depth > deepest)
      reader.fail(`this is nested more than ${deepest} deep`, tag.start, limitHint('max-depth'));
    spans?.open(name, reader.offset * 8, draft.message.type);
    if (tag.wireType === WireType.startGroup) this.fields(draft, tag.number);
    else reader.enclose(this.length(), () => this.fields(draft));
    spans?.close(reader.offset * 8);
    this.depth--;
    return draft;
  }

  private length(): number {
    const { reader } = this;
    const start = reader.offset;
    const length = readVarint(reader);
    this.spans?.wire('length', start * 8, reader.offset * 8, length);
    return Number(length);
  }

  /** Skips a field that the schema lacks, or has with another wire type. Only the spans show it. */
  private unknown(tag: Tag, known: WireField | undefined): void {
    const { reader, spans } = this;
    const name = known ? `${known.field.name} of the wrong wire type` : `unknown field ${tag.number}`;
    const skip = (length: number): void => {
      const start = reader.take(length);
      const bytes = reader.bytes.subarray(start, reader.offset);
      const isFixed = tag.wireType !== WireType.length;
      spans?.wire(
        name,
        start * 8,
        reader.offset * 8,
        isFixed ? `0x${toHex(Uint8Array.from(bytes).reverse())}` : new Uint8Array(bytes),
      );
    };
    if (tag.wireType === WireType.startGroup) this.message(new Draft(UNKNOWN_GROUP, tag.start), name, tag);
    else if (tag.wireType === WireType.length) reader.enclose(this.length(), () => skip(reader.end - reader.offset));
    else if (tag.wireType !== WireType.varint) skip(tag.wireType === WireType.i32 ? 4 : 8);
    else {
      const start = reader.offset;
      const value = readVarint(reader);
      spans?.wire(name, start * 8, reader.offset * 8, value);
    }
  }

  /** Puts fields into the schema's order, and leaves out those that count as absent. */
  private finish(slot: Slot | Slot[] | Map<Value, Slot>): Value {
    if (Array.isArray(slot)) return slot.map((item, index) => this.finishAt(item, index));
    if (slot instanceof Map) return new Map([...slot].map(([key, item]) => [key, this.finishAt(item, String(key))]));
    if (!(slot instanceof Draft)) return slot;
    const fields: Fields = {};
    for (const wire of slot.message.fields) {
      const { field, item } = wire;
      const held = slot.slots.get(wire);
      if (held === undefined) {
        if (!field.omissible) this.reader.fail(`the required field ${field.name} is missing`, slot.start);
      } else if (!wire.isImplicit || !isZero(item as Scalar, held as Value)) {
        setField(fields, field.name, this.finishAt(held, field.name));
      }
    }
    return fields;
  }

  private finishAt(slot: Slot | Slot[] | Map<Value, Slot>, step: PathStep): Value {
    try {
      return this.finish(slot);
    } catch (error) {
      throw within(error, step);
    }
  }
}

/** A list of numbers may come packed or not, whatever the schema says. */
function fits(wire: WireField, wireType: number): boolean {
  const mayBePacked = wire.isRepeated === true && wire.item.kind === 'scalar';
  return wireType === wireTypeOf(wire) || (mayBePacked && wireType === WireType.length);
}
