import type { Link } from '../model/link.ts';
import type { Channel, Done, Inbox } from './channel.ts';
import { createLink } from './channel-link.ts';

interface End {
  inbox?: Inbox;
  isReading: boolean;
  /** The other end's write, which completes when this end reads again. */
  heldWrite?: Done | undefined;
}

function channelBetween(near: End, far: End, inbox: Inbox): Channel {
  near.inbox = inbox;
  return {
    write(bytes: Buffer, done: Done): void {
      // As on a real line, the bytes are copied and come later, so that timers and signals get their turn.
      const copy = Buffer.from(bytes);
      setImmediate(() => {
        far.inbox?.receive(copy);
        if (far.isReading) done();
        else far.heldWrite = done;
      });
    },
    setReading(isReading: boolean): void {
      near.isReading = isReading;
      if (!isReading || !near.heldWrite) return;
      process.nextTick(near.heldWrite);
      near.heldWrite = undefined;
    },
    release: () => void setImmediate(() => far.inbox?.hangUp()),
  };
}

/** Two links in this process: what is written to one is read from the other. */
export function createLinkPair(name: string, carries: 'bytes' | 'packets' = 'bytes'): [Link, Link] {
  const a: End = { isReading: true };
  const b: End = { isReading: true };
  return [
    createLink(name, carries, (inbox) => channelBetween(a, b, inbox)),
    createLink(name, carries, (inbox) => channelBetween(b, a, inbox)),
  ];
}
