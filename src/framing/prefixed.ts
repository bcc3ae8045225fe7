import { DecodeError, ValueError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Reading } from '../model/protocol.ts';
import type { Spans } from '../model/span.ts';
import { lineEnds } from '../text/device-text.ts';
import { asBuffer } from '../text/hex.ts';
import { readContent } from './content.ts';
import type { Crc } from './crc.ts';
import { type Framing, INCOMPLETE, type ReadMessage } from './framing.ts';

/** A way to write the length of what follows. */
export interface Prefix {
  readonly max: number;
  write(length: number): Uint8Array;
  /** Undefined if the bytes end inside it. */
  read(bytes: Uint8Array, start: number, end: number): { readonly length: number; readonly end: number } | undefined;
}

export function fixedPrefix(size: number, order: 'LE' | 'BE'): Prefix {
  return {
    max: 2 ** (size * 8) - 1,
    write(length: number): Uint8Array {
      const prefix = Buffer.alloc(size);
      prefix[`writeUInt${order}`](length, 0, size);
      return prefix;
    },
    read: (bytes, start, end) =>
      start + size > end ? undefined : { length: asBuffer(bytes)[`readUInt${order}`](start, size), end: start + size },
  };
}

const LONGEST_VARINT = 5;

/** Base 128, low group first, as protobuf's delimited messages have it. */
export const VARINT_PREFIX: Prefix = {
  max: 2 ** 32 - 1,
  write(length: number): Uint8Array {
    const groups: number[] = [];
    let rest = length;
    for (; rest >= 0x80; rest >>>= 7) groups.push((rest & 0x7f) | 0x80);
    return Uint8Array.of(...groups, rest);
  },
  read(bytes: Uint8Array, start: number, end: number): ReturnType<Prefix['read']> {
    let length = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at] as number;
      length += (at - start < LONGEST_VARINT - 1 ? byte & 0x7f : byte) * 128 ** (at - start);
      if (byte < 0x80 || at - start === LONGEST_VARINT - 1) return { length, end: at + 1 };
    }
    return undefined;
  },
};

/** Noise claims lengths like this at every byte, and a checksum over each of them would take too long. */
const LONG_FRAME = 1024;

/** Frames that start with their length, which counts the message and its checksum. */
export class PrefixedFraming implements Framing {
  private readonly prefix: Prefix;
  private readonly crc: Crc | undefined;
  private readonly limits: Limits;
  /** Whether a frame that fails may be noise. Where almost any bytes make a message, only a checksum can tell. */
  private readonly canResync: boolean;

  constructor(prefix: Prefix, crc: Crc | undefined, limits: Limits, messagesShowTheirEnd: boolean) {
    this.prefix = prefix;
    this.crc = crc;
    this.limits = limits;
    this.canResync = crc !== undefined || messagesShowTheirEnd;
  }

  wrap(content: Uint8Array): Uint8Array {
    if (content.length <= this.prefix.max) return Buffer.concat([this.prefix.write(content.length), content]);
    throw new ValueError(`expected at most ${this.prefix.max} bytes in a frame, got ${content.length}`, {
      hint: 'The length prefix cannot count further.',
    });
  }

  read(bytes: Uint8Array, start: number, end: number, readMessage: ReadMessage, spans?: Spans): Reading {
    const { crc } = this;
    const head = this.prefix.read(bytes, start, end);
    if (!head) return INCOMPLETE;
    spans?.wire('length', start * 8, head.end * 8, head.length);
    const most = this.limits['max-message-size'];
    const last = head.end + head.length;
    const messageEnd = last - (crc?.size ?? 0);
    if (messageEnd < head.end) return { status: 'noise' };
    if (messageEnd - head.end > most) {
      const reason = `a frame of ${head.length} bytes passes the limit of ${most}`;
      const error = new DecodeError(reason, start * 8, { hint: limitHint('max-message-size') });
      return { status: 'damaged', error, end: head.end };
    }
    if (last > end) return INCOMPLETE;

    const unchecked =
      crc && head.length > LONG_FRAME && readContent(bytes, head.end, messageEnd, undefined, readMessage);
    const reading =
      unchecked && unchecked.status === 'damaged'
        ? { ...unchecked, end: last }
        : readContent(bytes, head.end, last, crc, readMessage, spans);
    if (reading.status !== 'damaged' || reading.certain) return reading;
    const lineEnd = lineEnds(bytes, start, Math.min(last, start + LONG_FRAME))[0];
    return lineEnd === undefined ? { ...reading, certain: !this.canResync } : { status: 'noise', end: lineEnd };
  }
}
