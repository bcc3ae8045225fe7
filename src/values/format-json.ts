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
const NEEDS_CARE = /[^ !#-[\]-~]/;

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
  if (!NEEDS_CARE.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

function jsonNumber(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

type Formatter = (value: Value) => string;

const formatters = new WeakMap<Type, Formatter>();

/** A value as one line of JSON, in the forms that scripts rely on. */
export function formatJson(type: Type, value: Value): string {
  return jsonFormatter(type)(value);
}

/** `formatJson` for one type, with the work that does not depend on the value done once. */
export function jsonFormatter(type: Type): Formatter {
  let formatter = formatters.get(type);
  if (!formatter) {
    formatter = buildFormatter(type);
    formatters.set(type, formatter);
  }
  return formatter;
}

/** Types may be cyclic or very deep, so the formatter of a part is only built when a value has that part. */
class Part {
  private readonly type: Type;
  private formatter: Formatter | undefined;

  constructor(type: Type) {
    this.type = type;
  }

  format(value: Value): string {
    this.formatter ??= jsonFormatter(this.type);
    return this.formatter(value);
  }
}

const orNull =
  <T>(format: (value: T) => string): Formatter =>
  (value: Value): string =>
    value === null ? 'null' : format(value as T);

function formatWord(value: Value): string {
  if (typeof value === 'number') return jsonNumber(value);
  return typeof value === 'bigint' ? `"${value}"` : formatAnyJson(value);
}

function buildFormatter(type: Type): Formatter {
  switch (type.kind) {
    case 'float':
      return orNull((value: number) => jsonNumber(shortestFloat(value, type.bits)));
    case 'bytes':
      return orNull((value: Uint8Array) => `"${toHex(value)}"`);
    case 'flags':
      return orNull((flags: Value[]) => `[${flags.map(formatWord)}]`);
    case 'optional': {
      const item = new Part(type.item);
      if (type.item.kind !== 'optional') return orNull((value: Value) => item.format(value));
      return orNull(([value]: [Value]) => `[${item.format(value)}]`);
    }
    case 'array': {
      const item = new Part(type.item);
      return orNull((values: Value[]) => `[${values.map((value) => item.format(value)).join(',')}]`);
    }
    case 'tuple': {
      const items = type.items.map((item) => new Part(item));
      return orNull((values: Value[]) => `[${items.map((item, index) => item.format(values[index] as Value))}]`);
    }
    case 'map':
      return orNull(mapFormatter(type));
    case 'struct':
      return fieldsFormatter(type.fields);
    case 'union':
      return fieldsFormatter(type.branches);
    case 'json':
      return formatAnyJson;
    default:
      return formatWord;
  }
}

function fieldsFormatter(fields: readonly Field[]): Formatter {
  const members = fields.map(({ name, type }) => ({
    name,
    isInherited: name in Object.prototype,
    first: `{${jsonString(name)}:`,
    later: `,${jsonString(name)}:`,
    part: new Part(type),
  }));
  return (value: Value): string => {
    if (value === null) return 'null';
    let text = '';
    for (const { name, isInherited, first, later, part } of members) {
      const item = isInherited ? getField(value as Fields, name) : (value as Fields)[name];
      if (item !== undefined) text += (text === '' ? first : later) + part.format(item);
    }
    return text === '' ? '{}' : `${text}}`;
  };
}

function mapFormatter(type: MapType): (map: Map<Value, Value>) => string {
  const keys = new Part(type.key);
  const items = new Part(type.value);
  if (!isScalar(type.key)) {
    return (map) => `[${Array.from(map, ([key, item]) => `[${keys.format(key)},${items.format(item)}]`)}]`;
  }
  const quoted = (key: string): string => (key.startsWith('"') ? key : `"${key}"`);
  return (map) => `{${Array.from(map, ([key, item]) => `${quoted(keys.format(key))}:${items.format(item)}`)}}`;
}

/** JSON that has no schema. Integers stay bare numbers whatever their size. */
export function formatAnyJson(value: Value): string {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value === 'number') return jsonNumber(value);
  if (Array.isArray(value)) return `[${value.map(formatAnyJson)}]`;
  if (!isFields(value)) return String(value);
  return `{${Object.entries(value).map(([key, item]) => `${jsonString(key)}:${formatAnyJson(item)}`)}}`;
}
