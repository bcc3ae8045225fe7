import { DecodeError } from '../model/errors.ts';

/** A way to keep one byte value out of the content, so that it can stand between frames. */
export interface Stuffing {
  readonly name: string;
  readonly delimiter: number;
  /** Whether a delimiter goes before a frame as well as after it. */
  readonly opens: 'always' | 'usually' | 'never';
  /** How many of the bytes that `unstuff` gives are not content. */
  readonly overhead: number;
  stuff(content: Uint8Array): Uint8Array;
  unstuff(bytes: Uint8Array, start: number, end: number): Uint8Array | DecodeError;
}

const showByte = (byte: number): string => byte.toString(16).padStart(2, '0');

/** `codes` follow the escape byte, and stand for the delimiter and for the escape byte itself. */
function escaping(
  head: Pick<Stuffing, 'name' | 'delimiter' | 'opens'>,
  escapeByte: number,
  codes: readonly [number, number],
): Stuffing {
  const specials = [head.delimiter, escapeByte];
  return {
    ...head,
    overhead: 0,
    stuff(content: Uint8Array): Uint8Array {
      const stuffed = new Uint8Array(content.length * 2);
      let length = 0;
      for (const byte of content) {
        const code = byte === head.delimiter ? codes[0] : byte === escapeByte ? codes[1] : undefined;
        if (code !== undefined) stuffed[length++] = escapeByte;
        stuffed[length++] = code ?? byte;
      }
      return stuffed.subarray(0, length);
    },
    unstuff(bytes: Uint8Array, start: number, end: number): Uint8Array | DecodeError {
      const content = new Uint8Array(end - start);
      let length = 0;
      for (let at = start; at < end; at++) {
        const byte = bytes[at] === escapeByte ? specials[codes.indexOf(bytes[++at] as number)] : bytes[at];
        if (byte === undefined) {
          const expected = `${codes.map(showByte).join(' or ')} after the escape ${showByte(escapeByte)}`;
          return new DecodeError(`expected ${expected}, got ${showByte(bytes[at] as number)}`, at * 8);
        }
        content[length++] = byte;
      }
      return content.subarray(0, length);
    },
  };
}

/** RFC 1055. */
export const SLIP: Stuffing = escaping({ name: 'slip', delimiter: 0xc0, opens: 'usually' }, 0xdb, [0xdc, 0xdd]);

/** The flags and escapes of asynchronous HDLC. An address and a control byte are the protocol's business. */
export const HDLC: Stuffing = escaping({ name: 'hdlc', delimiter: 0x7e, opens: 'always' }, 0x7d, [0x5e, 0x5d]);

/** The code of a COBS block that has 254 bytes and no zero after them. */
const FULL_BLOCK = 0xff;

/** Consistent Overhead Byte Stuffing: each zero becomes the distance to the next. */
export const COBS: Stuffing = {
  name: 'cobs',
  delimiter: 0,
  opens: 'never',
  overhead: 1,
  stuff(content: Uint8Array): Uint8Array {
    const stuffed = new Uint8Array(content.length + Math.floor(content.length / (FULL_BLOCK - 1)) + 1);
    let block = 0;
    let length = 1;
    const startBlock = (): void => {
      stuffed[block] = length - block;
      block = length++;
    };
    for (const byte of content) {
      if (length - block === FULL_BLOCK) startBlock();
      if (byte === 0) startBlock();
      else stuffed[length++] = byte;
    }
    stuffed[block] = length - block;
    return stuffed.subarray(0, length);
  },
  unstuff(bytes: Uint8Array, start: number, end: number): Uint8Array | DecodeError {
    for (let at = start; at < end; at += bytes[at] as number) {
      const code = bytes[at] as number;
      if (at + code > end) return new DecodeError(`expected a COBS block of ${code} bytes, got ${end - at}`, at * 8);
    }
    // The first code is kept, so that in a short frame every byte stays in its place.
    const content = new Uint8Array(end - start);
    content[0] = bytes[start] as number;
    let length = 1;
    for (let at = start; at < end; ) {
      const code = bytes[at] as number;
      content.set(bytes.subarray(at + 1, at + code), length);
      at += code;
      length += code === FULL_BLOCK || at === end ? code - 1 : code;
    }
    return content.subarray(0, length);
  },
};
