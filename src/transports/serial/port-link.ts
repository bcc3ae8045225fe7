import { RpccError } from '../../model/errors.ts';
import type { Link } from '../../model/link.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import type { Channel, Done, Inbox } from '../channel.ts';
import { createLink, STALL_MS } from '../channel-link.ts';
import { atMost } from '../wait.ts';
import type { OpenPort } from './driver.ts';
import { byteTime, type PortSettings } from './port-settings.ts';

/** Even a close in a hurry lets a short frame, such as the one that stops a stream, leave the port. */
const LAST_DRAIN_MS = 50;
const LOOK_MS = 20;
/** Adapters leave gaps between bytes, and run a little off the speed that was asked for. */
const SLACK = 1.5;
/** About the most bytes that a driver holds. One with more shows its progress in the count of unsent bytes. */
const DRIVER_QUEUE = 8192;
const SLICE = 1024;

const STUCK_HINT = 'Check --flow-control, and that the device runs and is not halted in a debugger.';

function portChannel(port: OpenPort, path: string, settings: PortSettings, inbox: Inbox): Channel {
  const name = escapeText(path);
  const msPerByte = byteTime(settings) * SLACK;
  /** When all that was written should have left, going by the speed. */
  let dueAt: number | undefined;
  let drained: Promise<boolean> | undefined;
  let isFinishing = false;
  let isOver = false;

  const channel = port.channel({
    receive: (bytes) => inbox.receive(bytes),
    hangUp(cause?: unknown): void {
      isOver = true;
      if (isFinishing) return;
      const hint = 'The device was unplugged, or it reset.';
      inbox.hangUp(new RpccError('connection', `lost the connection to ${name}: the port has gone`, { hint, cause }));
    },
  });

  function write(bytes: Buffer, done: Done): void {
    const now = Date.now();
    dueAt = Math.min(Math.max(dueAt ?? 0, now) + bytes.length * msPerByte, now + DRIVER_QUEUE * msPerByte);
    channel.write(bytes, done);
  }

  /** Gives nothing if the bytes are still in the port after this time. */
  function drainFor(milliseconds: number): Promise<unknown> {
    drained ??= port.drain();
    return atMost(milliseconds, drained);
  }

  function unsentError(unsent: number | undefined, reason: string, hint: string): RpccError {
    const what = unsent ? count(unsent, 'byte') : 'bytes';
    return new RpccError('connection', `cannot send the last ${what} to ${name}: ${reason}`, { hint });
  }

  async function finish(): Promise<void> {
    if (dueAt === undefined) return;
    isFinishing = true;
    let deadline = Math.max(dueAt, Date.now()) + STALL_MS;
    let unsent: number | undefined;
    for (let hasWaited = false; ; hasWaited = true) {
      const isDrained = await drainFor(LOOK_MS);
      if (isOver || isDrained === false) {
        // A device that was told to reset goes as soon as it has the last byte.
        if (!hasWaited || Date.now() >= dueAt) return;
        throw unsentError(unsent, 'the port has gone', 'The device was unplugged, or it reset.');
      }
      if (isDrained) return;
      const before = unsent;
      unsent = port.unsent();
      // Flow control may hold the bytes back for longer than their speed needs.
      if (unsent !== undefined && unsent < (before ?? 0)) deadline = Math.max(deadline, Date.now() + STALL_MS);
      if (Date.now() > deadline) throw unsentError(unsent, 'it takes no more', STUCK_HINT);
    }
  }

  return {
    write,
    setReading: channel.setReading,
    finish,
    async release(): Promise<void> {
      isOver = true;
      channel.release();
      // What waits in a port that has drained, or that was never written to, is another program's.
      const isStuck = dueAt !== undefined && (await drainFor(LAST_DRAIN_MS).catch(() => true)) === undefined;
      await port.close(isStuck ? 'discard' : 'keep');
    },
    // A driver makes room in steps, which may be larger than a slice.
    pace: { slice: SLICE, sliceMs: 2 * SLICE * msPerByte },
    otherReaders: async () => (await import('./holders.ts')).otherReaders(path),
  };
}

/** The link over an open port. Closing it waits for as long as the port's speed needs. */
export function linkOver(port: OpenPort, path: string, settings: PortSettings): Link {
  return createLink(escapeText(path), 'bytes', (inbox) => portChannel(port, path, settings, inbox));
}
