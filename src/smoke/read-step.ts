import { faultNamed } from '../mock/names.ts';
import { type Fault, SourceError, ValueError } from '../model/errors.ts';
import type { Protocol } from '../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Type } from '../model/type.ts';
import type { PathStep, Value } from '../model/value.ts';
import { Diagnostics } from '../syntax/diagnostics.ts';
import { refuseEmptyKeys } from '../syntax/read-shaped.ts';
import type { Warn } from '../syntax/read-source.ts';
import { entryOf, type YamlEntry, type YamlMap, type YamlNode } from '../syntax/yaml.ts';
import { quote } from '../text/escape.ts';
import { count, listOf } from '../text/wording.ts';
import { inputFromYaml } from '../values/parse-data.ts';
import { parsePath, typeAt, valueAt } from '../values/path.ts';
import type { PatternContext } from '../values/pattern/context.ts';
import { compilePattern, fieldValue } from '../values/pattern/pattern.ts';
import { durationIn, located, textIn } from '../values/yaml-input.ts';
import { readCall, readSend, type StepContext } from './read-action.ts';
import type { Placed, Saving, Step, Subject } from './step.ts';
import { type Substitution, unmark, VARIABLE_NAME } from './variables.ts';

const ACTIONS = ['call', 'send', 'sleep'];
const ABOUT_THE_ANSWER = ['expect', 'expect_error', 'count', 'save'];
const RETRY_PAUSE = 100;

const placed = <T>(node: YamlNode | undefined, value: T | undefined): Placed<T> | undefined =>
  node && value !== undefined ? { value, location: node.location } : undefined;

function readAction(node: YamlMap, context: StepContext): Placed<Step['action']> | undefined {
  const { diagnostics } = context;
  const [first, second] = node.entries.filter(({ key }) => ACTIONS.includes(key.text));
  if (second)
    diagnostics.error(
      second.key.location,
      `expected one of ${listOf(ACTIONS)}, got two`,
      'Begin each step with a dash.',
    );
  if (!first) diagnostics.error(node.location, `expected ${listOf(ACTIONS)} in this step, got none`);
  if (!first || !entryOf(node, first.key.text)) return undefined;
  const { key, value } = first;
  const action = located(value, diagnostics, (): Step['action'] => {
    if (key.text === 'sleep') return { kind: 'sleep', duration: durationIn(value, diagnostics) ?? 0 };
    return key.text === 'send' ? readSend(value, context) : readCall(value, entryOf(node, 'with'), context);
  });
  return placed(value, action);
}

/** Why a key could check nothing in this step, if that is so. */
function objectionTo({ key, value }: YamlEntry, action: Step['action'], node: YamlMap): string | undefined {
  const name = key.text;
  if (name === 'name' || ACTIONS.includes(name)) return undefined;
  if (action.kind === 'sleep') return 'this step only sleeps';
  if (name === 'with' && action.kind === 'send') return 'this step sends raw bytes';
  if (!ABOUT_THE_ANSWER.includes(name)) return undefined;
  const { fn } = action;
  const isStream = action.kind === 'call' && fn?.deviceStreams;
  const isSilent = textIn(entryOf(node, 'count')) === '0';
  const isEmpty = value.kind === 'map' ? value.entries.length === 0 : value.kind === 'list' && value.items.length === 0;
  if (isEmpty && name === 'expect') return undefined;
  if (action.kind === 'call' && (action.stop || action.fn.oneWay)) return `${functionLabel(action.fn)} gets no answer`;
  if (name === 'count') {
    if (action.kind === 'send') return isSilent ? undefined : 'raw bytes get one answer, or with count: 0 none';
    return isStream ? undefined : `${functionLabel(action.fn)} is no stream from the device`;
  }
  if (name === 'expect_error') return isSilent && !isStream ? 'this step expects silence' : undefined;
  if (isSilent) return 'this step expects silence';
  if (!fn) return 'the bytes are no request of the schema, so the fields of their answer are unknown';
  return entryOf(node, 'expect_error') && !isStream ? 'this step expects an error' : undefined;
}

function readExpect(node: YamlNode, fn: RpcFunction, isStream: boolean, context: StepContext): Step['expect'] {
  const { substitution } = context;
  const patterns: PatternContext = {
    ...context,
    input(part: YamlNode, type: Type, quoting?: (text: string) => string): unknown {
      const { standIns } = substitution;
      const input = substitution.resolve(type, substitution.mark(inputFromYaml(part)), { quoting });
      return substitution.standIns === standIns ? input : undefined;
    },
  };
  const compile = (part: YamlNode): ReturnType<typeof compilePattern> => compilePattern(part, fn.returns, patterns);
  return placed(node, isStream && node.kind === 'list' ? node.items.map(compile) : compile(node));
}

