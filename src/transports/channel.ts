import * as streams from 'node:stream';
import { RpccError } from '../model/errors.ts';
import type { Link } from '../model/link.ts';
import { reasonOf } from './reasons.ts';

export type Done = (error?: Error | null) => void;

/** What a transport provides. `createLink` makes of it a stream that keeps the promises of `Link`. */
export interface Channel {
  /** Not called again before `done`. */
  write(bytes: Buffer, done: Done): void;
  /** Stops or resumes the calls to `receive`. A channel starts out receiving. */
  setReading(isReading: boolean): void;
  /** Takes leave of the far end, after the last write. */
  finish?(): Promise<unknown>;
  /** Gives everything back to the system, without waiting for the far end. Called once. */
  release(): unknown;
}

/** Where a channel reports to, from the tick after its creation. */
export interface Inbox {
  receive(bytes: Uint8Array): void;
  /** The far end has gone. Only the first report counts. */
  hangUp(cause?: unknown): void;
}

const ignore = (): void => {};

export function lossError(name: string, cause: unknown): RpccError {
  if (cause instanceof RpccError) return cause;
  return new RpccError('connection', `lost the connection to ${name}: ${reasonOf(cause)}`, { cause });
}

export const closedError = (name: string): RpccError =>
  new RpccError('connection', `the connection to ${name} is closed`);

type StreamClass = new (
  name: string,
  packets: boolean,
  open: (inbox: Inbox) => Channel,
) => streams.Duplex & Pick<Link, 'close'>;

/** Made on first use, so that a call over a direct link does not load Node's streams. */
let ChannelStream: StreamClass | undefined;

const defineChannelStream = (): StreamClass =>
  class extends streams.Duplex implements Inbox {
    readonly #name: string;
    readonly #channel: Channel;
    #state: 'open' | 'closing' | 'gone' = 'open';
    #isReading = true;
    #openWrite: Done | undefined;
    #released: Promise<unknown> | undefined;
    #closed: Promise<void> | undefined;

    constructor(name: string, packets: boolean, open: (inbox: Inbox) => Channel) {
      super({ readableObjectMode: packets, autoDestroy: false });
      this.#name = name;
      // `close` follows every error, so a user that only waits for that is not brought down.
      this.on('error', ignore);
      this.#channel = open(this);
    }

    receive(bytes: Uint8Array): void {
      if (this.#state !== 'open' || this.push(bytes) || !this.#isReading) return;
      this.#isReading = false;
      this.#channel.setReading(false);
    }

    hangUp(cause?: unknown): void {
      if (this.#state === 'closing') this.destroy();
      if (this.#state !== 'open') return;
      this.#state = 'gone';
      // Destroying a stream drops what it holds, so that waits until all of it has been read.
      this.once('end', () => this.destroy(cause ? lossError(this.#name, cause) : undefined));
      this.push(null);
      if (this.listenerCount('close') > 0) this.read(0);
    }

    async close(signal: AbortSignal): Promise<void> {
      const giveUp = (): void => void this.destroy();
      if (signal.aborted || this.#state === 'gone') giveUp();
      signal.addEventListener('abort', giveUp);
      this.#closed ??= this.#endAndRelease();
      await this.#closed;
      signal.removeEventListener('abort', giveUp);
    }

    async #endAndRelease(): Promise<void> {
      if (!this.destroyed) {
        await new Promise((resolve) => {
          this.once('close', resolve);
          this.#discardInput();
          if (!this.writableEnded) this.end();
        });
      }
      await this.#released;
    }

    /** A far end that is stuck in a write of its own would never take our last bytes. */
    #discardInput(): void {
      if (this.#state !== 'open') return;
      this.#state = 'closing';
      this._read();
    }

    override _read(): void {
      if (this.#isReading || this.#state === 'gone') return;
      this.#isReading = true;
      this.#channel.setReading(true);
    }

    override _write(bytes: Buffer, _encoding: string, done: Done): void {
      // A write that fails is told so when the stream closes: telling it now would drop what is still to be read.
      this.#openWrite = done;
      if (this.#state === 'gone') return;
      this.#channel.write(bytes, (error) => {
        if (error) return this.hangUp(error);
        if (this.#openWrite !== done) return;
        this.#openWrite = undefined;
        done();
      });
    }

    override _final(done: Done): void {
      const finish = this.#state === 'gone' ? undefined : this.#channel.finish;
      this.#discardInput();
      const end = (): void => {
        done();
        this.destroy();
      };
      Promise.resolve(finish?.()).then(end, end);
    }

    override _destroy(error: Error | null, done: Done): void {
      this.#state = 'gone';
      const openWrite = this.#openWrite;
      this.#openWrite = undefined;
      this.#released = Promise.resolve(this.#channel.release()).catch(ignore);
      openWrite?.(error ?? closedError(this.#name));
      done(error);
    }
  };

export function createLink(name: string, carries: 'bytes' | 'packets', open: (inbox: Inbox) => Channel): Link {
  const packets = carries === 'packets';
  ChannelStream ??= defineChannelStream();
  const stream = new ChannelStream(name, packets, open);
  return { name, stream, packets, close: (signal) => stream.close(signal) };
}

export function closeAtOnce(link: Link): Promise<void> {
  return link.close(AbortSignal.abort());
}
