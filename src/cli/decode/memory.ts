const SWEEP_EVERY_BYTES = 10 * 1024 * 1024;
const LONG_RUN_BYTES = 256 * 1024;

/**
 * Keeps memory flat over a long run. Left alone, V8 lets some 40 MB of spent buffers pile up before it looks at
 * them, and keeps enlarging its young generation.
 */
export class Sweeper {
  private nextAt = SWEEP_EVERY_BYTES;
  private isLongRun = false;
  private collect: (() => void) | undefined;

  /** `bytes` is how much has been decoded so far. */
  passed(bytes: number): void {
    if (bytes >= LONG_RUN_BYTES && !this.isLongRun) {
      this.isLongRun = true;
      // Next to nothing outlives a frame, so waking other threads for a collection costs more than they save.
      process.getBuiltinModule('node:v8').setFlagsFromString('--no-parallel-scavenge');
    }
    if (bytes < this.nextAt) return;
    this.nextAt = bytes + SWEEP_EVERY_BYTES;
    if (!this.collect) {
      const { setFlagsFromString } = process.getBuiltinModule('node:v8');
      setFlagsFromString('--semi-space-growth-factor=1');
      setFlagsFromString('--expose-gc');
      this.collect = process.getBuiltinModule('node:vm').runInNewContext('gc');
    }
    this.collect?.();
  }
}