function readCount(
  node: YamlMap,
  action: Step['action'],
  expect: Step['expect'],
  diagnostics: Diagnostics,
): Step['count'] {
  const given = entryOf(node, 'count');
  const call = entryOf(node, 'call');
  const amount =
    placed(given, Number(textIn(given))) ?? placed(call, action.kind === 'call' ? action.count : undefined);
  const isEndless = action.kind === 'call' && action.fn.endless && action.fn.deviceStreams && !action.stop;
  const listed =
    expect && Array.isArray(expect.value) ? { value: expect.value.length, location: expect.location } : undefined;
  if (amount && listed && listed.value > amount.value) {
    diagnostics.error(
      listed.location,
      `expected at most ${count(amount.value, 'message')} as count says, got ${listed.value}`,
    );
  }
  if (amount) return { ...amount, isWhole: amount.value === 0 };
  if (listed) return { ...listed, isWhole: !isEndless || listed.value === 0 };
  if (isEndless && !entryOf(node, 'expect_error')) {
    diagnostics.error(
      call?.location,
      `${functionLabel(action.fn)} never ends`,
      'Add count, or list its messages under expect.',
    );
  }
  return undefined;
}

function pickFrom(root: Type, reply: Value, path: readonly PathStep[]): Value | undefined {
  return path.reduce((outer: Value | undefined, step, depth) => {
    const type = typeAt(root, path.slice(0, depth));
    const field = type.kind === 'struct' ? type.fields.find(({ name }) => name === step) : undefined;
    return field ? fieldValue(outer, field) : valueAt(outer ?? null, [step]);
  }, reply);
}

function readSaving({ key, value }: YamlEntry, { returns }: RpcFunction): Saving {
  if (!VARIABLE_NAME.test(key.text))
    throw new ValueError(`expected a name of letters, digits and _, got ${quote(key.text)}`);
  const text = textIn(value) ?? '';
  const path = parsePath(text);
  return {
    name: key.text,
    type: typeAt(returns, path),
    path: { value: text, location: value.location },
    pick: (reply) => pickFrom(returns, reply, path),
  };
}

function expectedFault(word: string, protocol: Protocol): Fault {
  // Whatever stands between a client and an HTTP device may answer with a bare status.
  if (protocol.kind === 'http' && /^HTTP \d{3}$/.test(word)) return { name: word };
  const fault = faultNamed(word, protocol);
  return protocol.faults.includes(fault) ? fault : { ...fault, name: word };
}

function readParts(node: YamlMap, context: StepContext): Step | undefined {
  const { diagnostics, protocol } = context;
  const [error, save, within, retry] = ['expect_error', 'save', 'within', 'retry'].map((key) => entryOf(node, key));
  for (const mapping of [node, save, retry]) refuseEmptyKeys(mapping, diagnostics);
  const { value: action, location } = readAction(node, context) ?? {};
  if (!action || !location) return undefined;
  for (const entry of node.entries) {
    const objection = objectionTo(entry, action, node);
    if (objection) diagnostics.error(entry.key.location, `${entry.key.text} has no use here: ${objection}`);
  }
  const fn = action.kind === 'sleep' ? undefined : action.fn;
  const isAnswered = action.kind === 'send' || (action.kind === 'call' && !action.stop && !fn?.oneWay);
  const expectNode = isAnswered ? entryOf(node, 'expect') : undefined;
  const expect =
    fn && expectNode && readExpect(expectNode, fn, action.kind === 'call' && fn.deviceStreams === true, context);
  const deadline = placed(within, durationIn(within, diagnostics));
  if (deadline?.value === 0) diagnostics.error(deadline.location, 'nothing can come within no time');
  const saved = fn && save?.kind === 'map' ? save.entries : [];
  return {
    action,
    location,
    expect,
    error: placed(error, error && located(error, diagnostics, () => expectedFault(textIn(error) ?? '', protocol))),
    count: readCount(node, action, expect, diagnostics),
    savings: saved.flatMap((entry) => located(entry.value, diagnostics, () => fn && readSaving(entry, fn)) ?? []),
    within: deadline,
    retry: {
      times: Number(textIn(entryOf(retry, 'times')) ?? 0),
      every: durationIn(entryOf(retry, 'every'), diagnostics) ?? RETRY_PAUSE,
    },
  };
}

/** Reads a step whose shape is right. Throws a SourceError with all that does not fit the schema or the variables. */
export function readStep(node: YamlMap, subject: Subject, substitution: Substitution, warn?: Warn): Step {
  const diagnostics = new Diagnostics(warn);
  const step = readParts(node, { ...subject, diagnostics, substitution });
  try {
    diagnostics.throwIfErrors();
    return step as Step;
  } catch (error) {
    throw new SourceError(
      (error as SourceError).diagnostics.map((one) => ({
        ...one,
        message: unmark(one.message),
        hint: one.hint && unmark(one.hint),
      })),
    );
  }
}
