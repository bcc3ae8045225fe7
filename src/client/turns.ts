/** Lets one caller at a time go on for each key, in the order in which they came. */
export class Turns {
  private readonly queues = new Map<unknown, Set<() => void>>();

  /** Undefined if the turn is free. The caller then has it until `pass`, unless this throws the signal's reason. */
  take(key: unknown, signal: AbortSignal | undefined): Promise<void> | undefined {
    signal?.throwIfAborted();
    const queue = this.queues.get(key);
    if (!queue) return void this.queues.set(key, new Set());
    return new Promise((resolve, reject) => {
      const leave = (): unknown => queue.delete(enter) && reject(signal?.reason);
      const enter = (): void => resolve(signal?.removeEventListener('abort', leave));
      queue.add(enter);
      signal?.addEventListener('abort', leave, { once: true });
    });
  }

  pass(key: unknown): void {
    const queue = this.queues.get(key);
    const next = queue?.values().next().value;
    if (next && queue?.delete(next)) next();
    else this.queues.delete(key);
  }
}
