import type { Output } from '../terminal.ts';

const FIRST_AFTER_MS = 500;
const EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** A bar on a terminal, which only appears if the work takes a while. */
export class Progress {
  private readonly total: number;
  private readonly output: Output;
  private done = 0;
  private nextAt = performance.now() + FIRST_AFTER_MS;
  private isShown = false;

  constructor(total: number, output: Output) {
    this.total = total;
    this.output = output;
  }

  advance(bytes: number): void {
    this.done += bytes;
    if (performance.now() < this.nextAt) return;
    this.nextAt = performance.now() + EVERY_MS;
    const { style, width } = this.output;
    const share = Math.min(1, this.done / this.total);
    const words = ` ${String(Math.floor(share * 100)).padStart(3)}% of ${(this.total / 1e6).toFixed(1)} MB`;
    const length = Math.max(0, Math.min(40, width - words.length - 1));
    const filled = Math.round(share * length);
    this.output.write(
      `${CLEAR_LINE}${style.good('█'.repeat(filled))}${style.dim('░'.repeat(length - filled))}${words}`,
    );
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) this.output.write(CLEAR_LINE);
    this.isShown = false;
  }
}
