import { ValueError } from '../../model/errors.ts';
import { type Field, membersOf, presentType, type Type, typeName } from '../../model/type.ts';
import { getField, isFields, type PathStep, type Value } from '../../model/value.ts';
import { isNull, type YamlEntry, type YamlList, type YamlMap, type YamlNode } from '../../syntax/yaml.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import { count } from '../../text/wording.ts';
import { checkValue, unknownField } from '../check.ts';
import { formatJson, isScalar } from '../format-json.ts';
import { textOf } from '../input.ts';
import { located } from '../yaml-input.ts';
import { zeroValue } from '../zero.ts';
import { ANYTHING, allOf, type Pattern, type PatternContext, requiring, show, under } from './context.ts';
import { compileMatchers, MATCHERS } from './matchers.ts';

/** A field's value, or what stands in for it when the wire leaves it out. */
export function fieldValue(value: Value | undefined, field: Field): Value | undefined {
  if (!isFields(value)) return undefined;
  const held = getField(value, field.name);
  if (held !== undefined || field.oneof !== undefined || field.type.kind === 'optional') return held;
  return field.zeroWhenAbsent ? zeroValue(field.type) : field.default;
}

/** The same text for all spellings of one value. */
function canonical(type: Type, value: Value): string {
  const inner = presentType(type);
  if (value === 0) return '0';
  if (inner.kind === 'enum' && inner.identity !== 'name') {
    return String(inner.members.find(({ name }) => name === value)?.value ?? value);
  }
  return formatJson(type, inner.kind === 'date' && typeof value === 'string' ? checkValue(inner, value) : value);
}

function equalTo(node: YamlNode, type: Type, context: PatternContext): Pattern {
  const expected = located(node, context.diagnostics, () => {
    const input = context.input(node, type);
    return input === undefined ? undefined : checkValue(type, input, context);
  });
  if (expected === undefined) return ANYTHING;
  const text = canonical(type, expected);
  const pattern = requiring(node, type, show(type, expected), (value) => canonical(type, value) === text);
  return expected === null ? (value) => pattern(value ?? null) : pattern;
}

/** Tests what is there with `parts`, unless it is not even the right kind of thing. */
const guarded =
  (guard: Pattern, parts: Pattern): Pattern =>
  (value) => {
    const mismatches = guard(value);
    return mismatches.length > 0 ? mismatches : parts(value);
  };

function part(step: PathStep, pattern: Pattern, pick: (value: Value | undefined) => Value | undefined): Pattern {
  return (value) => under(step, pattern(pick(value)));
}

const itemAt = (index: number, pattern: Pattern): Pattern =>
  part(index, pattern, (value) => (Array.isArray(value) ? value[index] : undefined));

function itemType(type: Type, index: number): Type | undefined {
  if (type.kind === 'array') return index < (type.length ?? Infinity) ? type.item : undefined;
  return type.kind === 'tuple' ? type.items[index] : type.kind === 'json' ? type : undefined;
}

function listPattern(node: YamlList, type: Type, context: PatternContext): Pattern {
  const { items } = node;
  const fixed = type.kind === 'array' ? type.length : type.kind === 'tuple' ? type.items.length : undefined;
  if (fixed !== undefined && fixed !== items.length) {
    const hint = 'To check only some, give a mapping from their indexes, such as {0: …}.';
    context.diagnostics.error(node.location, `expected a list of ${count(fixed, 'item')}, got ${items.length}`, hint);
    return ANYTHING;
  }
  const hasLength = (value: Value): boolean => Array.isArray(value) && value.length === items.length;
  return guarded(
    requiring(node, type, `a list of ${count(items.length, 'item')}`, hasLength),
    allOf(items.map((item, index) => itemAt(index, compilePattern(item, itemType(type, index) as Type, context)))),
  );
}

