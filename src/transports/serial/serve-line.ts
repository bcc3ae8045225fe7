import type { Link, Listener } from '../../model/link.ts';
import { messageOf } from '../../text/wording.ts';
import { createLink, type Inbox } from '../channel.ts';
import type { TransportContext } from '../context.ts';

const CLOSE_WAIT_MS = 250;

/**
 * Listens on a line that has no connections. It is one link from the start, whoever comes and goes at the far end.
 * If that link is closed the line stays open, and the next bytes start another.
 */
export function serveLine(line: Link, context: TransportContext, onLink: (link: Link) => void): Listener {
  const { name, stream } = line;
  let current: Inbox | undefined;

  function startLink(): void {
    const link = createLink(name, 'bytes', (inbox) => {
      current = inbox;
      return {
        write: (bytes, done) => stream.write(bytes, done),
        setReading: (isReading) => (isReading ? stream.resume() : stream.pause()),
        release(): void {
          current = undefined;
          stream.resume();
        },
      };
    });
    onLink(link);
  }

  stream.on('data', (bytes: Buffer) => {
    if (!current) startLink();
    current?.receive(bytes);
  });
  stream.on('error', (error) => (current ? current.hangUp(error) : context.warn?.(messageOf(error))));
  stream.on('close', () => current?.hangUp());
  startLink();
  return { url: name, close: () => line.close(AbortSignal.timeout(CLOSE_WAIT_MS)) };
}
