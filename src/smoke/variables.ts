import { ValueError, within } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import type { Type } from '../model/type.ts';
import { membersOf, presentType } from '../model/type.ts';
import type { PathStep, Value } from '../model/value.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { formatJson, isScalar } from '../values/format-json.ts';
import { Bare, pairsOf } from '../values/input.ts';
import { parseData } from '../values/parse-data.ts';
import { parseBool } from '../values/scalars.ts';
import { zeroValue } from '../values/zero.ts';

/** Text from `vars` or `--var`, or a saved value. While a file is checked, only the type of that is known. */
export type Variable =
  { readonly type?: undefined; readonly value: string } | { readonly type: Type; readonly value?: Value };

export const VARIABLE_NAME = /^[a-z_][\w-]*$/i;

const REFERENCE = /\$\$\{|\$\{([^}]*)(\})?/g;
// A reference travels through the reading of words and YAML as a mark, made of characters that Unicode keeps unassigned.
const MARKS = /\ufdd0([\w-]+)\ufdd1/g;
const WHOLE_MARK = /^\ufdd0([\w-]+)\ufdd1$|^\[\ufdd2([\w-]+)\]$/;
const LIST_ITEM_MARK = /^\ufdd2([\w-]+)$/;

const wordOf = (input: unknown): string | undefined =>
  input instanceof Bare ? input.text : typeof input === 'string' ? input : undefined;

/** Spells the marks in a message as the user wrote them. */
export const unmark = (text: string): string => text.replace(/(?:\ufdd0|\[\ufdd2)([\w-]+)[\ufdd1\]]/g, '$${$1}');

function textOf({ type, value = null }: Variable): string {
  if (!type || typeof value === 'string') return value as string;
  const json = formatJson(type, value);
  return json.startsWith('"') ? JSON.parse(json) : json;
}

function partOf<T>(step: PathStep, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw within(error, step);
  }
}

function typeUnder(type: Type, key: unknown): Type | undefined {
  if (type.kind === 'struct' || type.kind === 'union') {
    return membersOf(type).find(({ name }) => name === key)?.type;
  }
  return type.kind === 'map' ? type.value : type.kind === 'json' ? type : undefined;
}

function typeOfItem(type: Type, index: number): Type {
  if (type.kind === 'map') return { kind: 'tuple', items: [type.key, type.value] };
  if (type.kind === 'array' || type.kind === 'optional') return type.item;
  return (type.kind === 'tuple' && type.items[index]) || { kind: 'json' };
}

interface ResolveOptions {
  /** Makes all that is put in text, and changes that. */
  readonly quoting?: ((text: string) => string) | undefined;
  /** Reads bytes that are written as `@file`. The `@` must be the file's own, and no variable's. */
  readonly readFile?: (path: string) => Uint8Array;
}

/**
 * Puts the variables into one step, in two moves: `mark` finds the references, and `resolve` replaces them once
 * each has its place in a value. So what a variable holds is never read as words, flags or YAML.
 */
export class Substitution {
  /** The names that were referred to. */
  readonly used = new Set<string>();
  /** How often a zero has stood in for a value that is not known yet. */
  standIns = 0;
  private readonly variables: ReadonlyMap<string, Variable>;
  private readonly limits: Limits;

  constructor(variables: ReadonlyMap<string, Variable>, limits: Limits) {
    this.variables = variables;
    this.limits = limits;
  }

  mark(input: unknown): unknown {
    if (input instanceof Bare) return new Bare(this.markText(input.text), input.octal);
    if (Array.isArray(input)) return input.map((item, index) => partOf(index, () => this.mark(item)));
    if (typeof input === 'string') return this.markText(input);
    const pairs = pairsOf(input);
    return pairs
      ? new Map(pairs.map(([key, item]) => [this.mark(key), partOf(String(key), () => this.mark(item))]))
      : input;
  }

