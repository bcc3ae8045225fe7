export type Done = (error?: Error | null) => void;

/** What a transport provides. `createLink` makes of it a link that keeps the promises of `Link`. */
export interface Channel {
  /** Not called again before `done`. */
  write(bytes: Buffer, done: Done): void;
  /** Stops or resumes the calls to `receive`. A channel starts out receiving. */
  setReading(isReading: boolean): void;
  /** Shuts the sending half, after the last write. */
  end?(): void;
  /** Takes leave of the far end, after the last write. It bounds its own wait, and fails if bytes were left unsent. */
  finish?(): Promise<unknown>;
  /** Gives everything back to the system, without waiting for the far end. Called once. */
  release(): unknown;
  /** For a slow channel: the most bytes to hand it in one write, and the time that it may need to take them. */
  readonly pace?: { readonly slice: number; readonly sliceMs: number };
  otherReaders?(): Promise<string | undefined>;
}

/** Where a channel reports to, from the tick after its creation. */
export interface Inbox {
  /** How many chunks wait for the link's reader. */
  readonly backlog: number;
  receive(bytes: Uint8Array): void;
  /** The far end has shut its sending half. */
  receiveEnd(): void;
  /** The far end has gone. Only the first report counts. */
  hangUp(cause?: unknown): void;
}
