import { setTimeout as sleep } from 'node:timers/promises';
import type { Protocol } from '../model/protocol.ts';
import type { Value } from '../model/value.ts';
import { zeroValue } from '../values/zero.ts';
import { type MockCall, type MockContext, STREAM_INTERVAL_MS } from './behaviour.ts';

/** Answers what the protocol itself defines, and all else with zero values. */
export async function* answerWithZeros(
  { contract }: MockContext,
  protocol: Protocol,
  { fn, input, signal }: MockCall,
): AsyncGenerator<Value> {
  const zero = (): Value => (contract.zeroValue ?? zeroValue)(fn.returns);
  for await (const values of input) {
    const builtIn = protocol.answerBuiltIn?.(fn, values);
    if (builtIn) return yield* builtIn;
    if (fn.clientStreams && fn.deviceStreams) yield zero();
  }
  if (fn.oneWay || (fn.clientStreams && fn.deviceStreams)) return;
  yield zero();
  while (fn.endless) yield await sleep(STREAM_INTERVAL_MS, zero(), { signal });
}
