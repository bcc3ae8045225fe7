import type { Field, MapType, Type } from '../model/type.ts';
import { type Fields, getField, isFields, type Value } from '../model/value.ts';
import { toHex } from '../text/hex.ts';
import { shortestFloat } from './float.ts';

const COMPOSITES: ReadonlySet<Type['kind']> = new Set([
  'flags',
  'optional',
  'array',
  'tuple',
  'map',
  'struct',
  'union',
]);

/** Whether a value of this type is one word. */
export function isScalar(type: Type): boolean {
  return !COMPOSITES.has(type.kind) && type.kind !== 'json';
}

/** The fields that a struct or union value has, in schema order. */
export function presentFields(fields: readonly Field[], value: Value): [Field, Value][] {
  return fields.flatMap((field): [Field, Value][] => {
    const item = getField(value as Fields, field.name);
    return item === undefined ? [] : [[field, item]];
  });
}

/** A JSON string that is also safe on a terminal: `JSON.stringify` lets the C1 controls through. */
export function jsonString(text: string): string {
  return JSON.stringify(text).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

function jsonNumber(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

/** A value as one line of JSON, in the forms that scripts rely on. */
export function formatJson(type: Type, value: Value): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'float':
      return jsonNumber(shortestFloat(value as number, type.bits));
    case 'bytes':
      return `"${toHex(value as Uint8Array)}"`;
    case 'flags':
      return `[${(value as Value[]).map((flag) => formatJson(type.base, flag))}]`;
    case 'optional':
      if (type.item.kind !== 'optional') return formatJson(type.item, value);
      return `[${formatJson(type.item, (value as Value[])[0] as Value)}]`;
    case 'array':
      return `[${(value as Value[]).map((item) => formatJson(type.item, item))}]`;
    case 'tuple':
      return `[${type.items.map((item, index) => formatJson(item, (value as Value[])[index] as Value))}]`;
    case 'map':
      return formatMap(type, value as Map<Value, Value>);
    case 'struct':
    case 'union': {
      const members = presentFields(type.kind === 'struct' ? type.fields : type.branches, value);
      return `{${members.map(([field, item]) => `${jsonString(field.name)}:${formatJson(field.type, item)}`)}}`;
    }
    case 'json':
      return formatAnyJson(value);
    default:
      return typeof value === 'bigint' ? `"${value}"` : formatAnyJson(value);
  }
}

function formatMap(type: MapType, map: Map<Value, Value>): string {
  const pairs = [...map].map(([key, item]) => [formatJson(type.key, key), formatJson(type.value, item)] as const);
  if (!isScalar(type.key)) return `[${pairs.map((pair) => `[${pair}]`)}]`;
  return `{${pairs.map(([key, item]) => `${key.startsWith('"') ? key : `"${key}"`}:${item}`)}}`;
}

/** JSON that has no schema. Integers stay bare numbers whatever their size. */
export function formatAnyJson(value: Value): string {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value === 'number') return jsonNumber(value);
  if (Array.isArray(value)) return `[${value.map(formatAnyJson)}]`;
  if (!isFields(value)) return String(value);
  return `{${Object.entries(value).map(([key, item]) => `${jsonString(key)}:${formatAnyJson(item)}`)}}`;
}
