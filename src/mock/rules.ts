import type { Fault } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Message } from '../model/message.ts';
import type { Protocol } from '../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Type } from '../model/type.ts';
import { presentType } from '../model/type.ts';
import { getField, isFields, type Value } from '../model/value.ts';
import { Diagnostics } from '../syntax/diagnostics.ts';
import { readShaped, refuseEmptyKeys } from '../syntax/read-shaped.ts';
import { entryOf, type YamlList, type YamlNode } from '../syntax/yaml.ts';
import { checkValue, isSkippable } from '../values/check.ts';
import { inputFromYaml } from '../values/parse-data.ts';
import type { Pattern } from '../values/pattern/context.ts';
import { compilePattern } from '../values/pattern/pattern.ts';
import { durationIn, located, textIn } from '../values/yaml-input.ts';
import { zeroValue } from '../values/zero.ts';
import type { MockContext } from './behaviour.ts';
import { faultNamed, functionsNamed, unknownFunction } from './names.ts';
import { REPLIES_SHAPE } from './replies-shape.ts';

export interface Rule {
  readonly fn: RpcFunction;
  readonly when: Pattern | undefined;
  /** Absent if the rule only delays, or only fails. */
  readonly messages: readonly Value[] | undefined;
  /** An endless stream sends its one message again and again. */
  readonly repeats: boolean;
  readonly fault: Fault | undefined;
  readonly delay: number | undefined;
  /** How often it may still be used. */
  times: number;
}

/** The input, with zeros for the fields that it must have and lacks. */
function completed(type: Type, input: unknown, zero?: Value): unknown {
  const inner = presentType(type);
  if (inner.kind === 'array' && Array.isArray(input)) return input.map((item) => completed(inner.item, item));
  if (inner.kind !== 'struct' || !(input instanceof Map)) return input;
  const fields = new Map(input);
  for (const field of inner.fields) {
    const standIn = isFields(zero) ? getField(zero, field.name) : undefined;
    if (input.has(field.name)) fields.set(field.name, completed(field.type, input.get(field.name), standIn));
    else if (!isSkippable(field)) fields.set(field.name, standIn ?? zeroValue(field.type));
  }
  return fields;
}

/** Throws a ValueError for what fits its type but not the wire, such as a frame that is too long. */
function tryEncoding(content: Omit<Message, 'from'>, protocol: Protocol): void {
  const message: Message = { ...content, from: 'device' };
  if (protocol.kind === 'http') protocol.writeBody(message);
  else protocol.encode({ ...message, id: protocol.callId?.(0) });
}

function readRule(node: YamlNode, fn: RpcFunction, context: MockContext, protocol: Protocol): Rule {
  const diagnostics = new Diagnostics();
  const limits = context.settings.read(limitOptions);
  const [when, reply, error, text] = ['when', 'reply', 'error', 'text'].map((key) => entryOf(node, key));
  const label = functionLabel(fn);
  if (reply && fn.oneWay) diagnostics.error(reply.location, `${label} gets no reply`);
  if (reply && error && !fn.deviceStreams) diagnostics.error(error.location, 'expected reply or error, got both');
  if (text && !error) diagnostics.error(text.location, 'text goes with an error, and this rule has none');

  function messageIn(item: YamlNode): Value {
    const values = checkValue(
      fn.returns,
      completed(fn.returns, inputFromYaml(item), context.contract.zeroValue?.(fn.returns)),
      { limits },
    );
    tryEncoding({ kind: fn.deviceStreams ? 'stream' : 'reply', fn, values }, protocol);
    return values;
  }
  function faultIn(word: YamlNode): Fault {
    const fault = { ...faultNamed(textIn(word) ?? '', protocol), ...(text && { text: textIn(text) }) };
    tryEncoding({ kind: 'error', fn, fault }, protocol);
    return fault;
  }
  const items = reply?.kind === 'list' && fn.deviceStreams ? reply.items : reply && [reply];
  const rule = {
    fn,
    when: when && compilePattern(when, fn.params, { diagnostics, limits, input: (part) => inputFromYaml(part) }),
    messages: fn.oneWay ? undefined : items?.map((item) => located(item, diagnostics, () => messageIn(item)) ?? null),
    repeats: Boolean(fn.endless && !fn.clientStreams && reply && reply.kind !== 'list' && !error),
    fault: error && located(error, diagnostics, () => faultIn(error)),
    delay: durationIn(entryOf(node, 'delay'), diagnostics),
    times: Number(textIn(entryOf(node, 'times')) ?? Infinity),
  };
  diagnostics.throwIfErrors();
  return rule;
}

/** A rule for each overload that the node fits. Throws if it fits none. */
function readOverloads(node: YamlNode, name: string, context: MockContext, protocol: Protocol): Rule[] {
  const { schema } = context.contract;
  const functions = functionsNamed(name, schema);
  if (!functions[0]) throw unknownFunction(name, schema);
  const rules = functions.flatMap(
    (fn) => located(node, new Diagnostics(), () => readRule(node, fn, context, protocol)) ?? [],
  );
  return rules.length > 0 ? rules : [readRule(node, functions[0], context, protocol)];
}

/** Reads a `--replies` file. Throws a SourceError with all that does not fit the schema. */
export function readRules(path: string, context: MockContext, protocol: Protocol): Rule[] {
  const root = readShaped(path, REPLIES_SHAPE, context.settings.read(limitOptions), context.warn) as YamlList;
  const diagnostics = new Diagnostics();
  const rules = root.items.flatMap((node) => {
    const call = entryOf(node, 'call') as YamlNode;
    refuseEmptyKeys(node, diagnostics);
    return located(call, diagnostics, () => readOverloads(node, textIn(call) ?? '', context, protocol)) ?? [];
  });
  diagnostics.throwIfErrors();
  return rules;
}
