import { selectorOptions } from '../config/options.ts';
import { RpccError } from '../model/errors.ts';
import type { Option, OptionTable } from '../model/options.ts';
import type { Schema } from '../model/schema.ts';
import type { Field, Type } from '../model/type.ts';
import { getField } from '../model/value.ts';
import { fieldNamed, fieldsOf, wordCount } from '../project/arguments.ts';
import { findTarget, nextWords, shortName } from '../project/find-function.ts';
import { splitWords } from '../text/words.ts';
import type { Invocation } from './command.ts';
import { CALL_ENTRY, commandNamed } from './commands/names.ts';
import { flagNamesOf, GLOBAL_OPTIONS, splitLine } from './flags.ts';

/** Needs no quotes in any shell. The first test saves compiling the second, which takes milliseconds. */
const isSafeWord = (word: string): boolean => /^[\w.:/=+-]+$/.test(word) || /^[\p{L}\p{N}_.:/=+-]+$/u.test(word);

interface CompletionContext extends Pick<Invocation, 'loadCommand'> {
  /** Undefined if there is none, or it is broken. */
  schema(): Promise<Schema | undefined>;
  readonly profiles: readonly string[];
  /** What can start a line, besides the schema's services. */
  readonly commands: readonly string[];
}

/** The finished words of a line that is being typed, and the one under the cursor. */
export function wordsBeingTyped(line: string): { words: string[]; partial: string } {
  const marked = `${line}\0`;
  const words = splitWords(marked) ?? splitWords(`${marked}'`) ?? splitWords(`${marked}"`) ?? [];
  return { words: words.slice(0, -1), partial: words.at(-1)?.replace(/\0$/, '') ?? '' };
}

/** The names that a value of this type can be. */
export function valuesOf(type: Type | undefined): string[] {
  if (type?.kind === 'optional' || type?.kind === 'array') return type.item.kind === 'array' ? [] : valuesOf(type.item);
  if (type?.kind === 'enum' || type?.kind === 'flags') return type.members.map(({ name }) => name);
  return type?.kind === 'bool' ? ['true', 'false'] : [];
}

async function flagValues(name: string, option: Option, context: CompletionContext): Promise<readonly string[]> {
  if (option === selectorOptions.profile) return context.profiles;
  if (name === 'type') return (await context.schema())?.types.map((type) => type.name) ?? [];
  return option.choices ?? [];
}

/** The parameters that have no value yet, in the order that further words fill them. */
function openFields(fields: readonly Field[], words: readonly string[]): Field[] {
  const isName = (word: string | undefined): boolean => word?.startsWith('--') ?? false;
  const named = words.filter(isName).map((word) => fieldNamed(fields, word.slice(2).replace(/=.*/s, '')));
  let given = words.filter((word, index) => !isName(word) && !/^--[^=]+$/.test(words[index - 1] ?? '')).length;
  return fields.filter((field) => {
    if (named.includes(field)) return false;
    given -= wordCount(field);
    return given < 0;
  });
}

function callCandidates(schema: Schema, words: readonly string[], partial: string, flags: readonly string[]): string[] {
  const target = findTarget(schema, words);
  if (!target.isFunction) {
    const names = nextWords(target);
    return partial.startsWith('-')
      ? [...flags]
      : names.map((name) => (name.startsWith(partial) && partial ? name : shortName(name, names)));
  }
  const fields = target.functions.flatMap((fn) => fieldsOf(fn.params));
  const [, name, assigned = ''] = /^--([^=]+)(=)/.exec(partial) ?? /^--([^=]+)$/.exec(words.at(-1) ?? '') ?? [];
  const field = name === undefined ? undefined : fieldNamed(fields, name);
  if (field && (assigned || !partial.startsWith('--')))
    return valuesOf(field.type).map((value) => (assigned ? `--${name}=${value}` : value));
  const open = openFields(fields, target.rest);
  const parameters = open.map((one) => `--${one.name}`);
  if (partial.startsWith('-')) return parameters.some((one) => one.startsWith(partial)) ? parameters : [...flags];
  const values = valuesOf(open[0]?.type);
  return values.length > 0 ? values : parameters;
}

async function candidates(
  typed: readonly string[],
  partial: string,
  context: CompletionContext,
): Promise<readonly string[]> {
  const first = splitLine(typed, GLOBAL_OPTIONS).words[0];
  const entry = commandNamed(first);
  const command = first === undefined ? undefined : await context.loadCommand(entry ?? CALL_ENTRY);
  const table: OptionTable = { ...GLOBAL_OPTIONS, ...command?.options };
  const flags = flagNamesOf(table).map((name) => `--${name}`);
  const words = splitLine(typed, table).words.slice(entry ? 1 : 0);

  const [, name = '', assigned] = /^--([^=]+)(=)/.exec(partial) ?? /^--([^=]+)$/.exec(typed.at(-1) ?? '') ?? [];
  const option = getField(table, name);
  if (option && option.kind !== 'flag') {
    return (await flagValues(name, option, context)).map((value) => (assigned ? `--${name}=${value}` : value));
  }
  const takesNames = !command || command.takesCall || first === 'list' || first === 'describe';
  const schema = takesNames ? await context.schema() : undefined;
  if (partial.startsWith('-') && (!schema || words.length === 0)) return flags;
  const further = !command
    ? context.commands
    : first === 'describe' && words.length === 0
      ? (schema?.types ?? []).map((type) => type.name)
      : [];
  return [...(schema ? callCandidates(schema, words, partial, flags) : []), ...further];
}

/** The words that can stand where `partial` is being typed. Names from a schema that a shell would act on are left out. */
export async function complete(
  typed: readonly string[],
  partial: string,
  context: CompletionContext,
): Promise<string[]> {
  try {
    const all = await candidates(typed, partial, context);
    return [...new Set(all)].filter((word) => word.startsWith(partial) && isSafeWord(word));
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return [];
  }
}
