import { DecodeError } from '../../../model/errors.ts';
import { type Limits, limitHint } from '../../../model/limits.ts';
import type { Spans } from '../../../model/span.ts';
import type { Type } from '../../../model/type.ts';
import { type Int, type PathStep, toInt, type Value } from '../../../model/value.ts';
import { count } from '../../../text/wording.ts';

/** Keeps positions within 32 bits. */
export const MOST_BYTES = 2 ** 29 - 1;
/** With an upper half below this, a number of two 32-bit halves is exact. */
const EXACT_UPPER_HALF = 2 ** 21;

/** A position in bits, counted from the start of the outermost value, that checks every read and notes spans. */
export class BitReader {
  position = 0;
  /** Where the input ends. */
  readonly end: number;
  readonly spans: Spans | undefined;
  private readonly bytes: Uint8Array;
  private readonly start: number;
  private readonly limits: Limits;
  /** `end`, or the size limit if that comes first. */
  private readonly reach: number;
  private depth = 0;
  private items = 0;

  constructor(bytes: Uint8Array, start: number, end: number, limits: Limits, spans?: Spans) {
    this.bytes = bytes;
    this.start = start;
    this.end = (end - start) * 8;
    this.reach = Math.min(end - start, limits['max-message-size'], MOST_BYTES) * 8;
    this.limits = limits;
    this.spans = spans;
  }

  /** A position as spans and errors give it. */
  absolute(position = this.position): number {
    return this.start * 8 + position;
  }

  fail(reason: string, at = this.position, hint?: string): never {
    throw new DecodeError(reason, this.absolute(at), { hint });
  }

  need(bits: number): void {
    if (this.position + bits <= this.reach) return;
    const most = Math.min(this.limits['max-message-size'], MOST_BYTES);
    if (this.position + bits > most * 8) {
      this.fail(
        `${count(bits, 'more bit')} would pass the limit of ${most} bytes`,
        this.position,
        limitHint('max-message-size'),
      );
    }
    const left = this.end - this.position;
    const got = left === 0 ? 'the end' : `only ${count(left, 'bit')}`;
    throw new DecodeError(`expected ${count(bits, 'bit')}, got ${got}`, this.absolute(), { incomplete: true });
  }

  /** Reads 1 to 32 bits. */
  bits(width: number): number {
    const { bytes, position } = this;
    if (position + width > this.reach) this.need(width);
    this.position = position + width;
    let at = this.start + (position >>> 3);
    let have = 8 - (position & 7);
    let value = (bytes[at] as number) & (0xff >>> (8 - have));
    if (have >= width) return value >>> (have - width);
    for (; have + 8 <= width; have += 8) value = (value << 8) | (bytes[++at] as number);
    const rest = width - have;
    return (rest === 0 ? value : (value << rest) | ((bytes[at + 1] as number) >>> (8 - rest))) >>> 0;
  }

  /** Reads 1 to 64 bits. */
  int(width: number, signed: boolean): Int {
    if (width <= 32) return signed ? (this.bits(width) << (32 - width)) >> (32 - width) : this.bits(width);
    this.need(width);
    const upper = this.int(width - 32, signed) as number;
    const lower = this.bits(32);
    return Math.abs(upper) < EXACT_UPPER_HALF ? upper * 2 ** 32 + lower : toInt((BigInt(upper) << 32n) + BigInt(lower));
  }

  /** A copy of any number of bits, with zeros after them in the last byte. */
  run(bits: number): Uint8Array {
    this.need(bits);
    const whole = Math.floor(bits / 8);
    const result = new Uint8Array(Math.ceil(bits / 8));
    if (this.position % 8 === 0) {
      const at = this.start + this.position / 8;
      result.set(this.bytes.subarray(at, at + whole));
      this.position += whole * 8;
    } else for (let index = 0; index < whole; index++) result[index] = this.bits(8);
    if (bits % 8 !== 0) result[whole] = this.bits(bits % 8) << (8 - (bits % 8));
    return result;
  }

  align(multiple: number): void {
    const start = this.position;
    const padding = (multiple - (start % multiple)) % multiple;
    if (padding === 0) return;
    this.need(padding);
    this.position += padding;
    this.noteWire('padding', start);
  }

  admitList(length: Int, at: number): number {
    const most = this.limits['max-list-length'];
    if (length > most) this.fail(`${length} items pass the limit of ${most}`, at, limitHint('max-list-length'));
    this.admitItems(Number(length), at);
    return Number(length);
  }

  admitItems(items: number, at: number): void {
    const most = this.limits['max-items'];
    this.items += items;
    if (this.items > most) this.fail(`${this.items} items pass the limit of ${most}`, at, limitHint('max-items'));
  }

  /** Starts an array or a compound. */
  open(name: PathStep, type: Type): void {
    const deepest = this.limits['max-depth'];
    if (++this.depth > deepest)
      this.fail(`this is nested more than ${deepest} deep`, this.position, limitHint('max-depth'));
    this.spans?.open(name, this.absolute(), type);
  }

  close(): void {
    this.depth--;
    this.spans?.close(this.absolute());
  }

  /** Notes that the bits since `start` are this value. */
  noteValue<T extends Value>(name: PathStep, start: number, type: Type, value: T): T {
    this.spans?.value(name, this.absolute(start), this.absolute(), type, value);
    return value;
  }

  noteWire(name: string, start: number, value?: Value): void {
    this.spans?.wire(name, this.absolute(start), this.absolute(), value);
  }
}
