import type { Field, StructType } from '../../../model/type.ts';
import type { Scalar } from './scalars.ts';

export const WireType = { varint: 0, i64: 1, length: 2, startGroup: 3, endGroup: 4, i32: 5 } as const;

/** What a field holds, or each item of it if it repeats. */
export type Item = Scalar | MessageItem;

/** A field, and how it goes on the wire. */
export interface WireField {
  readonly field: Field;
  readonly number: number;
  readonly item: Item;
  /** Set for a map. */
  readonly key?: Scalar | undefined;
  readonly isRepeated?: boolean;
  readonly isPacked?: boolean;
  /** A message between a start and an end tag, not behind a length. */
  readonly isGroup?: boolean;
  /** Its zero is the same as its absence. */
  readonly isImplicit?: boolean;
}

export interface MessageItem {
  readonly kind: 'message';
  readonly type: StructType;
  /** In the schema's order. */
  readonly fields: readonly WireField[];
  /** In the order of the numbers, in which fields are written. */
  readonly byNumber: ReadonlyMap<number, WireField>;
  /** Adds the fields, once the types that they may refer to exist. */
  define(fields: readonly WireField[]): MessageItem;
}

export function messageItem(head: Pick<StructType, 'name' | 'doc' | 'location'>): MessageItem {
  const members: Field[] = [];
  const fields: WireField[] = [];
  const byNumber = new Map<number, WireField>();
  return {
    kind: 'message',
    type: { ...head, kind: 'struct', identity: 'id', fields: members },
    fields,
    byNumber,
    define(given: readonly WireField[]): MessageItem {
      for (const wire of given) {
        fields.push(wire);
        members.push(wire.field);
      }
      for (const wire of given.toSorted((a, b) => a.number - b.number)) byNumber.set(wire.number, wire);
      return this;
    },
  };
}

/** A field that may be absent, for the messages that protobuf and pw_rpc define themselves. */
export function optionalField(name: string, number: number, item: Item, isImplicit = false): WireField {
  return { field: { name, type: item.type, id: number, omissible: true }, number, item, isImplicit };
}

export function wireTypeOf({ item, key, isGroup }: WireField): number {
  return isGroup ? WireType.startGroup : key || item.kind === 'message' ? WireType.length : item.wireType;
}
