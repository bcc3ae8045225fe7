const SWEEP_EVERY_BYTES = 10 * 1024 * 1024;
const LONG_RUN_BYTES = 256 * 1024;
/** Together a little more than the 2 MB that the young generation starts with, and each small enough to begin in it. */
const SURVIVORS = 24;
const SURVIVOR_WORDS = 12_000;

/**
 * Keeps memory flat over a long run. Left alone, V8 lets some 40 MB of spent buffers pile up before it looks at
 * them, and keeps enlarging its young generation.
 */
export class Sweeper {
  private nextAt = SWEEP_EVERY_BYTES;
  private isLongRun = false;
  private readonly survivors: unknown[] = [];
  private collect: (() => void) | undefined;

  /** `bytes` is how much has been decoded so far. */
  passed(bytes: number): void {
    if (bytes >= LONG_RUN_BYTES && !this.isLongRun) {
      this.isLongRun = true;
      // Next to nothing outlives a frame, so waking other threads for a collection costs more than they save.
      const { setFlagsFromString } = process.getBuiltinModule('node:v8');
      setFlagsFromString('--no-parallel-scavenge');
      // Each collection has a fixed cost too. Survivors make V8 enlarge the young generation, here once, to 8 MB.
      setFlagsFromString('--semi-space-growth-factor=4');
      for (let count = 0; count < SURVIVORS; count++) this.survivors.push(new Array(SURVIVOR_WORDS).fill(0));
    }
    if (bytes < this.nextAt) return;
    this.nextAt = bytes + SWEEP_EVERY_BYTES;
    if (!this.collect) {
      const { setFlagsFromString } = process.getBuiltinModule('node:v8');
      setFlagsFromString('--semi-space-growth-factor=1');
      setFlagsFromString('--expose-gc');
      this.collect = process.getBuiltinModule('node:vm').runInNewContext('gc');
    }
    this.survivors.length = 0;
    this.collect?.();
  }
}
