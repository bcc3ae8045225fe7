// Node's streams would do this job, but loading them takes an eighth as long as Node does to start.
import { RpccError } from '../model/errors.ts';
import type { Link, LinkReader } from '../model/link.ts';
import { count } from '../text/wording.ts';
import type { Channel, Done, Inbox } from './channel.ts';
import { reasonOf } from './reasons.ts';

/** Past this many waiting bytes, in either direction, their source is asked to stop. */
const MOST_WAITING = 16 * 1024;
/** A long write goes in slices, so that closing can tell a slow far end from one that is stuck. */
const SLICE = 64 * 1024;
/** Closing gives up on a far end that takes nothing for this long. */
export const STALL_MS = 2000;

const ignore = (): void => {};
/** Empty packets must fill a queue too. */
const weightOf = (bytes: Uint8Array): number => bytes.length || 1;

function lossError(name: string, cause: unknown): RpccError {
  if (cause instanceof RpccError) return cause;
  return new RpccError('connection', `lost the connection to ${name}: ${reasonOf(cause)}`, { cause });
}

class ChannelLink implements Link, Inbox {
  readonly name: string;
  readonly packets: boolean;
  readonly end: Link['end'];
  readonly otherReaders: Link['otherReaders'];
  readonly #channel: Channel;
  #state: 'open' | 'closing' | 'gone' = 'open';
  /** What ended the link, for its reader. */
  #loss: RpccError | undefined;
  /** Why bytes that were accepted were not sent, for `close`. */
  #unsent: RpccError | undefined;
  #released: Promise<unknown> | undefined;
  #onReleased = ignore;
  #closed: Promise<void> | undefined;

  #reader: LinkReader | undefined;
  #held: Uint8Array[] = [];
  #heldWeight = 0;
  #isPaused = false;
  #isReading = true;
  #farEnd: 'sending' | 'ended' | 'reported' = 'sending';
  #hasReportedClose = false;

  readonly #writes: { bytes: Buffer; readonly done: Done }[] = [];
  #queuedWeight = 0;
  #isWriting = false;
  #isEnding = false;
  #drainWaiters: (() => void)[] = [];
  #stall: NodeJS.Timeout | undefined;

  constructor(name: string, packets: boolean, open: (inbox: Inbox) => Channel) {
    this.name = name;
    this.packets = packets;
    this.#channel = open(this);
    this.end = this.#channel.end && ((): void => this.#end());
    this.otherReaders = this.#channel.otherReaders;
  }

  get backlog(): number {
    return this.#held.length;
  }

