import { RpccError } from '../../../model/errors.ts';
import { type Int, toInt } from '../../../model/value.ts';

const LONGEST_LEB = 19;
/** Any number of entries may point into one text, so its length must be bounded. */
const LONGEST_TEXT = 4096;

export function damaged(path: string, what: string): RpccError {
  return new RpccError('usage', `${path} is damaged: ${what}`, { hint: 'Build or copy it again.' });
}

/** A position in a part of an ELF file, which checks every read. */
export class Cursor {
  readonly bytes: Buffer;
  readonly isBigEndian: boolean;
  offset = 0;
  private readonly path: string;
  private readonly part: string;

  constructor(bytes: Buffer, isBigEndian: boolean, path: string, part: string) {
    this.bytes = bytes;
    this.isBigEndian = isBigEndian;
    this.path = path;
    this.part = part;
  }

  fail(what: string): never {
    throw damaged(this.path, `at byte ${this.offset} of ${this.part}, ${what}`);
  }

  /** One of its own, at another place in the same bytes. */
  at(offset: number): Cursor {
    return Object.assign(new Cursor(this.bytes, this.isBigEndian, this.path, this.part), { offset });
  }

  /** Moves past `length` bytes, and returns where they start. */
  take(length: number): number {
    const isThere = this.offset >= 0 && length >= 0 && length <= this.bytes.length - this.offset;
    if (!isThere) this.fail(`expected ${length} more bytes, got the end`);
    this.offset += length;
    return this.offset - length;
  }

  slice(length: number): Buffer {
    return this.bytes.subarray(this.take(length), this.offset);
  }

  /** Of 1 to 4, or 8 bytes. */
  exact(size: number): Int {
    const { bytes, isBigEndian } = this;
    const at = this.take(size);
    if (size === 8) return toInt(isBigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
    return isBigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
  }

  uint(size: number): number {
    return Number(this.exact(size));
  }

  exactLeb(signed: boolean): Int {
    let byte = this.bytes[this.take(1)] as number;
    if (byte < 0x80) return signed && byte >= 0x40 ? byte - 0x80 : byte;
    let value = BigInt(byte & 0x7f);
    let groups = 1;
    for (; byte >= 0x80; groups++) {
      if (groups >= LONGEST_LEB) this.fail('a number never ends');
      byte = this.bytes[this.take(1)] as number;
      value |= BigInt(byte & 0x7f) << BigInt(7 * groups);
    }
    return toInt(signed ? BigInt.asIntN(7 * groups, value) : value);
  }

  leb(): number {
    return Number(this.exactLeb(false));
  }

  text(): string {
    this.take(0);
    const end = this.bytes.indexOf(0, this.offset);
    if (end < 0) this.fail('a text never ends');
    const start = this.take(end + 1 - this.offset);
    return this.bytes.toString('utf8', start, Math.min(end, start + LONGEST_TEXT));
  }
}
