import { type EnumType, type Field, intType, type MapType, type StructType, type Type } from '../../model/type.ts';
import { joinWords } from './words.ts';

export const ANY: Type = { kind: 'json', name: 'any' };
export const INT = intType('int', 64, true);
export const STRING: Type = { kind: 'string', name: 'string' };
export const UNIT: StructType = { kind: 'struct', name: 'unit', fields: [] };
/** An RFC 3339 string. */
export const TIME: Type = { kind: 'date', name: 'time' };
/** The `time` that is the direct type of a field: a number of seconds. */
export const FIELD_TIME: Type = { ...TIME };

export const PRIMITIVES: readonly Type[] = [
  UNIT,
  STRING,
  INT,
  TIME,
  intType('long', 64, true),
  { kind: 'bool', name: 'bool' },
  { kind: 'float', name: 'float', bits: 32 },
  { kind: 'float', name: 'double', bits: 64 },
  { kind: 'bytes', name: 'data' },
];

/** The arguments or the result of an rpc, which travel as a JSON array. */
export interface Positional extends StructType {
  readonly role: 'arguments' | 'result';
}

export function positional(role: Positional['role'], fields: readonly Field[]): Positional {
  return { kind: 'struct', role, fields };
}

export function isPositional(type: Type): type is Positional {
  return 'role' in type;
}

/** Whether Go's JSON can make an object's key of the map's. */
export function hasTextKeys({ key }: MapType): boolean {
  return key.kind === 'string' || key.kind === 'enum' || key.kind === 'int' || key.kind === 'date';
}

const spellings = new WeakMap<EnumType, ReadonlyMap<string, string>>();

/** The member that travels as this string. Nothing checks these, so one that is unknown stands for itself. */
export function memberName(type: EnumType, spelling: string): string {
  const names =
    spellings.get(type) ?? new Map(type.members.toReversed().map(({ name }) => [joinWords(name, '-'), name]));
  spellings.set(type, names);
  return names.get(spelling) ?? spelling;
}