  receive(bytes: Uint8Array): void {
    if (this.#state !== 'open') return;
    if (this.#reader && !this.#isPaused && this.#held.length === 0) {
      this.#reader.data(bytes);
      return;
    }
    this.#held.push(bytes);
    this.#heldWeight += weightOf(bytes);
    if (this.#heldWeight >= MOST_WAITING) this.#setReading(false);
  }

  receiveEnd(): void {
    this.#farEnd = 'ended';
    this.#deliverSoon();
  }

  hangUp(cause?: unknown): void {
    if (this.#state === 'gone') return;
    const error = cause ? lossError(this.name, cause) : undefined;
    if (this.#state === 'open') this.#loss = error;
    this.#release(error?.message ?? 'the other end hung up');
  }

  read(reader: LinkReader): void {
    this.#reader = reader;
    this.#deliverSoon();
  }

  pause(): void {
    this.#isPaused = true;
  }

  resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#deliverSoon();
  }

  write(bytes: Uint8Array, done: Done = ignore): boolean {
    if (this.#state !== 'open' || this.#isEnding) {
      process.nextTick(done, this.#writeError());
      return false;
    }
    this.#writes.push({ bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), done });
    this.#queuedWeight += weightOf(bytes);
    this.#sendWaiting();
    return this.#queuedWeight < MOST_WAITING;
  }

  drained(): Promise<void> {
    // Even with nothing to wait for, a writer's loop has to leave the news of a closing its turn.
    return new Promise((resolve) =>
      this.#writes.length > 0 ? this.#drainWaiters.push(resolve) : setImmediate(resolve),
    );
  }

  async close(hurry?: AbortSignal): Promise<void> {
    const giveUp = (): void => this.#release('closing was cut short');
    if (hurry?.aborted) giveUp();
    hurry?.addEventListener('abort', giveUp);
    this.#closed ??= this.#sendAndRelease();
    await this.#closed;
    hurry?.removeEventListener('abort', giveUp);
    if (this.#unsent && !hurry?.aborted) throw this.#unsent;
  }

  async #sendAndRelease(): Promise<void> {
    this.#held = [];
    if (this.#state === 'open') {
      this.#state = 'closing';
      // A far end that is stuck in a write of its own would never take our last bytes.
      this.#setReading(true);
      const patience = STALL_MS + (this.#channel.pace?.sliceMs ?? 0);
      if (this.#writes.length > 0) this.#stall = setTimeout(() => this.#release('it takes no more'), patience);
      await new Promise<void>((resolve) => {
        this.#onReleased = resolve;
        this.#sendWaiting();
      });
    }
    await this.#released;
    await new Promise((resolve) => process.nextTick(resolve));
    this.#deliver();
  }

  #release(reason: string): void {
    if (this.#state === 'gone') return;
    this.#state = 'gone';
    clearTimeout(this.#stall);
    const writes = this.#writes;
    const length = writes.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (writes.length > 0) {
      this.#unsent = new RpccError(
        'connection',
        `cannot send the last ${count(length, 'byte')} to ${this.name}: ${reason}`,
        {
          hint: 'Check that the device is running and reads what it is sent.',
        },
      );
    }
    this.#released = Promise.resolve(this.#channel.release()).catch(ignore);
    this.#onReleased();
    process.nextTick(() => {
      for (const { done } of writes.splice(0)) done(this.#writeError());
      this.#wakeWriters();
      this.#deliver();
    });
  }

  #writeError(): RpccError {
    return this.#loss ?? new RpccError('connection', `the connection to ${this.name} is closed`);
  }

  #setReading(isReading: boolean): void {
    if (this.#state === 'gone' || isReading === this.#isReading) return;
    this.#isReading = isReading;
    this.#channel.setReading(isReading);
  }

  /** A reader is never called from within its own call to the link. */
  #deliverSoon(): void {
    process.nextTick(() => this.#deliver());
  }

  #deliver(): void {
    while (this.#reader && !this.#isPaused && this.#held.length > 0) {
      const bytes = this.#held.shift() as Uint8Array;
      this.#heldWeight -= weightOf(bytes);
      this.#reader.data(bytes);
    }
    if (!this.#reader || this.#held.length > 0 || this.#hasReportedClose) return;
    this.#setReading(true);
    if (this.#state === 'gone' && this.#writes.length === 0) {
      this.#hasReportedClose = true;
      this.#reader.closed(this.#loss);
    } else if (this.#state === 'open' && this.#farEnd === 'ended') {
      this.#farEnd = 'reported';
      if (this.#reader.ended) this.#reader.ended();
      else this.hangUp();
    }
  }

  #end(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    const shut = (): unknown => this.#state === 'open' && this.#channel.end?.();
    if (this.#writes.length > 0) this.#drainWaiters.push(shut);
    else shut();
  }

  #wakeWriters(): void {
    if (this.#drainWaiters.length > 0) for (const wake of this.#drainWaiters.splice(0)) wake();
  }

  #sendWaiting(): void {
    while (!this.#isWriting && this.#state !== 'gone') {
      const [next] = this.#writes;
      if (!next && this.#state === 'open') return;
      this.#isWriting = true;
      if (next) this.#send(next);
      else void this.#finish();
    }
  }

  #send(write: { bytes: Buffer; readonly done: Done }): void {
    const most = this.#channel.pace?.slice ?? SLICE;
    const slice = this.packets || write.bytes.length <= most ? write.bytes : write.bytes.subarray(0, most);
    let hasReturned = false;
    this.#channel.write(slice, (error) => {
      if (error) return this.hangUp(error);
      if (this.#state === 'gone') return;
      this.#queuedWeight -= weightOf(slice);
      this.#stall?.refresh();
      if (slice === write.bytes) this.#writes.shift()?.done();
      else write.bytes = write.bytes.subarray(most);
      this.#isWriting = false;
      if (this.#writes.length === 0) this.#wakeWriters();
      if (hasReturned) this.#sendWaiting();
    });
    hasReturned = true;
  }

  async #finish(): Promise<void> {
    clearTimeout(this.#stall);
    try {
      await this.#channel.finish?.();
    } catch (cause) {
      this.#unsent = lossError(this.name, cause);
    }
    this.hangUp();
  }
}

export function createLink(name: string, carries: 'bytes' | 'packets', open: (inbox: Inbox) => Channel): Link {
  return new ChannelLink(name, carries === 'packets', open);
}

export function closeAtOnce(link: Link): Promise<void> {
  return link.close(AbortSignal.abort());
}
