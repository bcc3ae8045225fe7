import type { Finding } from '../conversation/finding.ts';
import type { Audience, Context, Recording } from '../operations/context.ts';
import { sniff } from '../operations/sniff.ts';
import { liveFrameOf } from './frames.ts';
import type { LiveFrame, Sniffer } from './types.ts';

/** Past so many frames that the program has not taken, the traffic waits undecoded, in its own bounded backlog. */
const MOST_WAITING = 10_000;

class FrameQueue implements Audience {
  readonly annotate = (): boolean => false;
  readonly isDone = false;
  readonly isWatched = true;
  bytes = 0;
  junkBytes = 0;
  frames: LiveFrame[] = [];
  private waiters: (() => void)[] = [];

  readonly emit = (finding: Finding): void => {
    this.bytes += finding.place.length;
    if (!finding.message) this.junkBytes += finding.place.length;
    this.frames.push(liveFrameOf(finding));
  };

  flush(): void {
    for (const wake of this.waiters.splice(0)) wake();
  }

  changed(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  async drained(): Promise<void> {
    while (this.frames.length > MOST_WAITING) await this.changed();
  }

  async finish(): Promise<void> {}
}

/** Resolves once the links are open. */
export async function startSniffer(recording: Recording, context: Omit<Context, 'signal'>): Promise<Sniffer> {
  const queue = new FrameQueue();
  const stop = new AbortController();
  let isOver = false;
  let ready: (url?: string) => void = () => {};
  const opened = new Promise<string | undefined>((resolve) => {
    ready = resolve;
  });
  let isOpen = false;
  const note = (message: string): void => void (isOpen && context.warn({ severity: 'warning', message }));
  const running = sniff({ ...recording, note, ready }, queue, { ...context, signal: stop.signal }).finally(() => {
    isOver = true;
    queue.flush();
  });
  const url = (await Promise.race([opened, running])) as string | undefined;
  isOpen = true;

  function close(): Promise<void> {
    stop.abort();
    return running;
  }

  async function* frames(): AsyncGenerator<LiveFrame, void> {
    try {
      while (!isOver || queue.frames.length > 0) {
        if (queue.frames.length === 0) await queue.changed();
        const batch = queue.frames.splice(0);
        queue.flush();
        yield* batch;
      }
    } finally {
      await close();
    }
  }
  return { url, close, [Symbol.asyncIterator]: frames };
}
