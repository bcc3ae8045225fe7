import { DecodeError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import { asBuffer } from '../text/hex.ts';
import { count } from '../text/wording.ts';

/** A position in bytes that checks every read, and every length before anything is allocated for it. */
export class ByteReader {
  readonly bytes: Buffer;
  readonly limits: Limits;
  offset: number;
  end: number;
  /** How many count towards `max-items` so far. */
  items = 0;
  /** The end is one that the data declared, so more input would not help. */
  private enclosed = false;
  private readonly start: number;

  constructor(bytes: Uint8Array, start: number, end: number, limits: Limits) {
    this.bytes = asBuffer(bytes);
    this.start = start;
    this.offset = start;
    this.end = end;
    this.limits = limits;
  }

  fail(reason: string, at = this.offset, hint?: string): never {
    throw new DecodeError(reason, at * 8, { hint });
  }

  /** Fails for want of bytes. */
  runOut(expected: string): never {
    const left = this.end - this.offset;
    const got = left === 0 ? 'the end' : `only ${count(left, 'byte')}`;
    throw new DecodeError(`expected ${expected}, got ${got}`, this.offset * 8, { incomplete: !this.enclosed });
  }

  need(length: number): void {
    const most = this.limits['max-message-size'];
    if (this.offset + length - this.start > most) {
      this.fail(`${length} more bytes would pass the limit of ${most}`, this.offset, limitHint('max-message-size'));
    }
    if (length > this.end - this.offset) this.runOut(count(length, 'byte'));
  }

  /** Moves past `length` bytes, and returns where they start. */
  take(length: number): number {
    this.need(length);
    this.offset += length;
    return this.offset - length;
  }

  byte(): number {
    return this.bytes[this.take(1)] as number;
  }

  /** Admits a list or map that claims `length` items of at least `itemSize` bytes. */
  admit(length: number, itemSize: number, limit: 'max-list-length' | 'max-map-size'): void {
    this.items += length;
    const passed = length > this.limits[limit] ? limit : this.items > this.limits['max-items'] && 'max-items';
    if (passed) this.fail(`${length} items pass the limit of ${this.limits[passed]}`, this.offset, limitHint(passed));
    this.need(length * itemSize);
  }

  /** Admits a part that took no bytes. Structs of empty structs could otherwise make any amount out of nothing. */
  admitEmpty(): void {
    const most = this.limits['max-items'];
    if (++this.items > most)
      this.fail(`its empty parts pass the limit of ${most} items`, this.offset, limitHint('max-items'));
  }

  /** Reads something that must fill exactly `length` bytes. */
  enclose<T>(length: number, read: () => T): T {
    this.need(length);
    const { end, enclosed } = this;
    this.end = this.offset + length;
    this.enclosed = true;
    const result = read();
    if (this.offset < this.end) this.fail(`${count(this.end - this.offset, 'byte')} of the stated length left over`);
    this.end = end;
    this.enclosed = enclosed;
    return result;
  }
}
