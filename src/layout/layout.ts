import type { SizeRange } from '../model/codec.ts';
import type { EnumType, FlagsType, IntType, StringType, Type } from '../model/type.ts';
import type { Int, Value } from '../model/value.ts';
import type { ByteReader } from './byte-reader.ts';
import type { ByteWriter } from './byte-writer.ts';
import type { IntForm } from './int-forms.ts';

/** How values of one type lie in bytes, as data. Numbers are little-endian. Recursive layouts are cycles. */
export type Layout =
  | { readonly kind: 'int'; readonly type: IntType; readonly form: IntForm }
  | { readonly kind: 'enum'; readonly type: EnumType; readonly form: IntForm }
  | { readonly kind: 'flags'; readonly type: FlagsType; readonly form: IntForm }
  | { readonly kind: 'float'; readonly type: Type; readonly size: 4 | 8 }
  /** One byte. Unless `strict`, all but 0 is true. */
  | { readonly kind: 'bool'; readonly type: Type; readonly strict: boolean }
  | { readonly kind: 'void'; readonly type: Type }
  | StringLayout
  | { readonly kind: 'bytes'; readonly type: Type; readonly length: Count }
  /** A bool, then the item if that is true. */
  | { readonly kind: 'optional'; readonly type: Type; readonly item: Layout; readonly strict: boolean }
  | ArrayLayout
  | { readonly kind: 'tuple'; readonly type: Type; readonly items: readonly Layout[] }
  | MapLayout
  | StructLayout
  | PlacedLayout
  | TaggedLayout
  | UnionLayout
  | CustomLayout;

/** A record's fields are shown with no group around them when it is the outermost value. */
export function isRecord(layout: Layout): layout is StructLayout | PlacedLayout | TaggedLayout | UnionLayout {
  return layout.kind === 'struct' || layout.kind === 'placed' || layout.kind === 'tagged' || layout.kind === 'union';
}

/** Fixed by the schema, or written in front. */
export type Count = number | IntForm;

export interface StringLayout {
  readonly kind: 'string';
  readonly type: StringType;
  /** A byte count in front; text and a NUL; or text and NULs that fill `type.maxBytes + 1` bytes. */
  readonly length: IntForm | 'terminated' | 'padded';
  /** It may hold any bytes (see `text/utf8.ts`); otherwise only UTF-8. */
  readonly anyBytes: boolean;
}

export interface ArrayLayout {
  readonly kind: 'array';
  readonly type: Type;
  readonly item: Layout;
  readonly length: Count;
}

export interface MapLayout {
  readonly kind: 'map';
  readonly type: Type;
  readonly key: Layout;
  readonly value: Layout;
  readonly length: IntForm;
  /** Which of two pairs with one key a reader keeps. */
  readonly repeatedKey: 'refuse' | 'first' | 'last';
}

export interface StructLayout {
  readonly kind: 'struct';
  readonly type: Type;
  /** `padding` is the number of meaningless bytes after the field. */
  readonly fields: readonly { readonly name: string; readonly layout: Layout; readonly padding?: number }[];
}

export interface PlacedField {
  readonly name: string;
  readonly layout: Layout;
  /** In bits. Its layout is read from the byte that this lies in. */
  readonly offset: number;
  /** Set for a bit-field, whose layout is a leaf that reads only these bits, and writes the others as zeros. */
  readonly bits?: number | undefined;
  /** It shares its bytes with others, as in a C union. A value may lack it. */
  readonly isOverlaid?: boolean | undefined;
}

/** Fields at fixed places, with padding wherever there is none. Only the last may go on past `size`. */
export interface PlacedLayout {
  readonly kind: 'placed';
  readonly type: Type;
  readonly size: number;
  /** Offsets count from the lowest bit of each byte, not from the highest. */
  readonly isLowFirst: boolean;
  readonly fields: readonly PlacedField[];
}

export interface TaggedMember {
  readonly name: string;
  readonly id: Int;
  readonly layout: Layout;
}

/** The byte count of the rest; a tag and a value for each field present; tag 0. An unknown tag skips to the end. */
export interface TaggedLayout {
  readonly kind: 'tagged';
  readonly type: Type;
  readonly length: IntForm;
  readonly tag: IntForm;
  /** `readOnly` fields are decoded, but left out when encoding. Only the interpreter calls `onDrop` then. */
  readonly fields: readonly (TaggedMember & { readonly readOnly?: boolean; onDrop?(): void })[];
}

/** The byte count of the branch alone, if `length` is set; a tag; the branch. */
export interface UnionLayout {
  readonly kind: 'union';
  readonly type: Type;
  readonly length?: IntForm;
  readonly tag: IntForm;
  readonly branches: readonly TaggedMember[];
}

/** A leaf that only one format has, such as a date. It is shown as a single span. */
export interface CustomLayout {
  readonly kind: 'custom';
  readonly type: Type;
  readonly size: SizeRange;
  read(reader: ByteReader): Value;
  write(writer: ByteWriter, value: Value): void;
}
