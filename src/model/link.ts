import type { Duplex } from 'node:stream';

/** The part of a stream that a client needs. */
export interface DirectStream {
  on(event: 'data', listener: (chunk: Uint8Array) => void): unknown;
  on(event: 'error', listener: (error: Error) => void): unknown;
  on(event: 'close', listener: () => void): unknown;
  write(bytes: Uint8Array, done?: (error?: Error | null) => void): unknown;
  pause(): unknown;
  resume(): unknown;
}

/** An open connection that moves bytes and knows nothing of schemas. */
export interface Link {
  /** For messages: the path or URL, without credentials. */
  readonly name: string;
  /**
   * Nothing is lost before the first reader attaches. A write's callback fires once the bytes are with the system.
   * When the far end goes, `close` is emitted, after all data that came and after an `error` if there was one.
   */
  readonly stream: Duplex;
  /** The same as `stream`, and instead of it, but quicker to set up. Listeners must be added at once. */
  direct?(): DirectStream;
  /** Each chunk is one whole message of the far end's, and each write one of ours (WebSocket, UDP). */
  readonly packets: boolean;
  /** Sends what is still queued and releases the connection; when `signal` fires, at once. Never fails. */
  close(signal: AbortSignal): Promise<void>;
}

/** Opens a link. Fails with a `connection` error that names the cure, or with the signal's reason. */
export type Dialer = (signal: AbortSignal) => Promise<Link>;

export interface Listener {
  /** What a client passes to `--url`. */
  readonly url: string;
  /** Stops listening and closes the links that are open. */
  close(): Promise<void>;
}
