import { type Chunk, elapsed } from '../model/chunk.ts';
import type { Side } from '../model/message.ts';
import { ByteQueue } from '../wire/byte-queue.ts';
import type { Place } from './ledger.ts';

/** A chunk whose bytes are in the queue. `start` and `end` count the lane's own bytes. */
interface Mark {
  readonly start: number;
  end: number;
  readonly offset: number;
  readonly time: number | undefined;
  readonly packet: boolean;
}

/** A silence of so many milliseconds before the byte at this index of `queue.bytes`. */
interface Gap {
  readonly at: number;
  readonly length: number;
}

/** Shorter silences are no gaps: USB adapters and networks cause them inside any frame. */
export const SHORTEST_GAP_MS = 30;
/** Longer junk is given in pieces of about this size. */
export const LONGEST_JUNK = 4096;

/** The bytes of one direction that are in no finding yet, and where in the input and when each came. */
export class Lane {
  readonly queue = new ByteQueue();
  readonly from: Side | undefined;
  /** How many bytes at the front have been passed over. They wait for what follows, to share a finding with it. */
  passed = 0;
  /** When the latest bytes came. */
  time: number | undefined;
  private readonly connection: number | undefined;
  private marks: Mark[] = [];
  private firstMark = 0;
  private hasHeard = false;
  /** Their positions count the lane's own bytes. */
  private gaps: Gap[] = [];

  constructor({ from, connection }: Pick<Chunk, 'from' | 'connection'>) {
    this.from = from;
    this.connection = connection;
  }

  /** The index in `queue.bytes` of the first byte that is still to be judged. */
  get cursor(): number {
    return this.queue.start + this.passed;
  }

  get unread(): number {
    return this.queue.length - this.passed;
  }

  /** Whether nothing has come since this was last asked. */
  wasQuiet(): boolean {
    const { hasHeard } = this;
    this.hasHeard = false;
    return !hasHeard;
  }

  /** `leastGap` is what is known of the silence before it, for a source without times. */
  push({ bytes, time, packet = false }: Chunk, offset: number, leastGap = 0): void {
    const { queue } = this;
    const start = queue.origin + queue.end;
    const last = this.marks.at(-1);
    const gap = time === undefined ? leastGap : elapsed(this.time, time);
    while (this.gaps[0] && this.gaps[0].at <= queue.position) this.gaps.shift();
    if (gap >= SHORTEST_GAP_MS && queue.length > 0) this.gaps.push({ at: start, length: gap });
    this.time = time;
    this.hasHeard = true;
    queue.push(bytes);
    const continues =
      last && !packet && !last.packet && last.time === time && last.offset + start - last.start === offset;
    if (continues) last.end += bytes.length;
    else this.marks.push({ start, end: start + bytes.length, offset, time, packet });
    if (queue.length === bytes.length) this.firstMark = this.marks.length - 1;
  }

  /** The gaps of at least this length after `queue.bytes[start]` and before `queue.bytes[end - 1]`. */
  gapsIn(start: number, end: number, shortest = SHORTEST_GAP_MS): readonly Gap[] {
    if (this.gaps.length === 0) return this.gaps;
    const found: Gap[] = [];
    for (const { at: position, length } of this.gaps) {
      const at = position - this.queue.origin;
      if (at > start && at < end && length >= shortest) found.push({ at, length });
    }
    return found;
  }

  /** Where `queue.bytes[index]` stands in the input. */
  offsetOf(index: number): number {
    const mark = this.markOf(index);
    return mark.offset + this.queue.origin + index - mark.start;
  }

  /** The index at which the packet ends that starts at `index`, if one does. */
  packetEnd(index: number): number | undefined {
    const { packet, start, end } = this.markOf(index);
    return packet && start === this.queue.origin + index ? end - this.queue.origin : undefined;
  }

  /** Removes bytes from the front, and says where they were. */
  take(length: number): Place {
    const { queue, from, connection } = this;
    // The first mark is that of the first byte, or else of the empty packet that came last.
    const mark = this.marks[length > 0 ? this.firstMark : this.marks.length - 1] as Mark;
    const { position } = queue;
    queue.start += length;
    this.passed = Math.max(0, this.passed - length);
    while (this.firstMark < this.marks.length - 1 && (this.marks[this.firstMark] as Mark).end <= position + length) {
      this.firstMark++;
    }
    if (this.firstMark > 256 && this.firstMark * 2 > this.marks.length) {
      this.marks = this.marks.slice(this.firstMark);
      this.firstMark = 0;
    }
    return { offset: mark.offset + position - mark.start, length, from, time: mark.time, connection };
  }

  private markOf(index: number): Mark {
    const { marks } = this;
    const position = this.queue.origin + index;
    let low = this.firstMark;
    let high = position < (marks[low] as Mark).end ? low : marks.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((marks[middle] as Mark).end <= position) low = middle + 1;
      else high = middle;
    }
    return marks[low] as Mark;
  }
}