function fieldPattern(node: YamlNode, field: Field, context: PatternContext): Pattern {
  const { name, type, omissible } = field;
  if (omissible && isNull(node)) {
    const pattern = equalTo(node, type.kind === 'optional' ? type : { kind: 'optional', item: type }, context);
    return part(name, pattern, (value) => (isFields(value) ? getField(value, name) : undefined));
  }
  return part(name, compilePattern(node, type, context), (value) => fieldValue(value, field));
}

/** Throws a ValueError for a key that no value of the type can have. */
function entryPattern({ key, value: node }: YamlEntry, type: Type, context: PatternContext): Pattern {
  if (type.kind === 'struct' || type.kind === 'union') {
    const fields = membersOf(type);
    const field = fields.find(({ name }) => name === key.text);
    if (!field) throw unknownField(key.text, fields, type.kind === 'struct' ? 'field' : 'branch');
    const pattern = fieldPattern(node, field, context);
    if (type.kind === 'struct') return pattern;
    const isChosen = (value: Value): boolean => isFields(value) && Object.hasOwn(value, field.name);
    return guarded(requiring(key, type, `the branch ${field.name}`, isChosen), pattern);
  }
  if (type.kind === 'map' && isScalar(type.key)) {
    const input = context.input(key, type.key);
    const pattern = compilePattern(node, type.value, context);
    if (input === undefined) return ANYTHING;
    const wanted = canonical(type.key, checkValue(type.key, input, context));
    return part(key.text, pattern, (value) =>
      value instanceof Map ? [...value].find(([held]) => canonical(type.key, held) === wanted)?.[1] : undefined,
    );
  }
  if (type.kind === 'json') {
    const name = textOf(context.input(key, { kind: 'string' }, (text) => text)) ?? key.text;
    return part(name, compilePattern(node, type, context), (value) =>
      isFields(value) ? getField(value, name) : Array.isArray(value) ? value[Number(name)] : undefined,
    );
  }
  const item = /^\d+$/.test(key.text) ? itemType(type, Number(key.text)) : undefined;
  if (item) return itemAt(Number(key.text), compilePattern(node, item, context));
  throw new ValueError(`a value of ${typeName(type)} has no part ${quote(key.text)}`, {
    hint: MATCHERS.has(`$${key.text}`) ? `Did you mean $${key.text}?` : undefined,
  });
}

function isMatcher({ key: { text } }: YamlEntry, type: Type): boolean {
  if (!text.startsWith('$')) return false;
  // Here any text may be a key, such as `$ref`.
  if (type.kind === 'map' || type.kind === 'json') return closest(text, MATCHERS.keys()) !== undefined;
  return type.kind !== 'struct' || !type.fields.some(({ name }) => name === text);
}

function mappingPattern(node: YamlMap, type: Type, context: PatternContext): Pattern {
  if (node.entries.length === 0 && type.kind !== 'struct') return equalTo(node, type, context);
  const matchers = node.entries.filter((entry) => isMatcher(entry, type));
  const parts = node.entries
    .filter((entry) => !isMatcher(entry, type))
    .map((entry) => located(entry.key, context.diagnostics, () => entryPattern(entry, type, context)) ?? ANYTHING);
  const whole = compileMatchers(matchers, type, context, (inner, its) => compilePattern(inner, its, context));
  const isThere = requiring(node, type, 'a value', (value) => value !== null);
  return guarded(isThere, allOf([whole, ...parts]));
}

/**
 * Reads what a value of the type should be like: a mapping names only the parts that matter, and may hold matchers.
 * What no value could fit is reported.
 */
export function compilePattern(node: YamlNode, type: Type, context: PatternContext): Pattern {
  if (type.kind === 'void') {
    const pattern = equalTo(node, type, context);
    return () => pattern(null);
  }
  const inner = type.kind === 'optional' && type.item.kind !== 'optional' ? type.item : type;
  if (node.kind === 'map' && inner.kind !== 'optional') return mappingPattern(node, inner, context);
  const hasItems = inner.kind === 'array' || inner.kind === 'tuple' || inner.kind === 'json';
  return node.kind === 'list' && hasItems ? listPattern(node, inner, context) : equalTo(node, type, context);
}
