// What generated encoders call. A writer gives the index after what it wrote, or NO_ROOM.
import { bitsFromFlags, type FlagsType } from '../../model/type.ts';
import type { Int, Value } from '../../model/value.ts';
import { isWellFormed } from '../../text/utf8.ts';
import { ByteWriter } from '../byte-writer.ts';
import { VARINT } from '../int-forms.ts';

export const NO_ROOM = -1;

/** Up to these lengths, a loop beats a call into Node. */
const SHORT_TEXT = 48;
const SHORT_BYTES = 16;
/** The most bytes that UTF-8 takes for one UTF-16 unit. */
export const WIDEST_UNIT = 3;

const borrowed = new ByteWriter();

/** Gives up on a value, which the interpreter will then write or refuse. */
export function giveUp(): never {
  throw new RangeError('this value is for the interpreter');
}

/** For what brings its own code. */
export function writeThrough<T>(
  owner: { write(writer: ByteWriter, value: T): void },
  bytes: Buffer,
  at: number,
  value: T,
): number {
  borrowed.bytes = bytes as Buffer<ArrayBuffer>;
  borrowed.length = at;
  owner.write(borrowed, value);
  return borrowed.bytes === bytes ? borrowed.length : NO_ROOM;
}

export function writeVarint(bytes: Buffer, start: number, value: Int): number {
  if (typeof value !== 'number' || value < 0) return writeThrough(VARINT, bytes, start, value);
  if (start + VARINT.size.max > bytes.length) return NO_ROOM;
  let at = start;
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

export function writeText(bytes: Buffer, start: number, text: string): number {
  const { length } = text;
  if (start + WIDEST_UNIT * length > bytes.length) return NO_ROOM;
  if (length > SHORT_TEXT) return writeUnicode(bytes, start, text);
  let at = start;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x80) bytes[at++] = code;
    else if (code >= 0x800) return writeUnicode(bytes, start, text);
    else {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    }
  }
  return at;
}

function writeUnicode(bytes: Buffer, start: number, text: string): number {
  const size = bytes.write(text, start);
  return size === text.length || isWellFormed(text) ? start + size : giveUp();
}

export function writeBytes(bytes: Buffer, at: number, value: Uint8Array): number {
  const { length } = value;
  if (at + length > bytes.length) return NO_ROOM;
  if (length > SHORT_BYTES) bytes.set(value, at);
  else for (let index = 0; index < length; index++) bytes[at + index] = value[index] as number;
  return at + length;
}

export function writeZeros(bytes: Buffer, start: number, end: number): number {
  if (end > bytes.length) return NO_ROOM;
  for (let at = start; at < end; at++) bytes[at] = 0;
  return end;
}

export function setWords(view: DataView, at: number, value: Int): void {
  if (typeof value === 'bigint') view.setBigUint64(at, value, true);
  else if (!Number.isInteger(value)) giveUp();
  else {
    view.setUint32(at, value, true);
    view.setUint32(at + 4, Math.floor(value / 2 ** 32), true);
  }
}

/** Avoids bigints for the flags that fit JavaScript's own bit operators. */
export function flagsWriter(type: FlagsType): (flags: Value[]) => Int {
  const small = type.members.filter(({ value }) => value >= 0 && value < 2 ** 31);
  const known = new Map<Value, number>(small.map(({ name, value }) => [name, value as number]));
  return (flags: Value[]): Int => {
    let bits = 0;
    for (const flag of flags) {
      const value = known.get(flag);
      if (value === undefined) return bitsFromFlags(type, flags);
      bits |= value;
    }
    return bits;
  };
}
