import type { Chunk } from '../model/chunk.ts';
import type { AnnotatedMessage } from '../model/client.ts';
import type { Contract } from '../model/dialect.ts';
import type { Message } from '../model/message.ts';
import type { Settings } from '../model/options.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import type { Warn } from '../syntax/read-source.ts';

/** What a client asked, and what the device sent for it. */
export interface RecordedCall {
  readonly fn: RpcFunction;
  readonly question: Value[];
  /** The time is in seconds, where the capture has one. */
  readonly answers: { readonly values: Value; readonly time: number | undefined }[];
  /** The message that ended it, unless the client or the capture broke off first. */
  last?: Message;
}

export interface MockContext {
  readonly contract: Contract;
  readonly settings: Settings;
  readonly warn: Warn;
  /** A program's own handlers, in the form of a module's exports. */
  readonly exported?: object | undefined;
  /** What `--replay` names. */
  readonly recording?: { readonly path: string; readonly calls: readonly RecordedCall[] };
}

export interface MockCall {
  readonly fn: RpcFunction;
  /** The arguments: one value, or the messages of a client stream as they come. */
  readonly input: AsyncIterable<Value>;
  /** Fires when the client stops the stream, or goes. */
  readonly signal: AbortSignal;
}

/** A call, as far as it had come when its first answer was due. */
export interface CallReport {
  /** Absent if the request names no function of the schema. */
  readonly fn?: RpcFunction | undefined;
  /** The arguments, or the first message of a client stream. */
  readonly values?: Value | undefined;
  readonly answer?: Message | undefined;
}

export interface MockObserver {
  call?(report: CallReport): void;
  /** Every chunk of bytes as it passes, except over HTTP. Connections are counted from 0. */
  bytes?: ((chunk: Chunk) => void) | undefined;
  /** Every message, in either direction. */
  message?: ((annotated: AnnotatedMessage) => void) | undefined;
}

/** Answers a call with checked values: its reply, or its stream's messages. A DeviceError becomes an error message. */
export type Answering = (call: MockCall) => AsyncIterable<Value>;

/** One source of answers. It leaves to `next` what it has no answer to. */
export type Behaviour = (call: MockCall, next: Answering) => AsyncIterable<Value>;

/** Thrown to end the answers with exactly this message, or with none: a stream then stays open. */
export class Ending extends Error {
  readonly last: Message | undefined;

  constructor(last?: Message) {
    super('the answers end here');
    this.last = last;
  }
}

/** Between the messages of an endless stream. */
export const STREAM_INTERVAL_MS = 100;

/** Whether each message of the client's stream is answered by itself, and not the stream as a whole. */
export const answersEach = (fn: RpcFunction): boolean => Boolean(fn.clientStreams && (fn.deviceStreams || fn.oneWay));

/** The client's messages in the groups that get an answer. */
export async function* questionsOf({ fn, input }: MockCall): AsyncGenerator<Value[]> {
  const all: Value[] = [];
  for await (const values of input) {
    if (answersEach(fn)) yield [values];
    else all.push(values);
  }
  if (!answersEach(fn)) yield all;
}
