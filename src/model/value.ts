/** A number while that is exact (up to ±(2^53−1)), a bigint only beyond. So `===` compares any two. */
export type Int = number | bigint;

/**
 * Decoded data, the same for every dialect. Its `Type` says how to read it:
 *
 * - int: `Int`; float: number; bool, string: themselves; bytes: Uint8Array; void: null
 * - guid: lower-case string; date: ISO 8601 string in UTC
 * - enum: its name, or its number if it has none; flags: names, then any leftover bits as a number
 * - optional: null or the value, which is wrapped as `[value]` if it is an optional itself
 * - array, tuple: array; map: Map in wire order; struct: `Fields`; union: `Fields` with one key or none
 * - json: whatever the JSON held, with integers as `Int`
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | Fields;

export interface Fields {
  [name: string]: Value;
}

/** A field name, or an index into an array. */
export type PathStep = string | number;

export function toInt(value: bigint): Int {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function isFields(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Field names come from schemas, so `constructor` and `__proto__` must be names like any other. */
export function getField<T>(fields: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

export function setField<T>(fields: Record<string, T>, name: string, value: T): void {
  if (name !== '__proto__') fields[name] = value;
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Leaves out the members that are undefined. */
export function definedFields(members: Readonly<Record<string, Value | undefined>>): Fields {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as Fields;
}

const LONGEST_PATH = 24;

/** `items[2].name` */
export function formatPath(path: readonly PathStep[]): string {
  const half = LONGEST_PATH / 2;
  const steps = path.length > LONGEST_PATH ? [...path.slice(0, half), '…', ...path.slice(-half)] : path;
  return steps.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}
