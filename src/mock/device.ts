import { once } from 'node:events';
import { DeviceError, type Fault, RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { Protocol } from '../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { messageOf } from '../text/wording.ts';
import {
  type Answering,
  type Behaviour,
  Ending,
  type MockCall,
  type MockContext,
  type MockObserver,
} from './behaviour.ts';
import { impaired } from './impairments.ts';
import { mockOptions } from './options.ts';
import { answerWithZeros } from './zero-behaviour.ts';

/** Gives the messages that a device sends for a call, apart from how they travel. Never fails. */
export type Device = (call: MockCall) => AsyncIterable<Message>;

/** In their order of rank. */
async function behavioursOf(context: MockContext, protocol: Protocol): Promise<Behaviour[]> {
  const { recording, settings, exported } = context;
  const { replies, handlers } = settings.read(mockOptions);
  const behaviours: Behaviour[] = [];
  if (exported) behaviours.push((await import('./handlers.ts')).handling(exported, 'handlers', context, protocol));
  if (replies) behaviours.push((await import('./replies.ts')).loadReplies(replies, context, protocol));
  if (handlers) behaviours.push(await (await import('./handlers.ts')).loadHandlers(handlers, context, protocol));
  if (recording) {
    behaviours.push((await import('./replay.ts')).replaying(recording.path, recording.calls, context, protocol));
  }
  return behaviours;
}

/** Whether only a mark on its last message can end the function's stream. */
function marksLast(fn: RpcFunction, protocol: Protocol): boolean {
  if (!fn.deviceStreams || fn.endless || fn.clientStreams || protocol.kind === 'http') return false;
  return !protocol.encode({ kind: 'reply', from: 'device', fn, id: protocol.callId?.(0), signal: 'end' });
}

async function* messagesOf(
  fn: RpcFunction,
  answers: AsyncIterable<Value>,
  protocol: Protocol,
): AsyncGenerator<Message> {
  const head = { from: 'device', fn } as const;
  // To mark the last message, each is held until the next is known.
  const holdsBack = marksLast(fn, protocol);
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

export async function createDevice(context: MockContext, protocol: Protocol): Promise<Device> {
  const { settings, warn } = context;
  if (protocol.kind === 'http' && settings.read(mockOptions)['mock-noise'] > 0) {
    throw new RpccError('usage', `${protocol.name} runs over HTTP, which takes no --mock-noise`);
  }
  const answersTo = (await behavioursOf(context, protocol)).reduceRight<Answering>(
    (next, behaviour) => (call) => behaviour(call, next),
    (call) => answerWithZeros(context, protocol, call),
  );

  /** A handler may name one of the protocol's errors by throwing an Error with that message. */
  function faultOf(error: unknown, fn: RpcFunction): Fault {
    const text = messageOf(error);
    const intended = error instanceof DeviceError ? error.fault : protocol.faults.find(({ name }) => name === text);
    if (intended) return intended;
    const hint = error instanceof RpccError ? error.hint : undefined;
    warn({ severity: 'warning', message: `the mock failed in ${functionLabel(fn)}: ${text}`, hint });
    return { name: 'Error', ...protocol.faults[0], text };
  }

  async function* answer(call: MockCall): AsyncGenerator<Message> {
    const { fn, signal } = call;
    try {
      yield* messagesOf(fn, answersTo(call), protocol);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Ending)) yield { kind: 'error', from: 'device', fn, fault: faultOf(error, fn) };
      else if (error.last) yield error.last;
      else if (fn.deviceStreams) await once(signal, 'abort');
    }
  }
  return impaired(answer, settings);
}

/** The device, telling the observer of each call once its first answer is known. */
export function reporting(device: Device, observer: MockObserver): Device {
  return async function* answer(call: MockCall): AsyncGenerator<Message> {
    const { fn } = call;
    let values: Value | undefined;
    let isReported = false;
    async function* input(): AsyncGenerator<Value> {
      for await (const next of call.input) {
        values ??= next;
        yield next;
      }
    }
    for await (const message of device({ ...call, input: input() })) {
      if (!isReported) observer.call?.({ fn, values, answer: message });
      isReported = true;
      yield message;
    }
    if (!isReported) observer.call?.({ fn, values });
  };
}
