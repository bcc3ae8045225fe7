import { type IntType, intType, type Type } from '../../model/type.ts';

export const UINT32: IntType = intType('uint32', 32, false);
export const STRING: Type = { kind: 'string', name: 'string' };
export const BYTES: Type = { kind: 'bytes', name: 'byte[]' };

const TYPES: readonly Type[] = [
  { kind: 'bool', name: 'bool' },
  intType('byte', 8, false),
  intType('uint8', 8, false),
  intType('uint16', 16, false),
  UINT32,
  intType('uint64', 64, false),
  ...[16, 32, 64].map((bits) => intType(`int${bits}`, bits, true)),
  { kind: 'float', name: 'float32', bits: 32 },
  { kind: 'float', name: 'float64', bits: 64 },
  STRING,
  { kind: 'guid', name: 'guid' },
  { kind: 'date', name: 'date' },
];

export const SCALARS: ReadonlyMap<string, Type> = new Map(TYPES.map((type) => [type.name as string, type]));

export function isByte(type: Type): boolean {
  return type === SCALARS.get('byte') || type === SCALARS.get('uint8');
}
