import { setTimeout as sleep } from 'node:timers/promises';
import { DeviceError } from '../model/errors.ts';
import type { Protocol } from '../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { LONGEST_DURATION } from '../text/duration.ts';
import { formatJson } from '../values/format-json.ts';
import { show } from '../values/pattern/context.ts';
import { each } from '../wire/iterables.ts';
import {
  type Answering,
  answersEach,
  type Behaviour,
  Ending,
  type MockCall,
  type MockContext,
  questionsOf,
  type RecordedCall,
} from './behaviour.ts';

const keyOf = (fn: RpcFunction, question: readonly Value[]): string =>
  question.map((values) => formatJson(fn.params, values)).join('\n');

/** A stream keeps the pace that it had. */
async function* play({ fn, answers, last }: RecordedCall, signal: AbortSignal): AsyncGenerator<Value> {
  for (const [index, { values, time = 0 }] of answers.entries()) {
    const pause = (time - (answers[index - 1]?.time ?? time)) * 1000;
    if (pause >= 1) await sleep(Math.min(pause, LONGEST_DURATION), undefined, { signal });
    yield values;
  }
  if (last?.kind === 'error') throw new Ending({ ...last, fn });
  if (!last && !answersEach(fn)) throw new Ending();
}

/** Answers as the device in a capture did. A request that repeats gets its answers in order, then the last again. */
export function replaying(
  path: string,
  all: readonly RecordedCall[],
  context: MockContext,
  protocol: Protocol,
): Behaviour {
  const recorded = new Map<RpcFunction, Map<string, RecordedCall[]>>();
  for (const call of all.toReversed()) {
    const byQuestion = recorded.get(call.fn) ?? new Map<string, RecordedCall[]>();
    const key = keyOf(call.fn, call.question);
    const calls = byQuestion.get(key) ?? [];
    calls.push(call);
    recorded.set(call.fn, byQuestion.set(key, calls));
  }

  function refuse(fn: RpcFunction, question: readonly Value[]): void {
    const [other] = recorded.get(fn)?.values().next().value ?? [];
    const shown = (values: readonly Value[]): string => show(fn.params, values[0]) + (values.length > 1 ? ' …' : '');
    context.warn({
      severity: 'warning',
      message: `${functionLabel(fn)} ${shown(question)} was never recorded in ${path}`,
      hint: other && `It was recorded with other arguments, such as ${shown(other.question)}.`,
    });
    if (!fn.oneWay)
      throw new DeviceError({ name: 'Error', ...protocol.faults[0], text: 'this call was never recorded' });
  }

  return async function* answer(call: MockCall, next: Answering): AsyncGenerator<Value> {
    const { fn, signal } = call;
    for await (const question of questionsOf(call)) {
      const calls = recorded.get(fn)?.get(keyOf(fn, question)) ?? [];
      const due = calls.length > 1 ? calls.pop() : calls[0];
      if (due) yield* play(due, signal);
      else if (fn.builtIn || fn.service.builtIn) yield* next({ ...call, input: each(question) });
      else refuse(fn, question);
    }
  };
}
