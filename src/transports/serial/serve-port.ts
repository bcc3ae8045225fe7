import type { Link, Listener } from '../../model/link.ts';
import { messageOf } from '../../text/wording.ts';
import type { Inbox } from '../channel.ts';
import { createLink } from '../channel-link.ts';
import type { TransportContext } from '../context.ts';

const CLOSE_WAIT_MS = 250;

/** Another path for a port, which lasts as long as the port is open. */
interface Alias {
  readonly name: string;
  remove(): void;
}

/**
 * Listens on a port, which has no connections. It is one link from the start, whoever comes and goes at the far end.
 * If that link is closed the port stays open, and the next bytes start another.
 */
export function servePort(
  port: Link,
  context: TransportContext,
  onLink: (link: Link) => void,
  alias?: Alias,
): Listener {
  const { name } = alias ?? port;
  let current: Inbox | undefined;

  function startLink(): void {
    const link = createLink(name, 'bytes', (inbox) => {
      current = inbox;
      return {
        write: (bytes, done) => port.write(bytes, done),
        setReading: (isReading) => (isReading ? port.resume() : port.pause()),
        release(): void {
          current = undefined;
          port.resume();
        },
      };
    });
    onLink(link);
  }

  port.read({
    data(bytes: Uint8Array): void {
      if (!current) startLink();
      current?.receive(bytes);
    },
    closed(error: Error | undefined): void {
      alias?.remove();
      if (current) current.hangUp(error);
      else if (error) context.warn?.(messageOf(error));
    },
  });
  startLink();
  // Nobody may be at the far end, so what is left unsent is no failure.
  return { url: name, close: () => port.close(AbortSignal.timeout(CLOSE_WAIT_MS)).catch(() => {}) };
}
