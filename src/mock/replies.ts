import { setTimeout as sleep } from 'node:timers/promises';
import { DeviceError } from '../model/errors.ts';
import type { Protocol } from '../model/protocol.ts';
import type { Value } from '../model/value.ts';
import { each } from '../wire/iterables.ts';
import {
  type Answering,
  type Behaviour,
  type MockCall,
  type MockContext,
  questionsOf,
  STREAM_INTERVAL_MS,
} from './behaviour.ts';
import { type Rule, readRules } from './rules.ts';

function fits({ when, times }: Rule, question: readonly Value[]): boolean {
  return times > 0 && (!when || question.some((values) => when(values).length === 0));
}

async function* follow(rule: Rule, call: MockCall, next: Answering): AsyncGenerator<Value> {
  const { messages, fault, delay } = rule;
  const wait = async (time = 0): Promise<void> => {
    if (time > 0) await sleep(time, undefined, { signal: call.signal });
  };
  rule.times--;
  for (const values of messages ?? []) {
    await wait(delay);
    yield values;
    while (rule.repeats) yield await wait(delay ?? STREAM_INTERVAL_MS).then(() => values);
  }
  if (messages && !fault) return;
  await wait(delay);
  if (fault) throw new DeviceError(fault);
  yield* next(call);
}

/** Answers each call by the first rule that fits it. */
export function loadReplies(path: string, context: MockContext, protocol: Protocol): Behaviour {
  const rules = readRules(path, context, protocol);
  return async function* answer(call: MockCall, next: Answering): AsyncGenerator<Value> {
    const own = rules.filter(({ fn }) => fn === call.fn);
    if (own.length === 0) return yield* next(call);
    for await (const question of questionsOf(call)) {
      const rule = own.find((candidate) => fits(candidate, question));
      const asked = { ...call, input: each(question) };
      yield* rule ? follow(rule, asked, next) : next(asked);
    }
  };
}
