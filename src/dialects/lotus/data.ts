import { type Limits, limitHint } from '../../model/limits.ts';
import type { Location } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { YamlNode, YamlScalar } from '../../syntax/yaml.ts';
import { quote } from '../../text/escape.ts';
import { formatScalar, resolvePlain, resolveTagged, type Scalar } from './scalars.ts';

/** A document as PyYAML holds it, with positions. What rpcc adds itself has none. */
export type Data = DataScalar | DataList | DataMap;

interface Node {
  readonly location?: Location | undefined;
  /** What it was read from; an anchor and its aliases share this. */
  readonly origin?: YamlNode | undefined;
}

export interface DataScalar extends Node {
  readonly kind: 'scalar';
  readonly value: Scalar;
}

export interface DataList extends Node {
  readonly kind: 'list';
  readonly items: readonly Data[];
}

export interface Entry {
  readonly key: DataScalar;
  readonly value: Data;
}

export interface DataMap extends Node {
  readonly kind: 'map';
  /** In order. A key that is a string is found under that string. */
  readonly entries: ReadonlyMap<string, Entry>;
}

type Literal = boolean | bigint | string | readonly Literal[] | { readonly [key: string]: Literal };

export function scalar(value: Scalar): DataScalar {
  return { kind: 'scalar', value };
}

export function fromLiteral(literal: Literal): Data {
  if (typeof literal !== 'object') return scalar(literal);
  if (Array.isArray(literal)) return { kind: 'list', items: literal.map(fromLiteral) };
  const entries = Object.entries(literal).map(([key, value]): [string, Entry] => [
    key,
    { key: scalar(key), value: fromLiteral(value) },
  ]);
  return { kind: 'map', entries: new Map(entries) };
}

/** Gives every scalar its type, and expands aliases. */
export function fromYaml(root: YamlNode, diagnostics: Diagnostics, limits: Limits): Data {
  function readScalar({ text, plain, tag, location }: YamlScalar): DataScalar {
    const value = tag ? resolveTagged(tag, text) : plain ? resolvePlain(text) : text;
    if (value === undefined) diagnostics.error(location, `cannot read ${quote(text)} with the tag ${quote(tag ?? '')}`);
    return { kind: 'scalar', value: value ?? null, location };
  }

  function read(node: YamlNode, depth: number): Data {
    if (node.kind === 'scalar') return readScalar(node);
    const { location } = node;
    if (depth > limits['max-depth']) {
      diagnostics.error(location, 'aliases nest this too deep', limitHint('max-depth'));
      diagnostics.throwIfErrors();
    }
    if (node.kind === 'list') {
      return { kind: 'list', items: node.items.map((item) => read(item, depth + 1)), location, origin: node };
    }
    const entries = new Map<string, Entry>();
    for (const entry of node.entries) {
      const key = readScalar(entry.key);
      // No source holds a NUL, so a key such as `true` cannot be taken for the string.
      const name = typeof key.value === 'string' ? key.value : `\0${formatScalar(key.value)}`;
      entries.set(name, { key, value: read(entry.value, depth + 1) });
    }
    return { kind: 'map', entries, location, origin: node };
  }

  return read(root, 0);
}

export function isNothing(node: Data): boolean {
  return node.kind === 'scalar' && node.value === null;
}

/** The value under a key, unless it is absent or null. */
export function get(node: Data | undefined, key: string): Data | undefined {
  const value = node?.kind === 'map' ? node.entries.get(key)?.value : undefined;
  return value && !isNothing(value) ? value : undefined;
}

/** The items of a list; none of anything else. */
export function itemsOf(node: Data | undefined): readonly Data[] {
  return node?.kind === 'list' ? node.items : [];
}

export function stringOf(node: Data | undefined): string | undefined {
  return node?.kind === 'scalar' && typeof node.value === 'string' ? node.value : undefined;
}

export function nameOf(node: Data): string | undefined {
  return stringOf(get(node, 'name'));
}

/** A copy with one value set. A key that is already there keeps its place. */
export function withEntry(map: DataMap, name: string, value: Data): DataMap {
  const key = map.entries.get(name)?.key ?? scalar(name);
  return { ...map, entries: new Map(map.entries).set(name, { key, value }) };
}

/** A list or a mapping with each child changed, or dropped for undefined. What stays the same is not copied. */
export function mapChildren<T extends Data>(node: T, change: (child: Data) => Data | undefined): T {
  if (node.kind === 'scalar') return node;
  if (node.kind === 'list') {
    const items = node.items.map((item) => change(item));
    if (items.every((item, index) => item === node.items[index])) return node;
    return { ...node, items: items.filter((item) => item !== undefined) };
  }
  let entries: Map<string, Entry> | undefined;
  node.entries.forEach((entry, name) => {
    const value = change(entry.value);
    if (value === entry.value) return;
    entries ??= new Map(node.entries);
    if (value) entries.set(name, { key: entry.key, value });
    else entries.delete(name);
  });
  return entries ? { ...node, entries } : node;
}

export function withoutNulls<T extends Data>(node: T): T {
  return mapChildren(node, (child) => (isNothing(child) ? undefined : withoutNulls(child)));
}

/** For "expected …, got …". */
export function describeData(node: Data): string {
  if (node.kind !== 'scalar') return node.kind === 'map' ? 'a mapping' : 'a list';
  const { value } = node;
  if (value === null) return 'nothing';
  if (typeof value === 'string') return quote(value);
  const noun = typeof value === 'boolean' ? 'boolean' : typeof value === 'object' ? 'date' : 'number';
  return `the ${noun} ${formatScalar(value)}`;
}
