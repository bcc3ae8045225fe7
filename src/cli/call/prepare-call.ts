import { refuseUnusable } from '../../client/messages.ts';
import type { Messages } from '../../model/client.ts';
import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import type { OptionTable } from '../../model/options.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import type { Field } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { type ArgumentOptions, fieldsOf, readArguments, wordCount } from '../../project/arguments.ts';
import type { Target } from '../../project/find-function.ts';
import { bindCall } from '../../project/overloads.ts';
import { HeapWatch } from '../../syntax/heap.ts';
import { parseData } from '../../values/parse-data.ts';
import type { Invocation } from '../command.ts';
import { RESERVED_FLAGS } from '../flags.ts';
import { boundedInputLines, inputLines, linesOf, readData } from '../read-data.ts';

export const callOptions = {
  data: { kind: 'text', describe: 'all arguments as JSON or YAML: inline, @file, or - for standard input' },
  start: { kind: 'flag', default: false, describe: "start the device's stream, which is the default" },
  stop: { kind: 'flag', default: false, describe: "stop the device's stream" },
  final: { kind: 'flag', default: false, describe: 'mark the last message of a finite client stream' },
} as const satisfies OptionTable;

export interface PreparedCall {
  readonly fn: RpcFunction;
  /** One value unless the client streams. Those from standard input are read and checked as they come. */
  readonly input: Messages;
  /** The arguments as typed, if they need no `--data` and no file. */
  readonly words?: readonly string[] | undefined;
}

interface CallUse {
  readonly asReply?: boolean;
  /** All messages of a stream are read before any is used. */
  readonly holdsAll?: boolean;
}

function refuseMisplacedFlags(fn: RpcFunction, { settings }: Invocation): void {
  const { start, stop, final } = settings.read(callOptions);
  const refuse = (flag: string, kind: string): never => {
    const isParameter = fieldsOf(fn.params).some(({ name }) => name === flag);
    const hint = isParameter ? `Give the parameter ${flag} by position, or with --data.` : undefined;
    throw new RpccError('usage', `--${flag} is for ${kind}, and ${functionLabel(fn)} is none`, { hint });
  };
  if (start && stop) throw new RpccError('usage', '--start and --stop exclude each other');
  if ((start || stop) && !fn.deviceStreams) refuse(start ? 'start' : 'stop', 'a stream from the device');
  if (final && (!fn.clientStreams || fn.endless) && !settings.read({ reply: callOptions.final }).reply) {
    refuse('final', 'a finite stream from the client');
  }
}

/** `--timeout 5` is rpcc's flag also where the function has such a parameter, which is easily overlooked. */
function warnOfShadowed(fields: readonly Field[], words: readonly string[], { settings, warn }: Invocation): void {
  const isShort = words.length < fields.reduce((sum, field) => sum + wordCount(field), 0);
  if (!isShort || settings.read(callOptions).data !== undefined) return;
  for (const { name } of fields.filter((field) => RESERVED_FLAGS.has(field.name) && settings.hasFlag(field.name))) {
    const hint = `Give the parameter ${name} by position, or with --data.`;
    warn({ severity: 'warning', message: `--${name} is a flag of rpcc's, and does not set the parameter`, hint });
  }
}

function messageAt(fn: RpcFunction, line: Source, options: ArgumentOptions): Value {
  try {
    return readArguments(fn, [], { ...options, data: parseData(line, options.limits) });
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    throw new RpccError('usage', `${line.path}: ${error.message}`, { hint: error.hint, cause: error });
  }
}

async function* messagesIn(
  fn: RpcFunction,
  lines: Iterable<string> | AsyncIterable<string>,
  name: string,
  options: ArgumentOptions,
): AsyncGenerator<Value> {
  const heap = new HeapWatch(name);
  let number = 0;
  for await (const text of lines) {
    number++;
    heap.addItem();
    if (text.trim() !== '') yield messageAt(fn, { path: `${name}, line ${number}`, text }, options);
  }
}

function isLineByLine(text: string): boolean {
  let messages = 0;
  for (const line of linesOf(text)) {
    const content = line.trim();
    if (content === '') continue;
    if (!/^\{.*\}$/.test(content)) return false;
    messages++;
  }
  return messages > 1;
}

/** A file for a client stream holds one message, or one on each line. All are checked before any is sent. */
async function messagesInFile(fn: RpcFunction, source: Source, options: ArgumentOptions): Promise<Value[] | undefined> {
  if (!isLineByLine(source.text)) return undefined;
  const all: Value[] = [];
  for await (const values of messagesIn(fn, linesOf(source.text), source.path, options)) all.push(values);
  return all;
}

/** Reads and checks the arguments of the function that the words name. */
export async function prepareCall(
  target: Target,
  invocation: Invocation,
  { asReply = false, holdsAll = false }: CallUse = {},
): Promise<PreparedCall> {
  const { settings, flagNames: flags } = invocation;
  const fields = target.functions.flatMap((fn) => fieldsOf(asReply ? fn.returns : fn.params));
  const words = invocation.yieldFlags(fields).slice(target.path.length);
  const options = { limits: settings.read(limitOptions), flags, asReply };
  const { data, stop } = settings.read(callOptions);
  const first = target.functions[0] as RpcFunction;
  if (target.functions.every(({ unusable }) => unusable)) refuseUnusable(first);
  refuseMisplacedFlags(first, invocation);
  warnOfShadowed(fields, words, invocation);
  if (stop && words.length === 0) return { fn: first, input: [] };

  const takesMany = first.clientStreams && !asReply && words.length === 0;
  if (takesMany && data === '-') {
    // Over HTTP, the messages make one request.
    const isKept = holdsAll || (await invocation.project.protocol()).kind === 'http';
    const lines = (isKept ? boundedInputLines : inputLines)(invocation, options.limits);
    return { fn: first, input: messagesIn(first, lines, 'standard input', options) };
  }
  const source = data === undefined ? undefined : await readData(data, invocation, options.limits);
  const many = takesMany && source ? await messagesInFile(first, source, options) : undefined;
  if (many) return { fn: first, input: many };
  const parsed = source && parseData(source, options.limits);
  const { fn, values, doubt } = bindCall(target.functions, words, { ...options, data: parsed });
  refuseUnusable(fn);
  if (doubt) invocation.warn({ severity: 'warning', message: doubt });
  const standsAlone = !source && !words.some((word) => /(^|[=\s"'])@/.test(word));
  return { fn, input: [values], words: standsAlone ? words : undefined };
}
