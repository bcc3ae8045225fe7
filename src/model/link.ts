/** Takes what a link receives. */
export interface LinkReader {
  data(bytes: Uint8Array): void;
  /** The far end will send no more, but may still listen. For a reader without this method, the link closes then. */
  ended?(): void;
  /** Called once, after all data. There is no error if either end closed the link in good order. */
  closed(error: Error | undefined): void;
}

/** An open connection that moves bytes and knows nothing of schemas. */
export interface Link {
  /** For messages: the path or URL, without credentials. */
  readonly name: string;
  /** Each chunk is one whole message of the far end's, and each write one of ours (WebSocket, UDP). */
  readonly packets: boolean;
  /** Nothing is lost before this is called. The reader replaces any earlier one, and is first called on a later tick. */
  read(reader: LinkReader): void;
  /**
   * `done` is called once the bytes are with the system, which may be at once. False means that enough is queued, and
   * that the writer should wait for `drained`. A link that is closed takes nothing, and tells `done` so.
   */
  write(bytes: Uint8Array, done?: (error?: Error | null) => void): boolean;
  /** Resolves when nothing is queued any more, or the link has closed. */
  drained(): Promise<void>;
  pause(): void;
  resume(): void;
  /** Shuts the sending half after what is queued, where the transport can. */
  end?(): void;
  /**
   * Drops what is unread, sends what is queued and releases the connection, in a bounded time. Fails with a
   * `connection` error if bytes that were accepted could not be sent. When `hurry` fires it ends at once, and does not fail.
   */
  close(hurry?: AbortSignal): Promise<void>;
  /** A sentence that names the other programs that have this port open, if there are any. */
  otherReaders?(): Promise<string | undefined>;
}

/** Opens a link. Fails with a `connection` error that names the cure, or with the signal's reason. */
export type Dialer = (signal: AbortSignal) => Promise<Link>;

export interface Listener {
  /** What a client passes to `--url`. */
  readonly url: string;
  /** Stops listening and closes the links that are open. */
  close(): Promise<void>;
}
