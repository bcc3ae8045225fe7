import { EventEmitter } from 'node:events';
import type { DirectStream, Link } from '../model/link.ts';
import { type Channel, closedError, createLink, type Done, type Inbox, lossError } from './channel.ts';

const ignore = (): void => {};

/** Hands on each chunk as it comes, and so holds nothing but the writes that wait. */
class ChannelEmitter extends EventEmitter implements DirectStream, Inbox {
  readonly #name: string;
  readonly #channel: Channel;
  readonly #writes: { readonly bytes: Buffer; readonly done: Done }[] = [];
  #isWriting = false;
  #isReading = true;
  #isClosing = false;
  #released: Promise<unknown> | undefined;

  constructor(name: string, open: (inbox: Inbox) => Channel) {
    super();
    this.#name = name;
    this.on('error', ignore);
    this.#channel = open(this);
  }

  receive(bytes: Uint8Array): void {
    if (!this.#isClosing && !this.#released) this.emit('data', bytes);
  }

  hangUp(cause?: unknown): void {
    if (this.#released) return;
    const error = cause && !this.#isClosing ? lossError(this.#name, cause) : undefined;
    this.#released = Promise.resolve(this.#channel.release()).catch(ignore);
    process.nextTick(() => {
      for (const { done } of this.#writes.splice(0)) done(error ?? closedError(this.#name));
      if (error) this.emit('error', error);
      this.emit('close');
    });
  }

  write(bytes: Uint8Array, done: Done = ignore): void {
    if (this.#released) process.nextTick(done, closedError(this.#name));
    else this.#writes.push({ bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), done });
    this.#sendWaiting();
  }

  pause(): void {
    this.#setReading(false);
  }

  resume(): void {
    this.#setReading(true);
  }

  async close(signal: AbortSignal): Promise<void> {
    const giveUp = (): void => this.hangUp();
    if (signal.aborted) giveUp();
    if (!this.#released) {
      const closed = new Promise((resolve) => this.once('close', resolve));
      signal.addEventListener('abort', giveUp);
      if (!this.#isClosing) {
        this.#isClosing = true;
        // A far end that is stuck in a write of its own would never take our last bytes.
        this.resume();
        this.#sendWaiting();
      }
      await closed;
      signal.removeEventListener('abort', giveUp);
    }
    await this.#released;
  }

  #setReading(isReading: boolean): void {
    if (this.#released || isReading === this.#isReading) return;
    this.#isReading = isReading;
    this.#channel.setReading(isReading);
  }

  #sendWaiting(): void {
    while (!this.#isWriting && !this.#released) {
      const [next] = this.#writes;
      if (!next && !this.#isClosing) return;
      this.#isWriting = true;
      if (next) this.#send(next.bytes);
      else void Promise.allSettled([this.#channel.finish?.()]).then(() => this.hangUp());
    }
  }

  #send(bytes: Buffer): void {
    let hasReturned = false;
    this.#channel.write(bytes, (error) => {
      if (error) return this.hangUp(error);
      if (this.#released) return;
      this.#writes.shift()?.done();
      this.#isWriting = false;
      if (hasReturned) this.#sendWaiting();
    });
    hasReturned = true;
  }
}

/**
 * A link of bytes that also has `direct`, as loading Node's streams takes an eighth as long as Node does to start.
 * Its channel is opened for whoever asks first; until then the system holds what arrives.
 */
export function createDirectLink(name: string, open: (inbox: Inbox) => Channel): Link {
  let streaming: Link | undefined;
  let emitter: ChannelEmitter | undefined;
  const direct = (): ChannelEmitter => (emitter ??= new ChannelEmitter(name, open));
  return {
    name,
    packets: false,
    get stream(): Link['stream'] {
      streaming ??= createLink(name, 'bytes', open);
      return streaming.stream;
    },
    direct,
    close: (signal: AbortSignal): Promise<void> => (streaming ?? direct()).close(signal),
  };
}
