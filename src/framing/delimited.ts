import { DecodeError, ValueError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Reading } from '../model/protocol.ts';
import type { Spans } from '../model/span.ts';
import { endOfText, lineEnds } from '../text/device-text.ts';
import { asBuffer } from '../text/hex.ts';
import { type FrameReading, readContent } from './content.ts';
import type { Crc } from './crc.ts';
import { type Framing, INCOMPLETE, type ReadMessage } from './framing.ts';
import type { Stuffing } from './stuffing.ts';

/** Searches that went further than this are remembered. */
const LONG_SEARCH = 1024;
/** How far from a delimiter, and after how many lines of text, a frame that nothing opens is looked for. */
const RESYNC_BYTES = 512;
const RESYNC_LINES = 8;
/** How far text is followed before a delimiter has come. */
const LONGEST_LINE = 512;

/** The bytes from a position to the next delimiter that has something before it. */
interface Stretch {
  readonly bytes: Uint8Array;
  readonly start: number;
  /** After the opening delimiter, if there is one. */
  readonly first: number;
  /** Where the closing delimiter is. */
  readonly close: number;
}

/** Frames that end with a byte which their content cannot hold. Neighbours may share a delimiter. */
export class DelimitedFraming implements Framing {
  private readonly stuffing: Stuffing;
  private readonly crc: Crc | undefined;
  private readonly limits: Limits;
  /** A stretch of each input that holds no delimiter, so that no later read searches it again. */
  private readonly searched = new WeakMap<Uint8Array, { readonly from: number; readonly to: number }>();

  constructor(stuffing: Stuffing, crc: Crc | undefined, limits: Limits) {
    this.stuffing = stuffing;
    this.crc = crc;
    this.limits = limits;
  }

  wrap(content: Uint8Array): Uint8Array {
    const { name, delimiter, opens } = this.stuffing;
    const stuffed = this.stuffing.stuff(content);
    if (stuffed.length === 0) {
      throw new ValueError(`this message has no bytes, and an empty ${name} frame is taken for an idle line`, {
        hint: 'Give a field a value, or use a checksum or another framing on both sides.',
      });
    }
    const mark = Uint8Array.of(delimiter);
    return Buffer.concat(opens === 'never' ? [stuffed, mark] : [mark, stuffed, mark]);
  }

  read(bytes: Uint8Array, start: number, end: number, readMessage: ReadMessage, spans?: Spans): Reading {
    const { delimiter, opens } = this.stuffing;
    let first = start;
    while (first < end && bytes[first] === delimiter) first++;
    if (first > start + 1) return { status: 'noise', end: first - 1 };
    // Stuffing at most doubles the content.
    const longest = 2 * (this.limits['max-message-size'] + (this.crc?.size ?? 0) + 1);
    const close = this.findDelimiter(bytes, first, Math.min(end, first + longest));
    if (opens === 'always' && first === start) {
      const lineEnd = lineEnds(bytes, start, Math.min(close, start + LONGEST_LINE)).at(-1);
      if (lineEnd !== undefined) return { status: 'noise', end: lineEnd };
    }
    if (close === first + longest) {
      const reason = `no delimiter came within the limit of ${this.limits['max-message-size']} bytes`;
      const error = new DecodeError(reason, start * 8, { hint: limitHint('max-message-size') });
      return { status: 'damaged', error, end: close, certain: true };
    }
    if (close === end) return INCOMPLETE;

    const stretch = { bytes, start, first, close };
    const reading = this.readStretch(stretch, readMessage);
    const noiseEnd = this.endOfNoise(stretch, reading, readMessage);
    if (noiseEnd !== undefined) return { status: 'noise', end: noiseEnd };
    const result = spans && reading.status !== 'noise' ? this.readStretch(stretch, readMessage, spans) : reading;
    return result.status === 'damaged' ? { ...result, certain: true } : result;
  }

  /** Gives `end` if there is none. */
  private findDelimiter(bytes: Uint8Array, start: number, end: number): number {
    const known = this.searched.get(bytes);
    const resumes = known !== undefined && known.from <= start && start <= known.to;
    const from = resumes ? Math.min(known.to, end) : start;
    const index = asBuffer(bytes).subarray(from, end).indexOf(this.stuffing.delimiter);
    const to = index < 0 ? end : from + index;
    if (to - start > LONG_SEARCH) this.searched.set(bytes, { from: start, to });
    return to;
  }

  private readStretch({ bytes, start, first, close }: Stretch, readMessage: ReadMessage, spans?: Spans): FrameReading {
    const { name, overhead, delimiter } = this.stuffing;
    const unstuffed = this.stuffing.unstuff(bytes, first, close);
    if (unstuffed instanceof DecodeError) return { status: 'damaged', error: unstuffed, end: close + 1 };
    const frame = Buffer.concat([bytes.subarray(start, first), unstuffed, Uint8Array.of(delimiter)]);
    const isAsSent = frame.equals(bytes.subarray(start, close + 1));
    const origin = isAsSent ? start : 0;
    const opened = origin + first - start;
    const last = origin + frame.length - 1;
    if (spans && !isAsSent) spans.unescaped = frame;
    if (opened > origin) spans?.wire('delimiter', origin * 8, opened * 8);
    if (overhead > 0) spans?.wire(name, opened * 8, (opened + overhead) * 8);
    const reading = readContent(isAsSent ? bytes : frame, opened + overhead, last, this.crc, readMessage, spans);
    spans?.wire('delimiter', last * 8, (last + 1) * 8);
    if (reading.status === 'damaged') reading.error.shift(start - origin);
    return { ...reading, end: close + 1 };
  }

  /** Tells text and line noise from a frame. Undefined if the stretch is a frame, sound or not. */
  private endOfNoise(stretch: Stretch, reading: FrameReading, readMessage: ReadMessage): number | undefined {
    const { bytes, start, first, close } = stretch;
    const { opens } = this.stuffing;
    const isBare = first === start && opens !== 'never';
    if (reading.status !== 'damaged') {
      // With no checksum to say otherwise, a line of text may happen to decode.
      return isBare && !this.crc && lineEnds(bytes, first, close).at(-1) === close ? close : undefined;
    }
    if (reading.certain) return undefined;
    const later = opens === 'always' ? undefined : this.laterFrame(stretch, readMessage);
    if (later !== undefined) return later;
    const isTooShort = close - first < (this.crc?.size ?? 0);
    const isText = endOfText(bytes, first, close) === close;
    if (isText || isTooShort || (isBare && opens === 'always')) return close;
    return opens === 'always' ? undefined : lineEnds(bytes, first, close).at(-1);
  }

  /** Where a sound frame starts inside a stretch: after a line of text, or anywhere if a checksum can prove it. */
  private laterFrame({ bytes, first, close }: Stretch, readMessage: ReadMessage): number | undefined {
    const starts = lineEnds(bytes, first, close).slice(-RESYNC_LINES);
    if (this.stuffing.opens === 'never' && this.crc && this.crc.size > 1) {
      // Some checksums are zero for no bytes at all, so a frame found this way must hold a message too.
      const last = close - this.crc.size - this.stuffing.overhead;
      for (let at = Math.max(first + 1, close - RESYNC_BYTES); at < last; at++) starts.push(at);
    }
    const isFrame = (at: number): boolean =>
      at < close && this.readStretch({ bytes, start: at, first: at, close }, readMessage).status === 'message';
    return starts.find(isFrame);
  }
}
