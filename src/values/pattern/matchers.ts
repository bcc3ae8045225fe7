import { type FloatType, intType, type StringType, type Type, typeName } from '../../model/type.ts';
import { type Int, isFields, type Value } from '../../model/value.ts';
import type { YamlEntry, YamlNode } from '../../syntax/yaml.ts';
import { escapeText, quote } from '../../text/escape.ts';
import { toHex } from '../../text/hex.ts';
import { suggest } from '../../text/suggest.ts';
import { shortestFloat } from '../float.ts';
import { parseRegExp } from '../regexp.ts';
import { checkFloat, checkString, parseInteger } from '../scalars.ts';
import { located } from '../yaml-input.ts';
import { ANYTHING, allOf, type Pattern, type PatternContext, requiring } from './context.ts';

const NUMBERS: readonly Type['kind'][] = ['int', 'float'];

/** Each matcher, and the kinds of value that it can test besides JSON. */
export const MATCHERS: ReadonlyMap<string, readonly Type['kind'][]> = new Map([
  ['$min', NUMBERS],
  ['$max', NUMBERS],
  ['$near', NUMBERS],
  ['$by', NUMBERS],
  ['$matches', ['string', 'enum', 'guid', 'date', 'bytes']],
  ['$length', ['string', 'bytes', 'array', 'map', 'flags']],
]);

const NUMBER: FloatType = { kind: 'float', name: 'a bound', bits: 64 };
const TEXT: StringType = { kind: 'string' };
const LENGTH = intType('a length', 32, false);

const isNumber = (value: Value): value is Int => typeof value === 'number' || typeof value === 'bigint';
const isWhole = (value: Int): boolean => typeof value === 'bigint' || Number.isInteger(value);

function isNear(actual: Int, centre: Int, by: Int): boolean {
  if (isWhole(actual) && isWhole(centre)) {
    const gap = BigInt(actual) - BigInt(centre);
    return gap <= by && -gap <= by;
  }
  // In binary, 21.6 lies a hair more than 0.1 from 21.5.
  const slack = 2 * Number.EPSILON * (Math.abs(Number(centre)) + Number(by));
  return Math.abs(Number(actual) - Number(centre)) <= Number(by) + slack;
}

function lengthOf(value: Value | undefined): number | undefined {
  if (typeof value === 'string') return [...value].length;
  if (Array.isArray(value) || value instanceof Uint8Array) return value.length;
  return value instanceof Map ? value.size : isFields(value) ? Object.keys(value).length : undefined;
}

function numberIn(node: YamlNode | undefined, context: PatternContext): Int | undefined {
  if (!node) return undefined;
  return located(node, context.diagnostics, () => {
    const input = context.input(node, NUMBER);
    return input === undefined ? undefined : (parseInteger(input) ?? checkFloat(NUMBER, input));
  });
}

function boundsOf(given: ReadonlyMap<string, YamlNode>, type: Type, context: PatternContext): Pattern[] {
  const [min, max, near, by] = ['$min', '$max', '$near', '$by'].map((name) => numberIn(given.get(name), context));
  const refuse = (name: string, message: string): void => context.diagnostics.error(given.get(name)?.location, message);
  // A float is taken as it is printed, so that the float32 0.1 is at most 0.1.
  const printed = (value: Int): Int => (type.kind === 'float' ? shortestFloat(value as number, type.bits) : value);
  const bound = (name: string, expected: string, fits: (value: Int) => boolean): Pattern =>
    requiring(
      given.get(name) as YamlNode,
      type,
      expected,
      (value) => isNumber(value) && (fits(printed(value)) || fits(value)),
    );

  if (given.has('$near') && !given.has('$by')) refuse('$near', '$near needs $by, which says how near');
  if (given.has('$by') && !given.has('$near')) refuse('$by', '$by needs $near');
  if (by !== undefined && by < 0) refuse('$by', `expected a distance of 0 or more, got ${by}`);
  if (min !== undefined && max !== undefined && min > max)
    refuse('$max', `nothing is at least ${min} and at most ${max}`);
  return [
    min === undefined ? ANYTHING : bound('$min', `at least ${min}`, (value) => value >= min),
    max === undefined ? ANYTHING : bound('$max', `at most ${max}`, (value) => value <= max),
    near === undefined || by === undefined
      ? ANYTHING
      : bound('$near', `${near} ± ${by}`, (value) => isNear(value, near, by)),
  ];
}

function matching(node: YamlNode, type: Type, context: PatternContext): Pattern {
  const regExp = located(node, context.diagnostics, () => {
    const input = context.input(node, TEXT, (text) => text.replace(/[\\^$.*+?()[\]{}|-]/g, '\\$&'));
    return input === undefined ? undefined : parseRegExp(checkString(TEXT, input));
  });
  if (!regExp) return ANYTHING;
  return requiring(node, type, `a match for ${escapeText(String(regExp))}`, (value) =>
    value instanceof Uint8Array ? regExp.test(toHex(value)) : typeof value === 'string' && regExp.test(value),
  );
}

/** The tests that the `$` keys of a mapping make. `compile` reads the pattern for a length. */
export function compileMatchers(
  entries: readonly YamlEntry[],
  type: Type,
  context: PatternContext,
  compile: (node: YamlNode, type: Type) => Pattern,
): Pattern {
  const given = new Map<string, YamlNode>();
  for (const { key, value } of entries) {
    const kinds = MATCHERS.get(key.text);
    const refuse = (message: string, hint?: string): void => context.diagnostics.error(key.location, message, hint);
    if (!kinds) refuse(`there is no matcher ${quote(key.text)}`, suggest(key.text, MATCHERS.keys()));
    else if (type.kind === 'json' || kinds.includes(type.kind)) given.set(key.text, value);
    else refuse(`${key.text} cannot test a value of ${typeName(type)}`);
  }
  const patterns = boundsOf(given, type, context);
  const [matches, length] = [given.get('$matches'), given.get('$length')];
  if (matches) patterns.push(matching(matches, type, context));
  if (length) {
    const pattern = compile(length, LENGTH);
    patterns.push((value) =>
      pattern(lengthOf(value)).map((mismatch) => ({ ...mismatch, expected: `a length of ${mismatch.expected}` })),
    );
  }
  return allOf(patterns);
}
