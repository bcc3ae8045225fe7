import type { Fields, Value } from '../model/value.ts';

export type { Fields, Value };

/** Settings under the names of their flags, as in a config: `{baud: 9600, timeout: '500ms', include: ['idl']}`. */
export type Settings = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

export interface CallOptions {
  /** Breaks the call off. A stream is stopped first. */
  readonly signal?: AbortSignal;
  /** Marks the last message of a client stream as the final one. */
  readonly final?: boolean;
}

export interface Frame {
  readonly offset: number;
  readonly length: number;
  readonly kind: 'request' | 'reply' | 'stream' | 'error' | 'junk';
  /** The words that call the function: `math add`. */
  readonly function?: string;
  readonly values?: Value;
}

/** An open connection. Nothing is ever sent twice. */
export interface Device {
  /** Calls a function by its words, such as `math add`, with its arguments by name. */
  call<Reply = Fields>(name: string, args?: unknown, options?: CallOptions): Promise<Reply>;
  /**
   * Yields the messages of a stream; leaving the loop stops it.
   * Where the client streams, `args` is an iterable of its messages.
   */
  stream<Message = Fields>(name: string, args?: unknown, options?: CallOptions): AsyncGenerator<Message, void>;
  /** Waits until all that was sent has left, and fails with a `connection` error if it cannot. */
  close(): Promise<void>;
}

export interface LoadedSchema {
  /** The words that call each function. */
  readonly functions: readonly string[];
  /** Without a URL, the one in the settings. */
  connect(url?: string, settings?: Settings): Promise<Device>;
  /** The bytes of a request; over HTTP, its body. */
  encode(name: string, args?: unknown): Uint8Array;
  /** Every byte is in exactly one frame. Without `from`, requests and replies are told apart by fit and order. */
  decode(bytes: Uint8Array, from?: 'client' | 'device'): Promise<Frame[]>;
  encodeValue(type: string, value: unknown): Uint8Array;
  decodeValue<Result = Value>(type: string, bytes: Uint8Array): Result;
}
