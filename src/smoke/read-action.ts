import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { refuseUnusable } from '../client/messages.ts';
import { parseOptionValue } from '../config/option-value.ts';
import { RpccError, ValueError } from '../model/errors.ts';
import { NOTHING_SAID } from '../model/message.ts';
import { allFunctions, functionLabel, type RpcFunction } from '../model/schema.ts';
import type { BytesType } from '../model/type.ts';
import type { Value } from '../model/value.ts';
import { findFunction } from '../project/find-function.ts';
import { bindCall } from '../project/overloads.ts';
import type { Diagnostics } from '../syntax/diagnostics.ts';
import { dataBound, messageFileReader } from '../syntax/read-bytes.ts';
import { readSource } from '../syntax/read-source.ts';
import type { YamlNode } from '../syntax/yaml.ts';
import { splitWords } from '../text/words.ts';
import { checkValue } from '../values/check.ts';
import { inputFromYaml, parseData } from '../values/parse-data.ts';
import { located, placeOf, textIn } from '../values/yaml-input.ts';
import { encodeRequest } from '../wire/encode-request.ts';
import type { CallAction, SendAction, Subject } from './step.ts';
import type { Substitution } from './variables.ts';

export interface StepContext extends Subject {
  readonly diagnostics: Diagnostics;
  readonly substitution: Substitution;
}

const BYTES: BytesType = { kind: 'bytes' };
/** The flags of a call that also mean something in a test. */
const CALL_FLAG = /^--(?:(start|stop|final)|(data|count|timeout)(?:=(.*))?)$/s;

function takeFlags(line: readonly string[]): { words: string[]; flags: Map<string, string> } {
  const rest = [...line];
  const words: string[] = [];
  const flags = new Map<string, string>();
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, bare, named, inline] = CALL_FLAG.exec(word) ?? [];
    if (bare) flags.set(bare, '');
    else if (named) flags.set(named, inline ?? rest.shift() ?? '');
    else words.push(word, ...(word === '--' ? rest.splice(0) : []));
  }
  return { words, flags };
}

/** A file that a test names is beside the test, or else where rpcc runs. */
function pathFrom(node: YamlNode, path: string): string {
  const beside = resolve(dirname(node.location.source.path), path);
  return existsSync(beside) ? beside : path;
}

function resolverFor(node: YamlNode, { substitution, limits }: StepContext): Substitution['resolve'] {
  return (type, input) => {
    const read = messageFileReader(limits);
    return substitution.resolve(type, input, { readFile: (path) => read(pathFrom(node, path)) });
  };
}

function refuseMisplacedFlags(fn: RpcFunction, flags: ReadonlyMap<string, string>): void {
  const label = functionLabel(fn);
  const forDevice = ['start', 'stop', 'count'].find((name) => flags.has(name));
  if (forDevice && !fn.deviceStreams)
    throw new ValueError(`--${forDevice} is for a stream from the device, and ${label} is none`);
  if (flags.has('final') && (!fn.clientStreams || fn.endless)) {
    throw new ValueError(`--final is for a finite stream from the client, and ${label} is none`);
  }
}

function flagValue(flags: ReadonlyMap<string, string>, name: string, kind: 'integer' | 'duration'): number | undefined {
  const text = flags.get(name);
  try {
    return text === undefined
      ? undefined
      : (parseOptionValue({ kind, describe: name, ...(kind === 'integer' && { min: 1 }) }, text) as number);
  } catch (error) {
    throw error instanceof ValueError ? error.within(`--${name}`) : error;
  }
}

/** Reads `call` and `with`. What is wrong inside `with` is reported there, and all else is thrown. */
export function readCall(node: YamlNode, given: YamlNode | undefined, context: StepContext): CallAction {
  const { contract, protocol, limits, substitution, diagnostics } = context;
  const line = splitWords(textIn(node) ?? '');
  if (!line) throw new ValueError('a quote is never closed', { hint: 'Close it, or put a backslash in front of it.' });
  const { words, flags } = takeFlags(substitution.markWords(line));
  const isName = allFunctions(contract.schema).some((fn) => (fn.service.words[0] ?? fn.name) === 'call');
  const { functions, rest } = findFunction(contract.schema, words.slice(words[0] === 'call' && !isName ? 1 : 0));
  let fn = functions[0] as RpcFunction;
  refuseMisplacedFlags(fn, flags);

  function bind(data: unknown): Value {
    const { standIns } = substitution;
    const bound = bindCall(functions, rest, { limits, data, readsFiles: false, resolve: resolverFor(node, context) });
    fn = bound.fn;
    refuseUnusable(fn);
    if (bound.doubt) diagnostics.warning(node.location, bound.doubt);
    if (substitution.standIns === standIns) encodeRequest(protocol, fn, bound.values);
    return bound.values;
  }

  function bindNode(data: YamlNode): Value {
    try {
      return bind(substitution.mark(inputFromYaml(data)));
    } catch (error) {
      if (!(error instanceof RpccError)) throw error;
      diagnostics.error(placeOf(error, data) ?? (rest.length > 0 ? node : data).location, error.message, error.hint);
      return null;
    }
  }

  function messages(): Value[] {
    const data = flags.get('data');
    if (data !== undefined && given) throw new ValueError('expected --data or with, got both');
    if (data === '-')
      throw new ValueError('a test does not read standard input', { hint: 'Give the arguments under with.' });
    if (given) return given.kind === 'list' && fn.clientStreams ? given.items.map(bindNode) : [bindNode(given)];
    if (data === undefined) return flags.has('stop') && rest.length === 0 ? [] : [bind(undefined)];
    const source = data.startsWith('@')
      ? readSource(pathFrom(node, data.slice(1)), undefined, dataBound(limits))
      : { path: '--data', text: data };
    return [bind(parseData(source, limits))];
  }

  // The function is known even if its arguments are wrong, so the rest of the step can still be checked.
  const input = located(node, diagnostics, messages) ?? [];
  const [count, timeout] = [flagValue(flags, 'count', 'integer'), flagValue(flags, 'timeout', 'duration')];
  return { kind: 'call', fn, input, final: flags.has('final'), stop: flags.has('stop'), count, timeout };
}

export function readSend(node: YamlNode, context: StepContext): SendAction {
  const { protocol, substitution } = context;
  if (protocol.kind === 'http') throw new ValueError('raw bytes cannot be sent over HTTP', { hint: 'Use call.' });
  const bytes = checkValue(BYTES, resolverFor(node, context)(BYTES, substitution.mark(textIn(node)))) as Uint8Array;
  if (bytes.length === 0 && substitution.standIns === 0) throw new ValueError('expected bytes to send, got none');
  const reading = protocol.read(bytes, 0, bytes.length, { from: 'client', conversation: NOTHING_SAID });
  return { kind: 'send', bytes, fn: reading.status === 'message' ? reading.message.fn : undefined };
}
