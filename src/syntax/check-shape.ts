import * as jsonSchema from '@cfworker/json-schema';
import { getField } from '../model/value.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { listOf } from '../text/wording.ts';
import type { Diagnostics } from './diagnostics.ts';
import { entriesOf, isNull, nodeAt, type YamlNode } from './yaml.ts';

/** A JSON Schema. Where a part has a `title`, errors say "expected <title>". */
export type Shape = jsonSchema.Schema;

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$|^0x[\da-f]+$/i;
const KINDS: Readonly<Record<string, string>> = {
  string: 'text',
  integer: 'an integer',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
};
/** These only sum up the faults of their parts. */
const SUMMARIES: ReadonlySet<string> = new Set(['properties', 'items', '$ref', 'allOf', 'if', 'false']);

/** The node as an editor sees it. A key without a value counts as absent. */
function toJson(node: YamlNode): unknown {
  if (node.kind === 'list') return node.items.map(toJson);
  if (node.kind === 'map') {
    const entries = node.entries.filter(({ value }) => !isNull(value));
    return Object.fromEntries(entries.map(({ key, value }) => [key.text, toJson(value)]));
  }
  if (isNull(node)) return null;
  if (!node.plain) return node.text;
  if (/^(true|false)$/i.test(node.text)) return node.text.toLowerCase() === 'true';
  return NUMBER.test(node.text) ? Number(node.text) : node.text;
}

function stepsOf(pointer: string): string[] {
  const steps = pointer.split('/').slice(1);
  return steps.map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'));
}

function shapeAt(root: Shape, steps: readonly string[]): Shape {
  return steps.reduce(
    (shape: Shape, step): Shape => (step === '$ref' ? shapeAt(root, stepsOf(shape.$ref as string)) : shape[step]),
    root,
  );
}

function describeNode(node: YamlNode): string {
  if (node.kind !== 'scalar') return node.kind === 'list' ? 'a list' : 'a mapping';
  return isNull(node) ? 'nothing' : quote(node.text);
}

function report(fault: jsonSchema.OutputUnit, node: YamlNode, shape: Shape, diagnostics: Diagnostics): void {
  const entries = entriesOf(node);
  if (fault.keyword === 'additionalProperties') {
    if (shape.additionalProperties !== false) return;
    const known = shape.properties ?? {};
    for (const { key } of entries.filter((entry) => getField(known, entry.key.text) === undefined)) {
      diagnostics.error(key.location, `there is no key ${quote(key.text)}`, suggest(key.text, Object.keys(known)));
    }
  } else if (fault.keyword === 'required') {
    const has = (name: string): boolean => entries.some(({ key, value }) => key.text === name && !isNull(value));
    const missing = (shape.required ?? []).filter((name) => !has(name));
    diagnostics.error(node.location, `expected ${listOf(missing, 'and')} here, got nothing`);
  } else {
    const choices = shape.enum?.filter((choice) => typeof choice === 'string');
    const kinds = [shape.type ?? []].flat().map((kind) => KINDS[kind] ?? kind);
    const expected = shape.title ?? listOf(choices ?? kinds);
    const hint = choices && node.kind === 'scalar' ? suggest(node.text, choices) : undefined;
    diagnostics.error(node.location, `expected ${expected}, got ${describeNode(node)}`, hint);
  }
}

/** Whether a scalar has a shape that is only an `enum`, or a `type` with bounds. This needs no validator. */
export function isScalarOf(node: YamlNode, { enum: choices, type, minimum, maximum }: Shape): boolean {
  if (node.kind !== 'scalar') return false;
  const value = toJson(node);
  if (choices) return choices.includes(value);
  const kinds: unknown[] = [type].flat();
  if (typeof value !== 'number') return kinds.includes(typeof value);
  const isOfKind = kinds.includes('number') || (kinds.includes('integer') && Number.isInteger(value));
  return isOfKind && value >= (minimum ?? -Infinity) && value <= (maximum ?? Infinity);
}

/** Validates YAML against a JSON Schema, and reports each fault at its place. */
export function checkShape(root: YamlNode, shape: Shape, diagnostics: Diagnostics): void {
  const { errors } = new jsonSchema.Validator(shape, '7', false).validate(toJson(root));
  for (const fault of errors) {
    if (SUMMARIES.has(fault.keyword) || /\/(any|one)Of\//.test(fault.keywordLocation)) continue;
    const rule = shapeAt(shape, stepsOf(fault.keywordLocation).slice(0, -1));
    report(fault, nodeAt(root, stepsOf(fault.instanceLocation)), rule, diagnostics);
  }
}
