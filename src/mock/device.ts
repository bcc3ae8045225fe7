import { DeviceError, type Fault } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { Protocol } from '../model/protocol.ts';
import { functionLabel } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { messageOf } from '../text/wording.ts';
import type { Behaviour, MockCall, MockContext } from './behaviour.ts';
import { mockOptions } from './options.ts';
import { answerWithZeros } from './zero-behaviour.ts';

/** Gives the messages that a device sends for a call, apart from how they travel. Never fails. */
export type Device = (call: MockCall) => AsyncIterable<Message>;

async function behavioursOf(context: MockContext): Promise<Behaviour[]> {
  const { handlers } = context.settings.read(mockOptions);
  return handlers ? [await (await import('./handlers.ts')).loadHandlers(handlers, context)] : [];
}

async function* messagesOf({ fn }: MockCall, answers: AsyncIterable<Value>): AsyncGenerator<Message> {
  const head = { from: 'device', fn } as const;
  // A finite stream marks its last message, so each is held until the next is known.
  const holdsBack = fn.deviceStreams && !fn.endless && !fn.clientStreams;
  let held: Value | undefined;
  try {
    for await (const values of answers) {
      if (held !== undefined) yield { ...head, kind: 'stream', values: held };
      if (holdsBack) held = values;
      else yield { ...head, kind: fn.deviceStreams ? 'stream' : 'reply', values };
    }
  } catch (error) {
    if (held !== undefined) yield { ...head, kind: 'stream', values: held };
    throw error;
  }
  if (held !== undefined) yield { ...head, kind: 'stream', values: held, final: true };
  if (fn.deviceStreams && !fn.endless) yield { ...head, kind: 'reply', signal: 'end' };
}

/** A handler names one of the protocol's errors by throwing an Error with that message. */
function faultOf(error: unknown, { faults }: Protocol): Fault | undefined {
  return error instanceof DeviceError ? error.fault : faults.find(({ name }) => name === messageOf(error));
}

export async function createDevice(context: MockContext, protocol: Protocol): Promise<Device> {
  const behaviours = await behavioursOf(context);

  function answersTo(call: MockCall): AsyncIterable<Value> {
    for (const behaviour of behaviours) {
      const answers = behaviour(call);
      if (answers) return answers;
    }
    return answerWithZeros(context, protocol, call);
  }

  return async function* answer(call: MockCall): AsyncGenerator<Message> {
    try {
      yield* messagesOf(call, answersTo(call));
    } catch (error) {
      if (call.signal.aborted) return;
      const text = messageOf(error);
      const intended = faultOf(error, protocol);
      if (!intended)
        context.warn({ severity: 'warning', message: `the mock failed in ${functionLabel(call.fn)}: ${text}` });
      const fault = intended ?? { name: 'Error', ...protocol.faults[0], text };
      yield { kind: 'error', from: 'device', fn: call.fn, fault };
    }
  };
}
