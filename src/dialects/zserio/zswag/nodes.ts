import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { entryOf, isNull, type YamlEntry, type YamlNode, type YamlScalar } from '../../../syntax/yaml.ts';
import { quote } from '../../../text/escape.ts';
import { suggest } from '../../../text/suggest.ts';
import { listOf } from '../../../text/wording.ts';

const KINDS = { scalar: 'text', list: 'a list', map: 'a mapping' } as const;

/** Reads YAML of a known shape. What does not fit is reported and then counts as absent, so that reading goes on. */
export class Nodes {
  readonly diagnostics: Diagnostics;

  constructor(diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
  }

  entries(node: YamlNode | undefined): readonly YamlEntry[] {
    return this.expect(node, 'map')?.entries ?? [];
  }

  items(node: YamlNode | undefined): readonly YamlNode[] {
    return this.expect(node, 'list')?.items ?? [];
  }

  texts(node: YamlNode | undefined): string[] {
    return this.items(node).flatMap((item) => this.expect(item, 'scalar')?.text ?? []);
  }

  /** The mapping under a key. */
  child(map: YamlNode | undefined, key: string): YamlNode | undefined {
    return this.expect(entryOf(map, key), 'map');
  }

  scalar(map: YamlNode | undefined, key: string): YamlScalar | undefined {
    return this.expect(entryOf(map, key), 'scalar');
  }

  required(map: YamlNode, key: string): YamlScalar | undefined {
    if (!entryOf(map, key)) this.diagnostics.error({ ...map.location, length: 1 }, `expected ${key} here, got nothing`);
    return this.scalar(map, key);
  }

  choice<T extends string>(node: YamlScalar | undefined, choices: readonly T[]): T | undefined {
    if (!node || choices.includes(node.text as T)) return node?.text as T | undefined;
    const hint = suggest(node.text, choices);
    this.diagnostics.error(node.location, `expected ${listOf(choices)}, got ${quote(node.text)}`, hint);
    return undefined;
  }

  integer(node: YamlScalar | undefined, min: number, max: number): number | undefined {
    const number = Number(node?.text);
    if (Number.isInteger(number) && number >= min && number <= max) return number;
    if (node) this.diagnostics.error(node.location, `expected an integer from ${min} to ${max}`);
    return undefined;
  }

  flag(map: YamlNode | undefined, key: string): boolean | undefined {
    const node = this.scalar(map, key);
    const word = this.choice(node && { ...node, text: node.text.toLowerCase() }, ['true', 'false']);
    return word && word === 'true';
  }

  expect<K extends YamlNode['kind']>(node: YamlNode | undefined, kind: K): (YamlNode & { kind: K }) | undefined {
    if (!node || node.kind === kind) return node as (YamlNode & { kind: K }) | undefined;
    this.diagnostics.error(
      node.location,
      `expected ${KINDS[kind]}, got ${isNull(node) ? 'nothing' : KINDS[node.kind]}`,
    );
    return undefined;
  }
}
