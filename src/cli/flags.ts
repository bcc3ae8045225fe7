import * as yargsParser from 'yargs-parser';
import type { Flags } from '../config/configuration.ts';
import { expectation } from '../config/option-value.ts';
import { SETTINGS, selectorOptions } from '../config/options.ts';
import { RpccError } from '../model/errors.ts';
import type { Option, OptionTable } from '../model/options.ts';
import { getField } from '../model/value.ts';
import { recordOptions } from '../operations/options.ts';
import { quote } from '../text/escape.ts';
import { closest } from '../text/suggest.ts';

/** Flags of every command that no config holds. */
export const runOptions = {
  help: { kind: 'flag', alias: 'h', default: false, describe: 'show help for a command, service or function' },
  version: { kind: 'flag', default: false, describe: "show rpcc's version" },
  ...recordOptions,
} as const satisfies OptionTable;

export const GLOBAL_OPTIONS: OptionTable = { ...SETTINGS, ...selectorOptions, ...runOptions };

/** Scripts rely on these. A parameter wins over any other flag of its name, so that new flags break nothing. */
export const RESERVED_FLAGS: ReadonlySet<string> = new Set(
  `schema dialect protocol overlay ids openapi start stop final count from url baud header framing crc
  config profile demo timeout json trace echo data help`.split(/\s+/),
);

/** The table without the flags that give way to these parameters. */
export function withoutYielded(table: OptionTable, parameters: readonly { readonly name: string }[]): OptionTable {
  const spellings = parameters.flatMap(({ name }) => [name, name.replaceAll('_', '-')]);
  const yielded = spellings.filter((name) => Object.hasOwn(table, name) && !RESERVED_FLAGS.has(name));
  if (yielded.length === 0) return table;
  return Object.fromEntries(Object.entries(table).filter(([name]) => !yielded.includes(name)));
}

interface SplitLine {
  readonly names: ReadonlySet<string>;
  /** Parsed each time that it is read. */
  readonly flags: Flags;
  /** All else as typed, unknown flags and `--` too. */
  readonly words: readonly string[];
  /** The first flag that lacks its value. */
  readonly incomplete?: RpccError | undefined;
}

interface Spelling {
  readonly name: string;
  readonly option: Option;
  readonly value: string | undefined;
}

function readFlag(word: string, table: OptionTable): Spelling | undefined {
  const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  if (name !== undefined) {
    const negated = name.startsWith('no-') && value === undefined ? getField(table, name.slice(3)) : undefined;
    const option = getField(table, name);
    if (option) return { name, option, value };
    return negated?.kind === 'flag' ? { name: name.slice(3), option: negated, value: 'false' } : undefined;
  }
  const [, letter, attached] = /^-([a-zA-Z])=?(.+)?$/s.exec(word) ?? [];
  const found = letter === undefined ? undefined : Object.entries(table).find(([, { alias }]) => alias === letter);
  // As with compilers, only a folder may be joined to its letter; `-inf` and `-Infinity` are values.
  const isValue = attached !== undefined && (found?.[1].kind !== 'path' || /^-inf(inity)?$/i.test(word));
  return found && !isValue ? { name: found[0], option: found[1], value: attached } : undefined;
}

/** Takes the table's flags out of a command line. No text is changed on the way. */
export function splitLine(argv: readonly string[], table: OptionTable): SplitLine {
  const words: string[] = [];
  const spelled: string[] = [];
  const names = new Set<string>();
  let hasValues = false;
  let incomplete: RpccError | undefined;
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] as string;
    if (word === '--') {
      words.push(...argv.slice(index));
      break;
    }
    const flag = readFlag(word, table);
    if (!flag) {
      words.push(word);
      continue;
    }
    const { name, option } = flag;
    const next = argv[index + 1];
    const takesNext = flag.value === undefined && option.kind !== 'flag';
    if (takesNext && (next === undefined || (next.startsWith('--') && readFlag(next, table)))) {
      incomplete ??= new RpccError('usage', `--${name}: expected ${expectation(option)}, got nothing`);
      continue;
    }
    // yargs takes a value that starts with a dash for a flag, and strips quotes; joined and quoted, all survives.
    spelled.push(`--${name}="${takesNext ? argv[++index] : (flag.value ?? 'true')}"`);
    names.add(name);
    hasValues ||= takesNext || flag.value !== undefined;
  }
  return {
    names,
    words,
    incomplete,
    get flags(): Flags {
      // Switches leave nothing to parse, and the parser takes a while to load.
      return hasValues ? parseFlags(spelled, [...names]) : new Map([...names].map((name) => [name, ['true']]));
    },
  };
}

function parseFlags(spelled: string[], names: string[]): Flags {
  const configuration = { 'camel-case-expansion': false, 'dot-notation': false, 'boolean-negation': false };
  const parsed = yargsParser.default(spelled, { string: names, configuration });
  return new Map(names.map((name) => [name, [parsed[name]].flat()]));
}

/** The words of a command that takes no arguments by name: without `--`, and with no flag left among them. */
export function plainWords(words: readonly string[], flagNames: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const unknown = words.slice(0, end).find((word) => /^--?[a-z][\w-]*(=|$)/i.test(word));
  if (unknown === undefined) return words.toSpliced(end, 1);
  const name = unknown.replace(/=.*/s, '');
  const nearest = closest(name, flagNames);
  throw new RpccError('usage', `there is no flag ${quote(name)}`, {
    hint: nearest ? `Did you mean --${nearest}?` : 'Add --help to see the flags.',
  });
}

/** Each flag's name as it is typed. */
export function flagNamesOf(table: OptionTable): string[] {
  return Object.entries(table).map(([name, option]) => (option.default === true ? `no-${name}` : name));
}