  markWords(words: readonly string[]): string[] {
    const marked: string[] = [];
    for (const word of words.map((text) => this.markText(text))) {
      const [, flag = '', name = ''] = /^(--[^=]+=)?\ufdd0([\w-]+)\ufdd1$/.exec(word) ?? [];
      const { type, value } = this.variables.get(name) ?? {};
      const kind = type && presentType(type).kind;
      const isList = type ? kind === 'array' : value?.startsWith('[');
      const isBool = type ? kind === 'bool' : parseBool(value) !== undefined && !/^\d*$/.test(value ?? '');
      // A list must look like one word that holds all items, and true or false like the value of its flag.
      if (isList) marked.push(`${flag}[\ufdd2${name}]`);
      else if (isBool && !flag && /^--[^=]+$/.test(marked.at(-1) ?? '')) marked.push(`${marked.pop()}=${word}`);
      else marked.push(word);
    }
    return marked;
  }

  resolve(type: Type, input: unknown, options: ResolveOptions = {}): unknown {
    const inner = type.kind === 'optional' && type.item.kind !== 'optional' ? type.item : type;
    const word = wordOf(input);
    if (word !== undefined) return this.resolveWord(type, input, word, options);
    if (Array.isArray(input)) {
      const list = input.length === 1 && this.variables.get(LIST_ITEM_MARK.exec(wordOf(input[0]) ?? '')?.[1] ?? '');
      if (list) return this.valueOf(list, type);
      return input.map((item, index) => partOf(index, () => this.resolve(typeOfItem(inner, index), item, options)));
    }
    const pairs = pairsOf(input)?.map(([key, item]): [unknown, unknown] => {
      const itemType = typeUnder(inner, key);
      if (!itemType) return [key, item];
      const keyType: Type = inner.kind === 'map' ? inner.key : { kind: 'string' };
      return [this.resolve(keyType, key), partOf(String(key), () => this.resolve(itemType, item, options))];
    });
    return pairs ? new Map(pairs) : input;
  }

  private markText(text: string): string {
    return text.replace(REFERENCE, (reference, name: string | undefined, close: string | undefined) => {
      if (name === undefined) return '${';
      const literally = 'For the text itself, write $${.';
      if (!close) throw new ValueError(`${quote(reference)} lacks its }`, { hint: literally });
      if (!this.variables.has(name)) {
        const near = suggest(name, this.variables.keys());
        const hint = near?.startsWith('Did') ? near : `Save it in an earlier step, or pass --var. ${literally}`;
        throw new ValueError(`there is no variable ${quote(name)}`, { hint });
      }
      this.used.add(name);
      return `\ufdd0${name}\ufdd1`;
    });
  }

  private resolveWord(type: Type, input: unknown, word: string, { quoting, readFile }: ResolveOptions): unknown {
    const [, name, listName] = WHOLE_MARK.exec(word) ?? [];
    const whole = this.variables.get(name ?? listName ?? '');
    if (whole && !quoting) return this.valueOf(whole, type);
    const known = [...word.matchAll(MARKS)].flatMap(([, each = '']) => this.variables.get(each) ?? []);
    if (known.some(({ value }) => value === undefined)) return this.standIn(type);
    const text = word.replace(MARKS, (mark, each: string) => {
      const variable = this.variables.get(each);
      return variable ? (quoting ?? String)(textOf(variable)) : mark;
    });
    if (readFile && presentType(type).kind === 'bytes' && /^@./s.test(word)) return readFile(text.slice(1));
    return known.length > 0 ? text : input;
  }

  private valueOf(variable: Variable, wanted: Type): unknown {
    const inner = presentType(wanted);
    if (!variable.type) {
      const isWord = isScalar(inner) || inner.kind === 'flags' || inner.kind === 'json';
      return isWord ? new Bare(variable.value) : parseData({ path: '--var', text: variable.value }, this.limits);
    }
    if (variable.value === undefined) return this.standIn(wanted);
    const isNumberAsText = inner.kind === 'string' && typeof variable.value === 'number';
    return isNumberAsText ? textOf(variable) : variable.value;
  }

  private standIn(type: Type): Value {
    this.standIns++;
    return zeroValue(type);
  }
}
