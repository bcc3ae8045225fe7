// zserio's own "JSON debug string", laid out as its Python runtime does.

import type { Limits } from '../../model/limits.ts';
import type { Source } from '../../model/source.ts';
import { bitsFromFlags, type Field, type FlagsType, membersOf, type Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { HeapWatch } from '../../syntax/heap.ts';
import { jsonString, presentFields } from '../../values/format-json.ts';
import { pairsOf, textOf } from '../../values/input.ts';
import { parseData } from '../../values/parse-data.ts';
import { EXTERN_TYPE, type Extern, type Shape } from './shape.ts';

const INDENT = '    ';

function block(opener: '{' | '[', lines: readonly string[], indent: string): string {
  const body = lines.map((line) => `\n${indent}${INDENT}${line}`).join(',');
  return `${opener}${body}\n${indent}${opener === '{' ? '}' : ']'}`;
}

/** Always with a point or an exponent, as zserio's readers refuse an integer for a float. */
function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/(e[-+])(\d)$/, '$10$2');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

function formatMask(type: FlagsType, flags: Value[]): string {
  const bits = bitsFromFlags(type, flags);
  const names =
    bits === 0
      ? type.members.filter(({ value }) => value === 0).map(({ name }) => name)
      : flags.filter((flag) => typeof flag === 'string');
  if (names.length === 0) return `${bits} /* no match */`;
  return names.length < flags.length ? `${bits} /* partial match: ${names.join(' | ')} */` : names.join(' | ');
}

function formatBuffer(bytes: Uint8Array, more: string[], indent: string): string {
  return block('{', [`"buffer": ${block('[', Array.from(bytes, String), indent + INDENT)}`, ...more], indent);
}

export function formatNativeJson(shapes: ReadonlyMap<Type, Shape>, type: Type, value: Value, indent = ''): string {
  const inner = (part: Type, item: Value): string => formatNativeJson(shapes, part, item, indent + INDENT);
  if (value === null) return 'null';
  if (type === EXTERN_TYPE) {
    const { buffer, bitSize = buffer.length * 8 } = value as Extern;
    return formatBuffer(buffer, [`"bitSize": ${bitSize}`], indent);
  }
  switch (type.kind) {
    case 'optional':
      return formatNativeJson(shapes, type.item, value, indent);
    case 'float':
      return formatFloat(value as number);
    case 'flags':
      return jsonString(formatMask(type, value as Value[]));
    case 'bytes':
      return formatBuffer(value as Uint8Array, [], indent);
    case 'array':
      return block(
        '[',
        (value as Value[]).map((item) => inner(type.item, item)),
        indent,
      );
    case 'struct':
    case 'union': {
      const lines = presentFields(writableFields(shapes.get(type), value), value).map(
        ([field, item]) => `${jsonString(field.name)}: ${inner(field.type, item)}`,
      );
      return block('{', lines, indent);
    }
    default:
      return typeof value === 'string' ? jsonString(value) : String(value);
  }
}

/** Leaves out extended fields that old data lacks: zserio cannot write an object that has null for them. */
function writableFields(shape: Shape | undefined, value: Value): Field[] {
  if (shape?.kind !== 'compound') return [];
  return shape.fields.filter(({ name }, index) => {
    const node = shape.members[index]?.node;
    return !node?.extended || node.optional || node.condition || (value as Record<string, Value>)[name] !== null;
  });
}

/** Gives input for `checkValue`, which also words whatever is wrong with it. */
export function parseNativeJson(type: Type, source: Source, limits: Limits): unknown {
  return toInput(type, parseData(source, limits), new HeapWatch(source.path));
}

function toInput(type: Type, json: unknown, heap: HeapWatch): unknown {
  heap.addItem();
  switch (type.kind) {
    case 'optional':
      return toInput(type.item, json, heap);
    case 'enum':
    case 'flags':
      return /^(-?\d+)\s*\/\*/.exec(textOf(json) ?? '')?.[1] ?? json;
    case 'bytes': {
      const pairs = pairsOf(json);
      return (pairs?.length === 1 && new Map(pairs).get('buffer')) || json;
    }
    case 'array':
      return Array.isArray(json) ? json.map((item) => toInput(type.item, item, heap)) : json;
    case 'struct':
    case 'union': {
      const pairs = pairsOf(json);
      if (!pairs) return json;
      const input = new Map(pairs);
      for (const { name, type: part } of membersOf(type)) {
        if (input.has(name)) input.set(name, toInput(part, input.get(name), heap));
      }
      return input;
    }
    default:
      return json;
  }
}
