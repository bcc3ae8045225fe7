import type { Messages } from '../model/client.ts';
import { DeviceError, RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';

/** What a message of the device's gives its caller. An error is thrown. */
export function valuesOf({ fault, values }: Partial<Message> = {}): Value {
  if (fault) throw new DeviceError(fault, values);
  return values === undefined ? {} : values;
}

export function refuseUnusable(fn: RpcFunction): void {
  if (fn.unusable) throw new RpccError('usage', `${functionLabel(fn)} cannot be called: ${fn.unusable}`);
}

export async function allMessages(input: Messages): Promise<Value[]> {
  const all: Value[] = [];
  for await (const values of input) all.push(values);
  return all;
}

export async function onlyMessage(fn: RpcFunction, input: Messages): Promise<Value> {
  const all = await allMessages(input);
  if (all.length !== 1) throw new RpccError('usage', `${functionLabel(fn)} takes one message, got ${all.length}`);
  return all[0] as Value;
}

/** With `final`, the last message is marked; each then waits until the next is known. */
export async function* markLast(input: Messages, final = false): AsyncGenerator<Pick<Message, 'values' | 'final'>> {
  let held: Value | undefined;
  for await (const values of input) {
    if (held !== undefined) yield { values: held };
    if (final) held = values;
    else yield { values };
  }
  if (held !== undefined) yield { values: held, final };
}
