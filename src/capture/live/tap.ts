import type { Link } from '../../model/link.ts';
import type { Side } from '../../model/message.ts';
import { listOf } from '../../text/wording.ts';
import { closeSoon, keepOpen, type Port } from './keep-open.ts';
import { type Watcher, watch } from './watcher.ts';

export interface Tap extends Port {
  readonly from: Side | undefined;
}

/** Listens on each port, and sends nothing. The bytes of all are reported in the order of their arrival. */
export async function runTaps(taps: readonly Tap[], watcher: Watcher, signal: AbortSignal): Promise<void> {
  const dialled = await Promise.allSettled(taps.map(({ dial }) => dial(signal)));
  const links = dialled.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  const refusal = dialled.find((result) => result.status === 'rejected');
  if (refusal) {
    await Promise.all(links.map(closeSoon));
    throw refusal.reason;
  }
  watcher.note(
    `listening to ${listOf(
      links.map(({ name }) => name),
      'and',
    )}`,
  );
  watcher.ready?.();
  await Promise.all(
    taps.map((tap, index) => {
      const user = { opened: (link: Link) => watch(link, watcher, tap.from), closed: () => watcher.closed(undefined) };
      return keepOpen(tap, links[index] as Link, user, watcher, signal);
    }),
  );
}
