import { DecodeError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { ByteQueue } from '../../wire/byte-queue.ts';
import { bodyFormOf, type Head, parseHead, START_LINE } from './head.ts';

/** The next part of HTTP/1.1 traffic. `length` counts the bytes that it takes on the wire. */
export type Piece = { readonly length: number } & (
  | { readonly kind: 'junk' }
  | { readonly kind: 'head'; readonly head: Head }
  /** A chunk, or all of a body that has no chunks. Every head is followed by a last one, or by a break. */
  | { readonly kind: 'body'; readonly data: Uint8Array; readonly isLast: boolean }
  | { readonly kind: 'break'; readonly data: Uint8Array; readonly error: DecodeError }
);

const LONGEST_HEAD = 65_536;
const NOTHING = new Uint8Array();
const NEWLINE = 0x0a;
const CHUNK_SIZE = /^([0-9a-f]{1,12})(?:[ \t;].*)?\r?\n$/i;

/** Cuts one direction of a connection into heads and bodies. The pieces do not depend on how the bytes arrived. */
export class HttpSplitter {
  private readonly queue: ByteQueue;
  private readonly most: number;
  private body: ReturnType<typeof bodyFormOf> | undefined;

  constructor(queue: ByteQueue, limits: Limits) {
    this.queue = queue;
    this.most = limits['max-message-size'];
  }

  /** The piece that starts at `queue.bytes[start]`, which the caller must then step over. Undefined: wait for more. */
  next(start: number, isClosed: boolean, requestMethod: string | undefined): Piece | undefined {
    const bytes = this.queue.bytes.subarray(start, this.queue.end);
    const { body } = this;
    const piece =
      body === undefined
        ? readHead(bytes, isClosed)
        : body === 'chunked'
          ? this.readChunk(bytes, isClosed)
          : this.readWhole(bytes, body, isClosed);
    if (piece?.kind === 'head') this.body = bodyFormOf(piece.head, requestMethod);
    else if (piece && (piece.kind !== 'body' || piece.isLast)) this.body = undefined;
    return piece;
  }

  private readWhole(bytes: Buffer, form: number | 'close', isClosed: boolean): Piece | undefined {
    const length = form === 'close' ? bytes.length : form;
    if (length > this.most) return this.tooLong();
    if (length > bytes.length) return isClosed ? cut(`a body of ${length} bytes`, bytes, bytes.length) : undefined;
    return form === 'close' && !isClosed
      ? undefined
      : { kind: 'body', length, data: bytes.subarray(0, length), isLast: true };
  }

  private readChunk(bytes: Buffer, isClosed: boolean): Piece | undefined {
    const first = bytes.subarray(0, LONGEST_HEAD).indexOf(NEWLINE) + 1;
    if (first === 0 && bytes.length < LONGEST_HEAD) return isClosed ? cut('a chunk', NOTHING, bytes.length) : undefined;
    const digits = CHUNK_SIZE.exec(bytes.toString('latin1', 0, first))?.[1];
    if (digits === undefined) return broken('expected the size of a chunk, got other text');
    const size = Number.parseInt(digits, 16);
    if (size > this.most) return this.tooLong();
    const data = bytes.subarray(first, first + size);
    const length = size === 0 ? endOfLines(bytes, first - 1) : first + size + (bytes[first + size] === NEWLINE ? 1 : 2);
    if (length !== undefined && length <= bytes.length) return { kind: 'body', length, data, isLast: size === 0 };
    if (size === 0 && bytes.length >= LONGEST_HEAD) return broken('expected the end of the trailers, got more of them');
    return isClosed ? cut(`a chunk of ${size} bytes`, data, bytes.length) : undefined;
  }

  private tooLong(): Piece {
    return broken(`the body passes the limit of ${this.most} bytes`, limitHint('max-message-size'));
  }
}

function broken(reason: string, hint?: string): Piece {
  return { kind: 'break', length: 0, data: NOTHING, error: new DecodeError(reason, 0, { hint }) };
}

function cut(expected: string, data: Uint8Array, length: number): Piece {
  const error = new DecodeError(`expected ${expected}, got the end`, 0, { incomplete: true });
  return { kind: 'break', length, data, error: error.shift(data.length) };
}

/** The index after the first empty line that follows the line end at `from`. */
function endOfLines(bytes: Buffer, from: number): number | undefined {
  const window = bytes.subarray(0, LONGEST_HEAD);
  for (let at = from; at >= 0; at = window.indexOf(NEWLINE, at + 1)) {
    if (window[at + 1] === NEWLINE) return at + 2;
    if (window[at + 1] === 0x0d && window[at + 2] === NEWLINE) return at + 3;
  }
  return undefined;
}

function readHead(bytes: Buffer, isClosed: boolean): Piece | undefined {
  if (bytes.length === 0) return undefined;
  const mayGrow = !isClosed && bytes.length < LONGEST_HEAD;
  const lineEnd = bytes.subarray(0, LONGEST_HEAD).indexOf(NEWLINE) + 1;
  if (lineEnd === 0) return mayGrow ? undefined : { kind: 'junk', length: Math.min(bytes.length, LONGEST_HEAD) };
  const junk = START_LINE.exec(bytes.toString('latin1', 0, lineEnd))?.index ?? lineEnd;
  if (junk > 0) return { kind: 'junk', length: junk };
  const length = endOfLines(bytes, lineEnd - 1);
  if (length !== undefined) return { kind: 'head', length, head: parseHead(bytes.toString('latin1', 0, length)) };
  return mayGrow ? undefined : { kind: 'junk', length: Math.min(bytes.length, LONGEST_HEAD) };
}
