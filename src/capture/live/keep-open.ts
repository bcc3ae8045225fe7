import { setTimeout as sleep } from 'node:timers/promises';
import { RpccError } from '../../model/errors.ts';
import type { Dialer, Link } from '../../model/link.ts';
import type { Watcher } from './watcher.ts';

const RETRY_MS = 200;
const CLOSE_WAIT_MS = 500;

export interface Port {
  readonly dial: Dialer;
  /** Whether to open it again when it has gone. */
  readonly reconnects: boolean;
}

export interface PortUser {
  /** Gives the function that takes the link's bytes. */
  opened(link: Link): (bytes: Uint8Array) => void;
  closed(): void;
  /** It could not be opened again at once, and is tried until it can. */
  missing?(): void;
}

/** The far end may have gone first, which is no failure of a tap's or a proxy's. */
export function closeSoon(link: Link): Promise<void> {
  return link.close(AbortSignal.timeout(CLOSE_WAIT_MS)).catch(() => {});
}

/** Resolves when the link has closed, with the error that ended it. `signal` closes it. */
function untilClosed(link: Link, data: (bytes: Uint8Array) => void, signal: AbortSignal): Promise<Error | undefined> {
  const close = (): Promise<void> => closeSoon(link);
  signal.addEventListener('abort', close);
  if (signal.aborted) close();
  return new Promise((resolve) => {
    link.read({
      data,
      closed(failure: Error | undefined): void {
        signal.removeEventListener('abort', close);
        resolve(close().then(() => failure));
      },
    });
  });
}

async function reopen(
  port: Port,
  openedAt: number,
  onFailure: () => void,
  signal: AbortSignal,
): Promise<Link | undefined> {
  // A far end that hangs up at once must not be dialled in a tight loop.
  for (let wait = Math.max(0, openedAt + RETRY_MS - performance.now()); ; wait = RETRY_MS) {
    try {
      await sleep(wait, undefined, { signal });
      return await port.dial(signal);
    } catch (error) {
      if (signal.aborted) return undefined;
      if (!(error instanceof RpccError)) throw error;
      onFailure();
    }
  }
}

/** Keeps a port in use, from its first link until `signal` fires. One that does not reconnect fails as its link does. */
export async function keepOpen(
  port: Port,
  first: Link,
  user: PortUser,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<void> {
  for (let link: Link | undefined = first; link; ) {
    const openedAt = performance.now();
    const failure = await untilClosed(link, user.opened(link), signal);
    user.closed();
    if (signal.aborted) return;
    if (!port.reconnects && failure) throw failure;
    if (!port.reconnects) return;
    watcher.note(`${failure?.message ?? `${link.name} has gone`}; waiting for it to come back`);
    link = await reopen(port, openedAt, () => user.missing?.(), signal);
    if (link) watcher.note(`${link.name} is back`);
  }
}
