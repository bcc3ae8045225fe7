import type { Location } from '../../model/source.ts';
import type { Documented } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { listOf } from '../../text/wording.ts';
import { commentAt } from './comments.ts';
import { type Data, describeData, get, isNothing, stringOf } from './data.ts';

export interface Named extends Documented {
  readonly name: string;
}

const IDENTIFIER = /^[A-Za-z_][A-Za-z0-9_]*$/;

function readText(node: Data, expected: string, diagnostics: Diagnostics): string | undefined {
  const text = stringOf(node);
  if (text !== undefined) return text;
  const hint = node.kind === 'scalar' ? 'Put it in quotes, so that YAML reads it as text.' : undefined;
  diagnostics.error(node.location, `expected ${expected}, got ${describeData(node)}`, hint);
  return undefined;
}

export function readName(node: Data, diagnostics: Diagnostics): Named | undefined {
  const name = readText(node, 'a name', diagnostics);
  if (name === undefined) return undefined;
  if (IDENTIFIER.test(name)) return { name, location: node.location };
  const hint = 'A name is made of letters, digits and underscores, and does not start with a digit.';
  diagnostics.error(node.location, `expected a name, got ${quote(name)}`, hint);
  return undefined;
}

/** One object of a definition. A value that is wrong is reported, and then reads as absent. */
export class Mapping {
  readonly node: Data;
  private readonly noun: string;
  private readonly diagnostics: Diagnostics;

  /** Refuses all but the `keys`, if those are given. */
  constructor(node: Data, noun: string, keys: readonly string[] | undefined, diagnostics: Diagnostics) {
    this.node = node;
    this.noun = noun;
    this.diagnostics = diagnostics;
    if (node.kind !== 'map') {
      diagnostics.error(node.location, `expected a mapping as the ${noun}, got ${describeData(node)}`);
    } else if (keys)
      for (const { location, message, hint } of this.unknownKeys(keys)) diagnostics.error(location, message, hint);
  }

  unknownKeys(keys: readonly string[]): { key: string; location?: Location; message: string; hint?: string }[] {
    if (this.node.kind !== 'map' || this.hasOnly(keys, this.node.entries)) return [];
    return [...this.node.entries]
      .filter(([key, { value }]) => !keys.includes(key) && !isNothing(value))
      .map(([key, entry]) => ({
        key,
        location: entry.key.location,
        message: `there is no key ${describeData(entry.key)} in this ${this.noun}`,
        hint: suggest(key, keys),
      }));
  }

  get(key: string): Data | undefined {
    return get(this.node, key);
  }

  /** Reports it unless one of the keys is there. */
  require(...keys: string[]): this {
    if (this.node.kind === 'map' && !keys.some((key) => this.get(key))) {
      const location = this.get('name')?.location ?? (this.node.location && { ...this.node.location, length: 1 });
      this.diagnostics.error(location, `this ${this.noun} has no ${listOf(keys)}`);
    }
    return this;
  }

  /** Its name, and the comment that goes with it. */
  head(): Named | undefined {
    const named = this.require('name').name('name');
    return named && { name: named.name, location: named.location, doc: commentAt(this.node.location) };
  }

  name(key: string): Named | undefined {
    const node = this.get(key);
    return node && readName(node, this.diagnostics);
  }

  text(key: string): string | undefined {
    const node = this.get(key);
    return node && readText(node, `text as ${key}`, this.diagnostics);
  }

  flag(key: string): boolean | undefined {
    const node = this.get(key);
    return node?.kind === 'scalar' && typeof node.value === 'boolean' ? node.value : this.refuse(key, 'true or false');
  }

  integer(key: string, min: number, max = Infinity, alternative = ''): number | undefined {
    const node = this.get(key);
    const value = node?.kind === 'scalar' ? node.value : undefined;
    if (typeof value === 'bigint' && value >= min && value <= max) return Number(value);
    return this.refuse(key, `${alternative}${max === Infinity ? `${min} or more` : `${min} to ${max}`}`);
  }

  choice(key: string, choices: readonly string[]): string | undefined {
    const text = stringOf(this.get(key));
    if (text !== undefined && choices.includes(text)) return text;
    return this.refuse(key, listOf(choices, 'or', choices.length));
  }

  list(key: string): readonly Data[] {
    const node = this.get(key);
    if (node?.kind !== 'list') return this.refuse(key, 'a list') ?? [];
    const items = node.items.filter((item) => !isNothing(item));
    if (items.length === 0) this.diagnostics.error(node.location, 'this list is empty', `Leave ${key} out.`);
    return items;
  }

  private hasOnly(keys: readonly string[], entries: ReadonlyMap<string, unknown>): boolean {
    return keys.reduce((known, key) => known + Number(entries.has(key)), 0) === entries.size;
  }

  private refuse(key: string, expected: string): undefined {
    const node = this.get(key);
    if (node) this.diagnostics.error(node.location, `expected ${expected} as ${key}, got ${describeData(node)}`);
  }
}
