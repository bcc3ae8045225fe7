import type { Reading } from '../model/protocol.ts';

/** Size and ids, or the like. Two messages that begin alike for this many bytes are no coincidence. */
export const HEAD_LENGTH = 3;
const MOST_MESSAGES_KEPT = 64;
const MOST_BYTES_KEPT = 16_384;

/** A message that nobody waited for, with the stray bytes that followed it. */
interface Doubt {
  readonly parts: Uint8Array[];
  readonly length: number;
  /** A device sends no reply unasked, and seldom a message in the middle of a line of text. */
  readonly isUnlikely: boolean;
  size: number;
}

export interface Reader {
  read(bytes: Uint8Array, start: number, end: number): Reading;
  isAwaited(reading: Reading): reading is Extract<Reading, { status: 'message' }>;
}

const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 13 || byte === 0x1b;

/** Whether all from `start` to `end` belongs to messages and to text. */
function isExplained(bytes: Uint8Array, start: number, end: number, { read }: Reader): boolean {
  for (let at = start; at < end; ) {
    const reading = read(bytes, at, bytes.length);
    if (reading.status === 'message') {
      at = reading.end;
      continue;
    }
    while (at < bytes.length && isText(bytes[at] as number)) at++;
    if (at === bytes.length) return true;
    if (bytes[at++] !== 0x0a) return false;
  }
  return true;
}

/** The latest messages that nobody waited for. Noise may have made one up from the start of an awaited one. */
export class Doubts {
  /** Something has come since the last search that speaks against one of them. */
  isUrgent = false;
  private all: Doubt[] = [];
  private size = 0;

  /** How many stray bytes have followed the last message. */
  get trailing(): number {
    const last = this.all.at(-1);
    return last ? last.size - last.length : 0;
  }

  addMessage(bytes: Uint8Array, isUnlikely: boolean): void {
    this.all.push({ parts: [bytes], length: bytes.length, size: bytes.length, isUnlikely });
    this.grow(bytes.length, isUnlikely);
  }

  addStrays(bytes: Uint8Array): void {
    const last = this.all.at(-1);
    if (!last) return;
    last.parts.push(bytes);
    last.size += bytes.length;
    this.grow(bytes.length, last.parts.length === 2);
  }

  clear(): void {
    if (this.size > 0) this.all = [];
    this.size = 0;
    this.isUrgent = false;
  }

  /** Looks for an awaited message that starts inside one of them. Gives the bytes from there on, and those before. */
  search(pending: Uint8Array, reader: Reader): { readonly noise: Uint8Array; readonly rest: Uint8Array } | undefined {
    this.isUrgent = false;
    if (this.size === 0) return undefined;
    const bytes = Buffer.concat([...this.all.flatMap(({ parts }) => parts), pending]);
    let start = 0;
    for (const { length, size, isUnlikely } of this.all) {
      const end = start + length;
      for (let at = start + 1; at < end; at++) {
        const reading = reader.read(bytes, at, bytes.length);
        if (!reader.isAwaited(reading)) continue;
        // A real message may hold the likeness of another, so the new reading must account for more than the old.
        const reach = Math.min(bytes.length, Math.max(end, reading.end) + 1);
        const isBetter = (isUnlikely && at - start < HEAD_LENGTH) || !isExplained(bytes, end, reach, reader);
        if (isBetter && isExplained(bytes, reading.end, reach, reader)) {
          return { noise: bytes.subarray(start, at), rest: bytes.subarray(at) };
        }
      }
      start += size;
    }
    return undefined;
  }

  private grow(amount: number, isUrgent: boolean): void {
    this.size += amount;
    this.isUrgent ||= isUrgent;
    while (this.all.length > MOST_MESSAGES_KEPT || this.size > MOST_BYTES_KEPT) {
      this.size -= (this.all.shift() as Doubt).size;
    }
  }
}
