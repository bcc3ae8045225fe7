import type { BytesType, EnumType, Field, FlagsType, FloatType, IntType, StructType, Type } from '../../model/type.ts';
import type { Fields, Int, Value } from '../../model/value.ts';
import type { IntForm } from './codec/int-forms.ts';
import type { CompoundNode, FieldNode } from './syntax/ast.ts';

/** A resolved zserio type: its shared `type`, and all that its encoding depends on. Subtypes leave no trace. */
export type Shape = IntShape | DynamicShape | FloatShape | PlainShape | EnumShape | Compound;

export interface IntShape {
  readonly kind: 'int';
  readonly type: IntType;
  readonly form: IntForm;
}

/** `bit` or `int`, whose width the field gives. */
export interface DynamicShape {
  readonly kind: 'dynamic';
  readonly type: IntType;
  readonly signed: boolean;
}

export interface FloatShape {
  readonly kind: 'float';
  readonly type: FloatType;
}

export interface PlainShape {
  /** `sql` is a table or a database, which can be named but not encoded. */
  readonly kind: 'bool' | 'string' | 'bytes' | 'extern' | 'sql';
  readonly type: Type;
}

export interface EnumShape {
  readonly kind: 'enum' | 'bitmask';
  readonly type: EnumType | FlagsType;
  readonly base: IntShape;
  readonly numbers: ReadonlyMap<string, Int>;
  /** Items that may be read but not written. */
  readonly removed: ReadonlySet<string>;
}

/** A struct, choice or union; a template has one for each list of arguments. The checker fills it in. */
export interface Compound {
  readonly kind: 'compound';
  readonly type: Type;
  /** The fields or branches of `type`. */
  readonly fields: Field[];
  readonly node: CompoundNode;
  readonly parameters: Parameter[];
  readonly members: Member[];
  choice?: Choice;
  functions?: ReadonlyMap<string, CompoundFunction>;
  /** Set if some expression reads a parameter or calls a function of this type from outside. */
  argumentsOf?: WeakMap<Fields, Arguments>;
}

export interface CompoundFunction {
  readonly shape: Shape;
  readonly evaluate: Evaluate;
}

export interface Parameter {
  readonly name: string;
  readonly shape: Shape;
}

export interface Choice {
  readonly selector: Expression;
  /** Null stands for an empty branch. */
  readonly cases: ReadonlyMap<Operand, Member | null>;
  readonly otherwise: Member | null | undefined;
}

/** A field or a branch. */
export interface Member {
  readonly name: string;
  readonly node: FieldNode;
  /** Its place among the members. */
  readonly index: number;
  /** Of the items, if it is an array. */
  shape: Shape;
  arguments: readonly Expression[];
  width?: Expression | undefined;
  length?: Expression | undefined;
  condition?: Expression | undefined;
  constraint?: Expression | undefined;
  alignment?: number | undefined;
  offset?: OffsetLabel | undefined;
  initial?: Value | undefined;
  /** Some label names it, so the writer computes it and it is never packed. */
  holdsOffset?: boolean;
}

/** Where a value is kept: a field of a compound, or an item of an array. */
export interface Place {
  readonly holder: Fields | Value[];
  readonly key: string | number;
}

export interface OffsetLabel extends Expression {
  /** Every item of the array has an offset of its own. */
  readonly indexed: boolean;
  readonly target: Member;
  readonly locate: Evaluate<Place>;
}

/** What expressions compute with: a `Value`, except that enums and bitmasks are numbers. */
export type Operand = Value;
export type Arguments = readonly Operand[];

/** Throws ValueError. `index` is the value of `@index`. */
export type Evaluate<T = Operand> = (fields: Fields, args: Arguments, index: number) => T;

export interface Expression {
  /** As the schema has it. */
  readonly text: string;
  readonly evaluate: Evaluate;
  readonly constant: Operand | undefined;
  /** The fields and the integers that it involves, through functions too. */
  readonly reads: ReadonlySet<Member>;
  readonly numbers: ReadonlySet<Int>;
}

export interface Extern extends Fields {
  buffer: Uint8Array;
  bitSize: number;
}

/** A request, response or message of type `bytes`: it has no length in front. */
export const RAW_BYTES: BytesType = { kind: 'bytes', name: 'bytes' };

export const EXTERN_TYPE: StructType = {
  kind: 'struct',
  name: 'extern',
  fields: [
    { name: 'buffer', type: { kind: 'bytes', name: 'bytes' }, doc: 'The last byte uses its top bits.' },
    { name: 'bitSize', type: { kind: 'int', name: 'varsize', min: 0, max: 2 ** 31 - 1 }, omissible: true },
  ],
};
