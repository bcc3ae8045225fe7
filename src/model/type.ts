import type { Location } from './source.ts';
import { type Int, toInt, type Value } from './value.ts';

/** What a value may be, apart from how it is encoded. Recursive types are cycles in this graph. */
export type Type =
  | IntType
  | FloatType
  | StringType
  | BytesType
  | SimpleType
  | EnumType
  | FlagsType
  | OptionalType
  | ArrayType
  | TupleType
  | MapType
  | StructType
  | UnionType;

export interface Documented {
  readonly doc?: string | undefined;
  readonly location?: Location | undefined;
}

interface TypeBase extends Documented {
  /** As the schema spells it: `uint8_t`, `Position`. Anonymous composites have none. */
  readonly name?: string | undefined;
}

export interface IntType extends TypeBase {
  readonly kind: 'int';
  readonly min: Int;
  readonly max: Int;
  /** Tells apart integers that share a range but not their bytes, such as `varint` or `zigzag`. */
  readonly encoding?: string | undefined;
}

export interface FloatType extends TypeBase {
  readonly kind: 'float';
  readonly bits: 16 | 32 | 64;
}

export interface StringType extends TypeBase {
  readonly kind: 'string';
  readonly maxBytes?: number | undefined;
}

export interface BytesType extends TypeBase {
  readonly kind: 'bytes';
  readonly length?: number | undefined;
  readonly maxLength?: number | undefined;
}

export interface SimpleType extends TypeBase {
  /** `json` is any JSON value. */
  readonly kind: 'bool' | 'guid' | 'date' | 'void' | 'json';
}

export interface EnumMember extends Documented {
  readonly name: string;
  readonly value: Int;
}

export interface EnumType extends TypeBase {
  readonly kind: 'enum';
  readonly base: IntType;
  readonly members: readonly EnumMember[];
  /** Whether a number that has no name is a value too. */
  readonly open: boolean;
  /** Set where names travel, not numbers. */
  readonly identity?: 'name';
}

export interface FlagsType extends TypeBase {
  readonly kind: 'flags';
  readonly base: IntType;
  readonly members: readonly EnumMember[];
}

export interface OptionalType extends TypeBase {
  readonly kind: 'optional';
  readonly item: Type;
}

export interface ArrayType extends TypeBase {
  readonly kind: 'array';
  readonly item: Type;
  /** Set if the schema fixes it. */
  readonly length?: number | undefined;
}

export interface TupleType extends TypeBase {
  readonly kind: 'tuple';
  readonly items: readonly Type[];
}

export interface MapType extends TypeBase {
  readonly kind: 'map';
  readonly key: Type;
  readonly value: Type;
}

/** A member of a struct, a branch of a union, a parameter or a return. */
export interface Field extends Documented {
  readonly name: string;
  readonly type: Type;
  /** Its number on the wire: a tag, an index or a discriminator. */
  readonly id?: Int | undefined;
  /** A value may lack this key: the field is then left off the wire, or the codec fills it in. */
  readonly omissible?: boolean;
  /** As an argument it takes no position, so that a list before it may take all the remaining words. */
  readonly namedOnly?: boolean;
  /** Zero is left off the wire, so a value that lacks this key holds zero there. */
  readonly zeroWhenAbsent?: boolean;
  /** What stands in for it when it is omitted; for help and expectations only. */
  readonly default?: Value | undefined;
  /** Data from before it was appended to its struct still reads. */
  readonly extension?: boolean;
  /** Of the fields that share this name, a value has at most one. */
  readonly oneof?: string | undefined;
  /** Schema text that shapes the wire beyond the type, such as `if hasTag`. Shown, and compared by `diff`. */
  readonly clause?: string | undefined;
}

export interface StructType extends TypeBase {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
  /** What tells its fields apart on the wire; their position unless said. */
  readonly identity?: 'id' | 'name';
}

export interface UnionType extends TypeBase {
  readonly kind: 'union';
  readonly branches: readonly Field[];
  /** Whether `{}`, no branch at all, is a value too. */
  readonly mayBeEmpty?: boolean;
}

export function intType(name: string, bits: number, signed: boolean, encoding?: string): IntType {
  const span = 1n << BigInt(signed ? bits - 1 : bits);
  return { kind: 'int', name, min: signed ? toInt(-span) : 0, max: toInt(span - 1n), encoding };
}

export const EMPTY_STRUCT: StructType = { kind: 'struct', fields: [] };

/** The schema's name for a type, or a short description of an anonymous one. */
export function typeName(type: Type): string {
  if (type.name !== undefined) return type.name;
  switch (type.kind) {
    case 'optional':
      return `${typeName(type.item)}?`;
    case 'array':
      return `${typeName(type.item)}[${type.length ?? ''}]`;
    case 'tuple':
      return `(${type.items.map(typeName).join(', ')})`;
    case 'map':
      return `map<${typeName(type.key)}, ${typeName(type.value)}>`;
    default:
      return type.kind;
  }
}

/** Without any `optional` around it. One that holds nothing but itself stays as it is. */
export function presentType(type: Type): Type {
  let inner = type.kind === 'optional' ? type.item : type;
  if (inner.kind !== 'optional') return inner;
  for (const seen = new Set<Type>(); inner.kind === 'optional' && !seen.has(inner); inner = inner.item) seen.add(inner);
  return inner;
}

/** A struct's fields or a union's branches. Other types have none. */
export function membersOf(type: Type): readonly Field[] {
  return type.kind === 'struct' ? type.fields : type.kind === 'union' ? type.branches : [];
}

/** The names of the flags that are wholly set in `bits`, in schema order, then any leftover bits. */
export function flagsFromBits({ members }: Pick<FlagsType, 'members'>, bits: Int): Value[] {
  const all = BigInt(bits);
  const set = members.filter(({ value }) => value !== 0 && (all & BigInt(value)) === BigInt(value));
  const leftover = set.reduce((rest, { value }) => rest & ~BigInt(value), all);
  const names: Value[] = set.map(({ name }) => name);
  return leftover === 0n ? names : [...names, toInt(leftover)];
}

/** The inverse of `flagsFromBits`, for a value that has been checked. */
export function bitsFromFlags({ members }: Pick<FlagsType, 'members'>, flags: readonly Value[]): Int {
  const bitsOf = (flag: Value): bigint => BigInt(members.find(({ name }) => name === flag)?.value ?? (flag as Int));
  return toInt(flags.reduce((bits: bigint, flag) => bits | bitsOf(flag), 0n));
}
