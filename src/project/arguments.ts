import { RpccError, SourceError, ValueError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import { type Field, presentType, type Type, typeName } from '../model/type.ts';
import type { Value } from '../model/value.ts';
import { messageFileReader } from '../syntax/read-bytes.ts';
import { quote } from '../text/escape.ts';
import { closest, suggest } from '../text/suggest.ts';
import { count, listOf } from '../text/wording.ts';
import { checkValue, isSkippable } from '../values/check.ts';
import { isScalar } from '../values/format-json.ts';
import { pairsOf } from '../values/input.ts';
import { parseData } from '../values/parse-data.ts';
import { parseBool, refuse } from '../values/scalars.ts';

export interface ArgumentOptions {
  readonly limits: Limits;
  /** What `--data` held, as input for `checkValue`. Words may add to it. */
  readonly data?: unknown;
  /** The command's own flags, to suggest for a mistyped one. */
  readonly flags?: readonly string[];
  /** Reads the arguments as the function's returns. */
  readonly asReply?: boolean;
  /** Whether bytes may be given as `@file`, as they may unless this is false. */
  readonly readsFiles?: boolean;
  /** Changes the input once each word has its place, so that what it puts in is never read as words. */
  readonly resolve?: (type: Type, input: unknown) => unknown;
}

/** The field that stands for a message that is no struct. */
const WHOLE = 'value';

export function fieldsOf(type: Type): readonly Field[] {
  if (type.kind === 'void') return [];
  return type.kind === 'struct' ? type.fields : [{ name: WHOLE, type }];
}

/** The field that `--name` means; dashes may stand for underscores. */
export function fieldNamed(fields: readonly Field[], name: string): Field | undefined {
  return (
    fields.find((field) => field.name === name) ?? fields.find((field) => field.name === name.replaceAll('-', '_'))
  );
}

const isFlag = (word: string | undefined): boolean => /^--[^\d\s.-]/.test(word ?? '');
const isList = (word: string | undefined): boolean => /^\s*\[/.test(word ?? '');

/** In lrpcc's syntax, a fixed array takes a word for each item. */
export const wordCount = ({ type }: Field): number => (type.kind === 'array' ? (type.length ?? 1) : 1);

class Binder {
  readonly given = new Map<unknown, unknown>();
  private readonly fields: readonly Field[];
  private readonly label: string;
  private readonly options: ArgumentOptions;

  constructor(label: string, type: Type, options: ArgumentOptions) {
    this.label = label;
    this.fields = fieldsOf(type);
    this.options = options;
    const { data } = options;
    if (data === undefined || (data === null && type.kind === 'struct')) return;
    const pairs =
      type.kind === 'struct' ? (pairsOf(data) ?? refuse('a mapping of the arguments', data)) : [[WHOLE, data]];
    for (const [name, input] of pairs) this.given.set(name, input);
  }

  bind(words: readonly string[]): void {
    const queue = [...words];
    const positional: string[] = [];
    for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
      if (word === '--') positional.push(...queue.splice(0));
      else if (isFlag(word)) this.bindNamed(word, queue);
      else positional.push(word);
    }
    this.bindPositional(positional);
  }

  private bindNamed(word: string, queue: string[]): void {
    const [, name = '', inline] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const field = fieldNamed(this.fields, name) ?? this.refuseFlag(name);
    if (this.given.has(field.name)) throw new RpccError('usage', `${field.name} is given twice`);
    const isSwitch = presentType(field.type).kind === 'bool' && parseBool(queue[0]) === undefined && queue[0] !== '_';
    if (inline === undefined && !isSwitch && (queue.length === 0 || isFlag(queue[0]))) {
      throw new RpccError('usage', `--${name}: expected a value (${typeName(field.type)}), got nothing`);
    }
    const first = inline ?? (isSwitch ? 'true' : (queue.shift() as string));
    const { type } = field;
    if (type.kind !== 'array' || isList(first) || (first === '_' && isSkippable(field))) {
      this.given.set(field.name, this.fieldInput(field, first));
      return;
    }
    const commaList = isScalar(type.item) && type.item.kind !== 'string' && first.includes(',');
    const end = queue.findIndex((next) => isFlag(next) || next === '--');
    const room = Math.min(end < 0 ? queue.length : end, inline === undefined ? (type.length ?? Infinity) - 1 : 0);
    const items = commaList ? first.split(',') : [first, ...queue.splice(0, room)];
    this.given.set(field.name, this.itemInputs(field.name, type.item, items));
  }

  private bindPositional(words: string[]): void {
    const open = this.fields.filter(({ name, namedOnly }) => !namedOnly && !this.given.has(name));
    const isSpelledOut = words.length === open.reduce((sum, field) => sum + wordCount(field), 0);
    const total = words.length;
    for (const field of open) {
      const { name, type } = field;
      if (words.length === 0) return;
      const isOneWord = isList(words[0]) && !(isSpelledOut && wordCount(field) > 1);
      if (type.kind === 'array' && !isOneWord && !(words[0] === '_' && isSkippable(field))) {
        const amount = type.length ?? (field === open.at(-1) ? words.length : 1);
        this.given.set(name, this.itemInputs(name, type.item, words.splice(0, amount)));
      } else {
        this.given.set(name, this.fieldInput(field, words.shift() as string));
      }
    }
    if (words.length === 0) return;
    const taken = total - words.length;
    const surplus = listOf(
      words.map((word) => quote(word)),
      'and',
    );
    throw new RpccError(
      'usage',
      `${this.label} takes ${count(taken, 'argument')} here, got ${total}: ${surplus} left over`,
      {
        hint: `See rpcc ${this.label} --help. Put quotes around a value that holds spaces.`,
      },
    );
  }

  private itemInputs(name: string, item: Type, words: readonly string[]): unknown[] {
    return words.map((word) => this.fieldInput({ name, type: item }, word));
  }

  private fieldInput(field: Field, word: string): unknown {
    const { name, type } = field;
    const isOptional = type.kind === 'optional' || field.omissible;
    if (isOptional && word === '_') return field.omissible ? undefined : null;
    if (isOptional && /^_+$/.test(word)) return word.slice(1);
    const inner = type.kind === 'optional' ? type.item : type;
    const isPlainWord = inner.kind === 'flags' ? !isList(word) : isScalar(inner);
    if (isPlainWord) return word;
    try {
      return parseData({ path: name, text: word }, this.options.limits, true);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const hint = "Write it as one quoted word of JSON or YAML, such as '{x: 1, tags: [a, b]}'.";
      throw new ValueError(`${error.message}: ${quote(word)}`, { hint }).within(name);
    }
  }

  private refuseFlag(name: string): never {
    const parameters = this.fields.map((field) => `--${field.name}`);
    const flags = (this.options.flags ?? []).map((flag) => `--${flag}`);
    const nearest = closest(name, [...parameters, ...flags]);
    const hint = nearest ? `Did you mean ${nearest}?` : suggest(name, parameters);
    throw new RpccError('usage', `${this.label} has no parameter or flag ${quote(`--${name}`)}`, {
      hint: `${hint ?? 'It takes no arguments.'} A value that starts with two dashes goes after --.`,
    });
  }
}

const messageType = (fn: RpcFunction, { asReply }: ArgumentOptions): Type => (asReply ? fn.returns : fn.params);

function bindAll(fn: RpcFunction, words: readonly string[], options: ArgumentOptions): Map<unknown, unknown> {
  const binder = new Binder(functionLabel(fn), messageType(fn, options), options);
  binder.bind(words);
  return binder.given;
}

function lacking(type: Type, given: ReadonlyMap<unknown, unknown>): Field[] {
  const fields = fieldsOf(type);
  // A misspelt name explains the gap better, and the check of the value reports that.
  const isMisspelt = [...given.keys()].some((name) => !fields.some((field) => field.name === name));
  return isMisspelt ? [] : fields.filter((field) => !given.has(field.name) && !isSkippable(field));
}

/** The parameters that the words leave without a value, for a prompt to ask for. */
export function missingArguments(fn: RpcFunction, words: readonly string[], options: ArgumentOptions): Field[] {
  return lacking(messageType(fn, options), bindAll(fn, words, options));
}

/** The checked value of a function's arguments, given by position, by name or as data. */
export function readArguments(fn: RpcFunction, words: readonly string[], options: ArgumentOptions): Value {
  const type = messageType(fn, options);
  const given = bindAll(fn, words, options);
  const missing = lacking(type, given).map((field) => `${field.name} (${typeName(field.type)})`);
  if (missing.length > 0) {
    const label = functionLabel(fn);
    throw new RpccError('usage', `${label} needs a value for ${listOf(missing, 'and')}`, {
      hint: `See rpcc ${label} --help.`,
    });
  }
  const input = type.kind === 'struct' ? given : given.get(WHOLE);
  return checkValue(type, options.resolve ? options.resolve(type, input) : input, {
    limits: options.limits,
    readFile: options.readsFiles === false ? undefined : messageFileReader(options.limits),
  });
}
