import { RpccError, SourceError } from '../model/errors.ts';
import { allFunctions, type NamedType, type RpcFunction, refusalOf, type Schema } from '../model/schema.ts';
import { quote } from '../text/escape.ts';
import { closest, suggest } from '../text/suggest.ts';
import { listOf } from '../text/wording.ts';

/** Where some words lead. */
export interface Target {
  /** The words that were used up, in full. */
  readonly path: readonly string[];
  /** The overloads of one function, or all functions under a service or namespace. */
  readonly functions: readonly RpcFunction[];
  readonly isFunction: boolean;
  readonly rest: readonly string[];
}

const wordsOf = (fn: RpcFunction): string[] => [...fn.service.words, fn.name];

/** The names that a word stands for: itself, or those that it ends, after a package prefix. */
export function namesMatching(word: string, names: readonly string[]): string[] {
  return names.includes(word) ? [word] : names.filter((name) => name.endsWith(`.${word}`));
}

/** The words that can follow. */
export function nextWords({ path, functions }: Pick<Target, 'path' | 'functions'>): string[] {
  return [...new Set(functions.flatMap((fn) => wordsOf(fn)[path.length] ?? []))];
}

/** A name without its package, where that is enough. */
export function shortName(name: string, names: readonly string[]): string {
  const last = name.slice(name.lastIndexOf('.') + 1);
  return namesMatching(last, names).join() === name ? last : name;
}

function pick(word: string, names: readonly string[], what: string, others: readonly string[] = []): string {
  const [name, ...rivals] = namesMatching(word, names);
  if (name !== undefined && rivals.length === 0) return name;
  if (name !== undefined) throw new RpccError('usage', `${quote(word)} could be ${listOf([name, ...rivals])}`);
  const candidates = names.map((one) => (names.length > 500 ? one : shortName(one, names)));
  const all = [...candidates, ...others];
  // A near miss may be a command, but the list of what there is holds only the schema's names.
  const hint = suggest(word, closest(word, all) === undefined ? candidates : all);
  throw new RpccError('usage', `${what} ${quote(word)}`, { hint: hint ?? 'The schema declares none; see rpcc list.' });
}

/** Follows words down to a function, or as far as they go. `commands` are offered too if the first word is wrong. */
export function findTarget(schema: Schema, words: readonly string[], commands: readonly string[] = []): Target {
  let functions = allFunctions(schema);
  const path: string[] = [];
  for (const word of words) {
    if (word.startsWith('-')) break;
    const depth = path.length;
    const lack =
      depth > 0 ? `${path.join(' ')} has no function` : `there is no ${commands.length ? 'command or ' : ''}service`;
    const name = pick(word, nextWords({ path, functions }), lack, depth === 0 ? commands : []);
    path.push(name);
    functions = functions.filter((fn) => wordsOf(fn)[depth] === name);
    const ending = functions.filter((fn) => fn.service.words.length === depth);
    const goesOn = nextWords({ path, functions }).includes(words[depth + 1] as string);
    if (ending.length > 0 && !goesOn)
      return { path, functions: ending, isFunction: true, rest: words.slice(depth + 1) };
  }
  return { path, functions, isFunction: false, rest: words.slice(path.length) };
}

/** The same, but the words must name a function. */
export function findFunction(schema: Schema, words: readonly string[]): Target {
  const target = findTarget(schema, words);
  if (target.isFunction) return target;
  const after = target.path.length > 0 ? ` after ${target.path.join(' ')}` : '';
  const got = target.rest[0] === undefined ? 'nothing' : quote(target.rest[0]);
  const names = nextWords(target);
  const hint = names.length > 0 ? `Use ${listOf(names)}.` : 'The schema declares none; --type works on bare values.';
  throw new RpccError('usage', `expected ${after ? 'a function' : 'a service'}${after}, got ${got}`, { hint });
}

/** Says why, if the word names a type that is declared but cannot be used. */
export function refuseUnusableType({ unusableTypes = [] }: Schema, word: string): void {
  const unusable = unusableTypes.find(({ name }) => name === word);
  if (unusable) throw new SourceError([refusalOf(unusable, 'error')]);
}

/** A keyword may stand before the name, as in `struct point`. */
export function findType(schema: Schema, written: string): NamedType {
  const { types } = schema;
  const names = types.map(({ name }) => name);
  const word = names.includes(written) ? written : written.replace(/^(struct|union|enum) +/, '');
  for (const name of [written, word]) refuseUnusableType(schema, name);
  return types[names.indexOf(pick(word, names, 'there is no type'))] as NamedType;
}
