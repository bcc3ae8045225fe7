import { DecodeError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { Reading } from '../model/protocol.ts';
import type { Spans } from '../model/span.ts';
import { asBuffer, hexNumber } from '../text/hex.ts';
import { count } from '../text/wording.ts';
import type { Crc } from './crc.ts';
import type { ReadMessage } from './framing.ts';

export type Damaged = Extract<Reading, { status: 'damaged' }>;

/** A reading of a whole frame. A damaged one is `certain` if its checksum was right. */
export type FrameReading = Extract<Reading, { status: 'message' }> | Damaged | { status: 'noise'; end: number };

export function appendChecksum(message: Uint8Array, crc: Crc | undefined): Uint8Array {
  if (!crc) return message;
  const checksum = Buffer.alloc(crc.size);
  checksum[crc.littleEndian ? 'writeUIntLE' : 'writeUIntBE'](crc.of(message, 0, message.length), 0, crc.size);
  return Buffer.concat([message, checksum]);
}

/** Compares the checksum at `bytes[end]` with the message before it. */
export function checksumFault(
  crc: Crc,
  bytes: Uint8Array,
  start: number,
  end: number,
  spans?: Spans,
): DecodeError | undefined {
  const show = (value: number): string => hexNumber(value, crc.size * 2);
  const read = (littleEndian: boolean): number =>
    asBuffer(bytes)[littleEndian ? 'readUIntLE' : 'readUIntBE'](end, crc.size);
  const expected = crc.of(bytes, start, end);
  const got = read(crc.littleEndian);
  // The message may have failed inside a field, and the checksum is no part of that.
  spans?.closeAll();
  spans?.wire(crc.name, end * 8, (end + crc.size) * 8, show(got));
  if (got === expected) return undefined;
  const swapped = `The bytes are in the other order: try --crc ${crc.name}-${crc.littleEndian ? 'be' : 'le'}.`;
  const hint = read(!crc.littleEndian) === expected ? swapped : undefined;
  return new DecodeError(`expected the ${crc.name} checksum ${show(expected)}, got ${show(got)}`, end * 8, { hint });
}

/** Reads all that a frame holds: its messages, and their checksum. */
export function readContent(
  bytes: Uint8Array,
  start: number,
  end: number,
  crc: Crc | undefined,
  readMessage: ReadMessage,
  spans?: Spans,
): FrameReading {
  if (!crc) return readMessages(bytes, start, end, readMessage, spans);
  const last = end - crc.size;
  if (last < start) {
    const reason = `expected a checksum of ${count(crc.size, 'byte')}, got a frame of ${end - start}`;
    return { status: 'damaged', error: new DecodeError(reason, start * 8), end };
  }
  // Spans are kept in wire order, and show what a corrupted message seems to say.
  const annotated = spans && readMessages(bytes, start, last, readMessage, spans);
  const error = checksumFault(crc, bytes, start, last, spans);
  if (error) return { status: 'damaged', error, end };
  const reading = annotated ?? readMessages(bytes, start, last, readMessage);
  return reading.status === 'damaged' ? { ...reading, end, certain: true } : { ...reading, end };
}

function readMessages(bytes: Uint8Array, start: number, end: number, read: ReadMessage, spans?: Spans): FrameReading {
  const messages: Message[] = [];
  let at = start;
  do {
    const reading = read(bytes, at, end, spans);
    if (reading.status === 'noise' && reading.end === end && at === start) return { status: 'noise', end };
    if (reading.status !== 'message' || (reading.end === at && at < end)) {
      spans?.closeAll();
      return { ...damageOf(reading, at, end, messages[0]), end, certain: false };
    }
    messages.push(reading.message, ...(reading.more ?? []));
    at = reading.end;
  } while (at < end);
  const [message, ...more] = messages as [Message, ...Message[]];
  return more.length > 0 ? { status: 'message', message, more, end } : { status: 'message', message, end };
}

function damageOf(reading: Reading, at: number, end: number, earlier: Message | undefined): Damaged {
  if (earlier) {
    const error = new DecodeError(`expected the end of the frame, got ${count(end - at, 'more byte')}`, at * 8, {
      hint: 'If they are a checksum, name it with --crc.',
    });
    return { status: 'damaged', error, end, fn: earlier.fn, id: earlier.id };
  }
  if (reading.status === 'damaged') return reading;
  if (reading.status === 'incomplete') {
    const error = reading.error ?? new DecodeError('the frame ends before its message does', end * 8);
    return { status: 'damaged', error, end, fn: reading.fn };
  }
  return { status: 'damaged', error: new DecodeError('this frame holds no message of the schema', at * 8), end };
}
