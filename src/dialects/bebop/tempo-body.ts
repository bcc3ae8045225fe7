import { type Codec, decodeExactly } from '../../model/codec.ts';
import { DecodeError, ValueError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Spans } from '../../model/span.ts';
import type { Value } from '../../model/value.ts';
import { toSpacedHex } from '../../text/hex.ts';
import { count } from '../../text/wording.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';

/** Big-endian: a u24 length, a reserved byte, the flags, and a u32 stream id that nobody checks. */
const HEADER_SIZE = 9;
const FLAGS_AT = 4;
const ID_AT = 5;
const END_OF_STREAM = 0x01;
const STREAM_ID = 1;
const LONGEST_RECORD = 0xffffff;
const TRAILER = Uint8Array.of(0x0d, 0x0a);

function header(length: number, flags: number): Buffer {
  const bytes = Buffer.alloc(HEADER_SIZE);
  bytes.writeUIntBE(length, 0, 3);
  bytes[FLAGS_AT] = flags;
  bytes.writeUInt32BE(STREAM_ID, ID_AT);
  return bytes;
}

export function recordFrame(record: Uint8Array): Uint8Array {
  if (record.length <= LONGEST_RECORD) return Buffer.concat([header(record.length, 0), record, TRAILER]);
  throw new ValueError(`expected at most ${LONGEST_RECORD} bytes in a stream's message, got ${record.length}`);
}

export function endFrame(): Uint8Array {
  return header(0, END_OF_STREAM);
}

/** Reads the records of one body as it arrives: a single bare one, or the frames of a stream. */
export class TempoBody {
  private isOver = false;
  private readonly queue = new ByteQueue();
  private readonly codec: Codec;
  private readonly isStream: boolean;
  private readonly mostBytes: number;
  private readonly spans: Spans | undefined;
  /** How many bytes of the body have been read. */
  private position = 0;
  private frames = 0;
  private failure: DecodeError | undefined;

  constructor(codec: Codec, isStream: boolean, limits: Limits, spans?: Spans) {
    this.codec = codec;
    this.isStream = isStream;
    this.mostBytes = limits['max-message-size'];
    this.spans = spans;
  }

  /** A fault that follows good records in one chunk is kept for the next call, so that they are not lost. */
  push(chunk: Uint8Array): Value[] {
    if (this.failure) throw this.failure;
    const records: Value[] = [];
    this.queue.push(chunk);
    try {
      if (this.isStream) while (this.readFrame(records));
      else this.admit(this.queue.length, 0);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.failure = error.shift(this.queue.origin);
      if (records.length === 0) throw error;
    }
    return records;
  }

  end(): Value[] {
    if (this.failure) throw this.failure;
    const { bytes, end, origin } = this.queue;
    if (!this.isStream) return [decodeExactly(this.codec, bytes, 0, end, this.spans)];
    if (this.isOver) return [];
    const expected = origin + end > this.position ? 'the rest of a frame' : 'the frame that ends the stream';
    const hint = 'Tempo cannot report a failure once a stream has begun, so look at the log of the sender.';
    throw new DecodeError(`expected ${expected}, got the end of the body`, (origin + end) * 8, { hint });
  }

  private admit(length: number, at: number): void {
    if (length <= this.mostBytes) return;
    const hint = limitHint('max-message-size');
    throw new DecodeError(`${length} bytes pass the limit of ${this.mostBytes}`, at * 8, { hint });
  }

  /** Returns whether a whole frame was there. */
  private readFrame(records: Value[]): boolean {
    const { queue, spans } = this;
    const { bytes, end } = queue;
    const start = this.position - queue.origin;
    if (this.isOver && end > start) {
      throw new DecodeError(`expected nothing after the stream's end, got ${count(end - start, 'byte')}`, start * 8);
    }
    if (end - start < HEADER_SIZE) return false;
    const length = bytes.readUIntBE(start, 3);
    const isLast = ((bytes[start + FLAGS_AT] as number) & END_OF_STREAM) !== 0;
    const hasRecord = length > 0 || !isLast;
    this.admit(length, start);
    const recordEnd = start + HEADER_SIZE + length;
    const frameEnd = recordEnd + (hasRecord ? TRAILER.length : 0);
    if (frameEnd > end) return false;
    spans?.open(hasRecord ? this.frames++ : 'end', start * 8);
    spans?.wire('length', start * 8, (start + 3) * 8, length);
    spans?.wire('reserved', (start + 3) * 8, (start + FLAGS_AT) * 8);
    spans?.wire(
      'flags',
      (start + FLAGS_AT) * 8,
      (start + ID_AT) * 8,
      isLast ? 'end of stream' : bytes[start + FLAGS_AT],
    );
    spans?.wire('stream', (start + ID_AT) * 8, (start + HEADER_SIZE) * 8, bytes.readUInt32BE(start + ID_AT));
    if (hasRecord) records.push(this.readRecord(start + HEADER_SIZE, recordEnd));
    spans?.close(frameEnd * 8);
    this.isOver = isLast;
    this.position += frameEnd - start;
    // Spans index the whole body, so for them the queue keeps it.
    if (!spans) queue.takeUntil(frameEnd);
    return true;
  }

  private readRecord(start: number, end: number): Value {
    const { bytes } = this.queue;
    const record = decodeExactly(this.codec, bytes, start, end, this.spans);
    const trailer = bytes.subarray(end, end + TRAILER.length);
    if (!trailer.equals(TRAILER)) throw new DecodeError(`expected 0d 0a, got ${toSpacedHex(trailer)}`, end * 8);
    this.spans?.wire('trailer', end * 8, (end + TRAILER.length) * 8);
    return record;
  }
}
