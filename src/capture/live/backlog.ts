import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Chunk, now, slicesOf } from '../../model/chunk.ts';
import { type Dissector, TICK_MS } from '../dissect/dissector.ts';

export interface Display {
  /** Writes out the frames so far, and resolves when there is room for more. */
  flush(): Promise<void>;
  /** This many bytes were not decoded, because the display could not keep up. */
  dropped(bytes: number): void;
}

type Entry = Chunk | { readonly closed: number | undefined } | { lost: number };

const MOST_WAITING_BYTES = 16 * 1024 * 1024;
/** About what a waiting chunk costs besides its bytes. */
const CHUNK_COST = 400;
/** So much is decoded before the links are served again. */
const SLICE = 4096;

/** Stands between live traffic, which never waits, and its display, which may. Its memory is bounded. */
export class Backlog {
  private readonly dissector: Dissector;
  private readonly display: Display;
  private readonly most: number;
  private readonly timer: NodeJS.Timeout;
  private entries: Entry[] = [];
  private cost = 0;
  private isDropping = false;
  private working: Promise<void> | undefined;
  private hurry: AbortSignal | undefined;
  /** Bytes that were dropped, and that the display has not been told of. */
  private lost = 0;
  private decodedThisTurn = 0;

  constructor(dissector: Dissector, display: Display, most = MOST_WAITING_BYTES) {
    this.dissector = dissector;
    this.display = display;
    this.most = most;
    this.timer = setInterval(() => {
      // Bytes that wait here are no silence on the line.
      if (this.working) return;
      dissector.tick(now());
      this.start();
    }, TICK_MS);
  }

  push(chunk: Chunk): void {
    const last = this.entries.at(-1);
    // Once dropping, go on until there is real room: one long gap reads better than many short ones.
    this.isDropping = this.cost > (this.isDropping ? this.most / 2 : this.most);
    if (!this.isDropping) {
      this.cost += chunk.bytes.length + CHUNK_COST;
      this.entries.push(chunk);
    } else if (last && 'lost' in last) {
      last.lost += chunk.bytes.length;
    } else {
      this.entries.push({ lost: chunk.bytes.length });
    }
    this.start();
  }

  close(connection: number | undefined): void {
    // A gap ends every conversation anyway.
    if (!this.isDropping) this.entries.push({ closed: connection });
    this.start();
  }

  /** Shows what still waits. Once `hurry` fires, the rest is dropped. */
  async end(hurry: AbortSignal): Promise<void> {
    const { dissector, display } = this;
    clearInterval(this.timer);
    this.hurry = hurry;
    await this.working;
    dissector.end();
    await display.flush();
  }

  private start(): void {
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    do {
      await nextTurn();
      this.decodedThisTurn = 0;
      const batch = this.entries.splice(0).reverse();
      for (let entry = batch.pop(); entry; entry = batch.pop()) {
        if ('closed' in entry) this.dissector.close(entry.closed);
        else if ('lost' in entry) this.lost += entry.lost;
        else await this.decode(entry);
      }
      this.reportLoss();
      await this.display.flush();
    } while (this.entries.length > 0);
    this.working = undefined;
  }

  private async decode(chunk: Chunk): Promise<void> {
    this.cost -= chunk.bytes.length + CHUNK_COST;
    for (const slice of slicesOf(chunk, SLICE)) {
      if (this.hurry?.aborted) {
        this.lost += slice.bytes.length;
        continue;
      }
      this.reportLoss();
      this.dissector.push(slice);
      this.decodedThisTurn += slice.bytes.length;
      if (this.decodedThisTurn < SLICE) continue;
      this.decodedThisTurn = 0;
      await this.display.flush();
      await nextTurn();
    }
  }

  private reportLoss(): void {
    if (this.lost === 0) return;
    this.dissector.skip(this.lost);
    this.display.dropped(this.lost);
    this.lost = 0;
  }
}
