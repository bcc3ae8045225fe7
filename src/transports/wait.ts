/** Waits for `work`, or fails with the signal's reason. A result that comes too late goes to `discard`. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal, discard?: (late: T) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work
      .then((result) => (signal.aborted ? discard?.(result) : resolve(result)))
      .catch(reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Waits for `work`, but no longer than this. */
export function atMost(milliseconds: number, work: Promise<unknown>): Promise<unknown> {
  let timer: NodeJS.Timeout;
  const expiry = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  return Promise.race([work, expiry]).finally(() => clearTimeout(timer));
}

/** Unlike `events.once`, this does not fail on an `error` event. */
export function eventOf(emitter: NodeJS.EventEmitter, name: string): Promise<unknown> {
  return new Promise((resolve) => emitter.once(name, resolve));
}

/** Gives a board that resets on opening the time to start. */
export async function settle(milliseconds: number | undefined, signal: AbortSignal): Promise<void> {
  if (milliseconds) await atMost(milliseconds, unlessAborted(new Promise(() => {}), signal));
}
