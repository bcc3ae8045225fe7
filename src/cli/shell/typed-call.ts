import type { Flags } from '../../config/configuration.ts';
import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import type { RpcFunction } from '../../model/schema.ts';
import { type Field, typeName } from '../../model/type.ts';
import { fieldsOf, missingArguments } from '../../project/arguments.ts';
import { findTarget } from '../../project/find-function.ts';
import type { Project } from '../../project/project.ts';
import { describeRange } from '../../render/type-text.ts';
import { escapeText } from '../../text/escape.ts';
import { splitWords } from '../../text/words.ts';
import { call } from '../commands/call.ts';
import { GLOBAL_OPTIONS, RESERVED_FLAGS, splitLine, withoutYielded } from '../flags.ts';
import { SHELL_COMMANDS } from './interpreter.ts';

/** What the prompt needs to know of a call before it runs. */
export interface TypedCall {
  readonly fn: RpcFunction;
  readonly flags: Flags;
  /** The first parameter that still needs a value. */
  readonly missing: Field | undefined;
}

/** Undefined if the words are no call, or a faulty one: running them reports that. */
export async function readTypedCall(argv: readonly string[], project: Project): Promise<TypedCall | undefined> {
  const table = { ...GLOBAL_OPTIONS, ...call.options };
  const { words } = splitLine(argv, table);
  const skipped = words[0] === 'call' ? 1 : 0;
  if (!skipped && SHELL_COMMANDS.includes(words[0] ?? '')) return undefined;
  try {
    const { functions, path, isFunction } = findTarget((await project.contract()).schema, words.slice(skipped));
    const [fn, overload] = functions;
    if (!fn || !isFunction) return undefined;
    const line = splitLine(argv, withoutYielded(table, fieldsOf(fn.params)));
    if (line.flags.has('help')) return undefined;
    const isAsked = !overload && !line.flags.has('data') && !line.flags.has('stop');
    const given = line.words.slice(skipped + path.length);
    const [missing] = isAsked ? missingArguments(fn, given, { limits: project.settings.read(limitOptions) }) : [];
    return { fn, flags: line.flags, missing };
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return undefined;
  }
}

/** `  a (int8_t: -128 to 127): ` */
export function questionFor({ name, type }: Field): string {
  return escapeText(`  ${name} (${[typeName(type), describeRange(type)].filter(Boolean).join(': ')}): `);
}

/** The line with a parameter's value added. */
export function withAnswer(argv: readonly string[], { name, type }: Field, answer: string): string[] {
  const isSpelledOut = type.kind === 'array' && !answer.trim().startsWith('[');
  const items = isSpelledOut ? (splitWords(answer) ?? []) : [type.kind === 'string' ? answer : answer.trim()];
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  if (RESERVED_FLAGS.has(name)) return [...argv, ...(end < argv.length ? [] : ['--']), ...items];
  return argv.toSpliced(end, 0, ...(isSpelledOut ? [`--${name}`, ...items] : [`--${name}=${items[0]}`]));
}
