import type { Chunk } from './chunk.ts';
import type { Message } from './message.ts';
import type { RpcFunction } from './schema.ts';
import type { Span } from './span.ts';
import type { Value } from './value.ts';

export interface CallOptions {
  /** Breaks the call off; it then throws the signal's reason. A stream is stopped first. */
  readonly signal?: AbortSignal | undefined;
  /** In milliseconds, for the reply or for each message of a stream. */
  readonly timeout?: number | undefined;
}

export interface StreamOptions extends CallOptions {
  /** Marks the client's last message as the final one, where the wire has such a mark. */
  readonly final?: boolean | undefined;
}

export type Messages = Iterable<Value> | AsyncIterable<Value>;

/** Makes calls with checked values. Nothing is ever sent twice. Failures are RpccErrors. */
export interface Caller {
  /** Calls a function that has no stream. A one-way function gives `{}`. */
  call(fn: RpcFunction, values: Value, options?: CallOptions): Promise<Value>;
  /**
   * Calls a function of any shape, and yields what the device sends. `input` is one value unless the client streams.
   * Leaving the loop early stops the stream.
   */
  stream(fn: RpcFunction, input: Messages, options?: StreamOptions): AsyncGenerator<Value, void>;
}

/** A connection to one device, opened on first use and again after it was lost. */
export interface Client extends Caller {
  /** Opens the connection now. */
  connect(options?: CallOptions): Promise<void>;
  /** Stops a device stream that an earlier run started. */
  stop(fn: RpcFunction, options?: CallOptions): Promise<void>;
  /** Sends bytes as they are, and gives the next message from the device, an error message too. */
  sendRaw(bytes: Uint8Array, options?: CallOptions): Promise<Message>;
  /** Fails if bytes that were accepted could not be sent. `interrupt` cuts the wait for them short. */
  close(interrupt?: AbortSignal): Promise<void>;
}

/** A message with its bytes, for the annotated view. */
export interface AnnotatedMessage {
  readonly message: Message;
  /** What the spans index. */
  readonly bytes: Uint8Array;
  readonly spans: readonly Span[];
  /** Lines to show above the fields, such as an HTTP head, with credentials hidden. */
  readonly notes?: readonly string[];
}

/** What a client has to tell besides results. */
export interface ClientObserver {
  /** Every chunk of bytes as it passes. */
  bytes?(chunk: Chunk): void;
  /** Every message, in either direction. Setting it makes the client record spans. */
  message?(annotated: AnnotatedMessage): void;
  /** A message from the device that is neither an event nor part of a call. */
  unasked?(message: Message): void;
  event?(message: Message): void;
  /** A line that the device printed, or logged as an event; not yet escaped. */
  text?(line: string): void;
  warning?(message: string): void;
  /** The connection was lost while no call was open. */
  disconnected?(): void;
}
