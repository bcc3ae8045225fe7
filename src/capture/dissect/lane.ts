import type { Side } from '../../model/message.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import type { Chunk } from '../chunk.ts';
import type { Place } from './frame.ts';

/** A chunk whose bytes are in the queue. `start` and `end` count the lane's own bytes. */
interface Mark {
  readonly start: number;
  end: number;
  readonly offset: number;
  readonly time: number | undefined;
  readonly packet: boolean;
}

/** Longer junk is given in pieces of about this size. */
export const LONGEST_JUNK = 4096;
/** Up to here an unfinished frame is read again for each chunk; a longer one only when it has grown by a quarter. */
const SHORT_FRAME = 4096;

/** The bytes of one direction that are in no frame yet, and where in the input each came from. */
export class Lane {
  readonly queue = new ByteQueue();
  readonly from: Side | undefined;
  /** How many bytes at the front have been passed over. They wait for what follows, to share a frame with it. */
  passed = 0;
  private readonly connection: number | undefined;
  private marks: Mark[] = [];
  private firstMark = 0;
  private received = 0;
  private receivedAtTick = 0;
  private retryAt = 0;
  private hasPackets = false;

  constructor({ from, connection }: Chunk) {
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

  /** Whether too little has come since `wait` to try again. */
  get isWaiting(): boolean {
    return this.received < this.retryAt;
  }

  wait(): void {
    this.retryAt = this.received + (this.unread > SHORT_FRAME ? this.unread >> 2 : 1);
  }

  wake(): void {
    this.retryAt = 0;
  }

  /** Whether nothing has come since this was last asked. */
  wasQuiet(): boolean {
    const isQuiet = this.received === this.receivedAtTick;
    this.receivedAtTick = this.received;
    return isQuiet;
  }

  push({ bytes, time, packet = false }: Chunk, offset: number): void {
    const start = this.received;
    const last = this.marks.at(-1);
    this.received += bytes.length;
    this.hasPackets ||= packet;
    this.queue.push(bytes);
    const continues =
      last && !packet && !last.packet && last.time === time && last.offset + start - last.start === offset;
    if (continues) last.end = this.received;
    else this.marks.push({ start, end: this.received, offset, time, packet });
  }

  /** Where `queue.bytes[index]` stands in the input. */
  offsetOf(index: number): number {
    const mark = this.markOf(index);
    return mark.offset + this.queue.origin + index - mark.start;
  }

  /** The index at which the packet ends that starts at `index`, if one does. */
  packetEnd(index: number): number | undefined {
    if (!this.hasPackets) return undefined;
    const { packet, start, end } = this.markOf(index);
    return packet && start === this.queue.origin + index ? end - this.queue.origin : undefined;
  }

  /** Removes bytes from the front, and says where they were. */
  take(length: number): Place {
    const { queue, from, connection } = this;
    const mark = this.markOf(queue.start);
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
