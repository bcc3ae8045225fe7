import type { Fault } from './errors.ts';
import type { RpcFunction } from './schema.ts';
import type { Type } from './type.ts';
import type { Value } from './value.ts';

export type Side = 'client' | 'device';

/**
 * One thing that a side says. Every protocol is driven with the same sequences, and encodes as no bytes
 * whatever it has no form for:
 *
 *     call            → request {values}      ← reply {values}
 *     device stream   → request {values}      ← stream {values, final?}…   ← reply {signal: end}
 *     client stream   → request {signal: start}   → stream {values, final?}…   → request {signal: end}
 *                     then what the device answers, as in the two lines above, unless the function is one-way
 *
 * The client breaks off with `request {signal: stop}`. The device asks it to stop sending with
 * `stream {signal: stop}`, and may put an `error` in place of anything. It sends an `event` unasked, as part of no call.
 */
export interface Message {
  readonly kind: 'request' | 'reply' | 'stream' | 'error' | 'event';
  readonly from: Side;
  /** Absent where neither the message nor the conversation tells. */
  readonly fn?: RpcFunction | undefined;
  /** Pairs the messages of a call, in protocols that number their calls. */
  readonly id?: CallId | undefined;
  /** Of type `fn.params` from the client and `fn.returns` from the device, unless `type` is set. */
  readonly values?: Value | undefined;
  readonly type?: Type | undefined;
  /** The last message of a stream. */
  readonly final?: boolean | undefined;
  /** `start`, `end`, `stop`, or the name of a handshake step. */
  readonly signal?: string | undefined;
  /** Set on an `error`. */
  readonly fault?: Fault | undefined;
  /** Set on an `error` about a call that the schema lacks: noise that reached the device may have caused it. */
  readonly isForeign?: boolean | undefined;
  /** Set on an `event` that is shown as a line of the device's log: that line. */
  readonly log?: string | undefined;
}

export type CallId = number | string;

/** What has been said on a connection so far, for protocols whose messages do not explain themselves. */
export interface Conversation {
  /** The latest message from either side. */
  readonly last: Message | undefined;
  /** The request that began the open call with this id. */
  byId(id: CallId): Message | undefined;
  /** The earliest request that still awaits its answer. */
  oldest(): Message | undefined;
}

/** The type of a message's `values`, if it has any. */
export function payloadType({ type, fn, from }: Message): Type | undefined {
  return type ?? (from === 'client' ? fn?.params : fn?.returns);
}

/** For reading a message that stands alone. */
export const NOTHING_SAID: Conversation = { last: undefined, byId: () => undefined, oldest: () => undefined };

export function beginsCall({ kind, from, signal }: Message): boolean {
  return from === 'client' && kind === 'request' && (signal === undefined || signal === 'start');
}

export function endsCall({ kind, from, signal, final }: Message): boolean {
  if (from === 'client') return signal === 'stop';
  return kind === 'error' || final === true || (kind === 'reply' && (signal === undefined || signal === 'end'));
}

export function isHandshakeStep({ signal }: Message): boolean {
  return signal !== undefined && signal !== 'start' && signal !== 'end' && signal !== 'stop';
}

/** How `decode` and `sniff` list a message: the events that are log lines make one stream, of no function. */
export function asListed(message: Message): Message {
  const { from, log } = message;
  return log === undefined ? message : { kind: 'stream', from, log };
}
