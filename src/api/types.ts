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
  readonly kind: 'request' | 'reply' | 'stream' | 'error' | 'event' | 'junk';
  /** The words that call the function: `math add`. */
  readonly function?: string;
  readonly values?: Value;
}

export interface LiveFrame extends Frame {
  /** In seconds since 1970. */
  readonly time: number;
  readonly from?: 'client' | 'device';
  /** Counts a proxy's clients from 0, where each has a connection of its own. */
  readonly connection?: number;
  /** The offset of the request that began its call. */
  readonly request?: number;
  /** The name of an error. */
  readonly error?: string;
  /** What an error, a log event or junk says, if it is text. */
  readonly text?: string;
  /** Set on junk. */
  readonly bytes?: Uint8Array;
}

/** They are in place before the connection opens, so that a boot banner is not missed. */
export interface Listeners {
  onEvent?(name: string, values: Value | undefined): void;
  /** A line that the device printed or logged. */
  onText?(line: string): void;
  /** In place of the process's warnings about this connection. */
  onWarning?(message: string): void;
}

/** Yields the traffic until it is closed. Leaving the loop closes it. */
export interface Sniffer extends AsyncIterable<LiveFrame> {
  /** Where clients reach a proxy. */
  readonly url: string | undefined;
  close(): Promise<void>;
}

export interface MockOptions {
  /** What a module of handlers would export: `{math: {add: ({a, b}) => ({sum: a + b})}}`. */
  readonly handlers?: object;
  onCall?(name: string, args: Value | undefined): void;
}

export interface Mock {
  /** What a client connects to. */
  readonly url: string;
  /** Sends an event to every client that is connected. */
  emit(name: string, values?: unknown): void;
  close(): Promise<void>;
}

/** An open connection. Nothing is ever sent twice. */
export interface Device {
  /** Calls a function by its words, such as `math add`, with its arguments by name. */
  call<Reply = Fields>(name: string, args?: unknown, options?: CallOptions): Promise<Reply>;
  /**
   * Yields the messages of a stream; leaving the loop stops it.
   * The name of an event only listens for it. Where the client streams, `args` is an iterable of its messages.
   */
  stream<Message = Fields>(name: string, args?: unknown, options?: CallOptions): AsyncGenerator<Message, void>;
  /** Waits until all that was sent has left, and fails with a `connection` error if it cannot. */
  close(): Promise<void>;
}

export interface LoadedSchema {
  /** The words that call each function. */
  readonly functions: readonly string[];
  /** The names of what the device sends unasked. */
  readonly events: readonly string[];
  /** Without a URL, the one in the settings. */
  connect(url?: string, settings?: Settings, listeners?: Listeners): Promise<Device>;
  /** Listens to a port or, with the setting `listen`, stands between clients and the device. */
  sniff(url?: string, settings?: Settings): Promise<Sniffer>;
  /** Plays the device, by default on a free TCP port of this machine. */
  mock(listen?: string, settings?: Settings, options?: MockOptions): Promise<Mock>;
  /** The bytes of a request; over HTTP, its body. */
  encode(name: string, args?: unknown): Uint8Array;
  /** Every byte is in exactly one frame. Without `from`, requests and replies are told apart by fit and order. */
  decode(bytes: Uint8Array, from?: 'client' | 'device'): Promise<Frame[]>;
  encodeValue(type: string, value: unknown): Uint8Array;
  decodeValue<Result = Value>(type: string, bytes: Uint8Array): Result;
}
