import { oversizeError } from '../../../model/limits.ts';
import type { Int } from '../../../model/value.ts';
import { MOST_BYTES } from './bit-reader.ts';

/** Writes bits, the most significant first. Bits that are skipped stay zero, and can be written later. */
export class BitWriter {
  position = 0;
  private bytes = new Uint8Array(64);
  private readonly mostBytes: number;

  constructor(mostBytes: number) {
    this.mostBytes = Math.min(mostBytes, MOST_BYTES);
  }

  /** Moves past `bits`, and returns where they start. */
  skip(bits: number): number {
    const length = Math.ceil((this.position + bits) / 8);
    if (length > this.mostBytes) {
      throw oversizeError(length, this.mostBytes);
    }
    if (length > this.bytes.length) {
      const larger = new Uint8Array(Math.max(length, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.position += bits;
    return this.position - bits;
  }

  /** Writes 1 to 64 bits; a negative number in two's complement. */
  int(value: Int, width: number): void {
    this.put(this.skip(width), value, width);
  }

  /** Sets bits that were skipped. */
  put(position: number, value: Int, width: number): void {
    if (width > 32) {
      const isNumber = typeof value === 'number';
      this.put(position, isNumber ? Math.floor(value / 2 ** 32) : Number(value >> 32n), width - 32);
      this.put(position + width - 32, isNumber ? value >>> 0 : Number(value & 0xffffffffn), 32);
      return;
    }
    for (let left = width, at = position; left > 0; ) {
      const room = 8 - (at & 7);
      const taken = Math.min(room, left);
      const part = (Number(value) >>> (left - taken)) & (0xff >>> (8 - taken));
      this.bytes[at >>> 3] = (this.bytes[at >>> 3] as number) | (part << (room - taken));
      left -= taken;
      at += taken;
    }
  }

  /** Writes the first `bits` of the bytes. */
  run(bytes: Uint8Array, bits: number): void {
    const start = this.skip(bits);
    const whole = Math.floor(bits / 8);
    if (start % 8 === 0) this.bytes.set(bytes.subarray(0, whole), start / 8);
    else for (let index = 0; index < whole; index++) this.put(start + index * 8, bytes[index] as number, 8);
    if (bits % 8 !== 0) this.put(start + whole * 8, (bytes[whole] as number) >>> (8 - (bits % 8)), bits % 8);
  }

  align(multiple: number): void {
    this.skip((multiple - (this.position % multiple)) % multiple);
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, Math.ceil(this.position / 8));
  }
}
