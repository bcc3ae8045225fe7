import { readSync, writeSync } from 'node:fs';
import { codeOf } from '../../text/wording.ts';
import type { Channel, Done } from '../channel.ts';
import { type Poller, serialAddon } from './addon.ts';
import type { PortInbox } from './driver.ts';

const READABLE = 1;
const WRITABLE = 2;
/** A driver tells of room only when it is nearly empty, which at a low speed takes longer than a time-out. */
const RETRY_MS = 100;

interface Watch {
  readonly poller: Poller;
  onEvent?: ((error: Error | null, events: number) => void) | undefined;
}

/**
 * A poller that is collected takes its descriptor's number out of the event loop, whoever has that number by then.
 * So each is kept, and serves the next port that gets the number.
 */
const watches = new Map<number, Watch>();
const scratch = Buffer.allocUnsafeSlow(65536);

function watchOf(fd: number): Watch {
  const watch: Watch = watches.get(fd) ?? {
    // The addon calls from outside Node's callback scope, where an exception would abort the process.
    poller: new (serialAddon().Poller)(fd, (error, events) => {
      if (watch.onEvent) setImmediate(watch.onEvent, error, events);
    }),
  };
  watches.set(fd, watch);
  return watch;
}

const mustWait = (error: unknown): boolean => codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR';

/** Reads and writes a non-blocking terminal on this thread. Releasing the channel leaves the descriptor open. */
export function unixChannel(fd: number, inbox: PortInbox): Channel {
  const watch = watchOf(fd);
  let isOpen = true;
  let isReading = true;
  let unsent: { bytes: Buffer; done: Done } | undefined;
  let retry: NodeJS.Timeout | undefined;

  function arm(): void {
    if (isOpen) watch.poller.poll((isReading ? READABLE : 0) | (unsent ? WRITABLE : 0));
  }

  function release(): void {
    if (!isOpen) return;
    isOpen = false;
    clearTimeout(retry);
    watch.onEvent = undefined;
    watch.poller.poll(0);
  }

  function hangUp(cause?: unknown): void {
    release();
    inbox.hangUp(cause);
  }

  /** Whether there were bytes. A terminal that has been hung up reads as empty, or fails. */
  function read(): boolean {
    let length: number;
    try {
      length = readSync(fd, scratch, 0, scratch.length, null);
    } catch (error) {
      if (!mustWait(error)) hangUp(error);
      return false;
    }
    if (length === 0) hangUp();
    else inbox.receive(Buffer.from(scratch.subarray(0, length)));
    return length > 0;
  }

  function fail(cause: unknown): void {
    while (isOpen && read());
    if (isOpen) hangUp(cause);
  }

  function write(bytes: Buffer, done: Done): void {
    let written = 0;
    clearTimeout(retry);
    try {
      written = writeSync(fd, bytes);
    } catch (error) {
      if (!mustWait(error)) {
        fail(error);
        return;
      }
    }
    unsent = written < bytes.length ? { bytes: bytes.subarray(written), done } : undefined;
    if (unsent) {
      retry = setTimeout(write, RETRY_MS, unsent.bytes, done);
      arm();
    } else done();
  }

  watch.onEvent = (error, events) => {
    if (error) fail(error);
    if (isOpen && isReading && events & READABLE) read();
    if (isOpen && unsent && events & WRITABLE) write(unsent.bytes, unsent.done);
    arm();
  };
  arm();

  return {
    write,
    setReading(wanted: boolean): void {
      isReading = wanted;
      arm();
    },
    release,
  };
}
