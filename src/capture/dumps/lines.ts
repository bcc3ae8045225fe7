import { limitHint } from '../../model/limits.ts';
import { detectEncoding } from '../../syntax/read-source.ts';
import { asBuffer } from '../../text/hex.ts';
import { decodeUtf8 } from '../../text/utf8.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import type { CaptureReader, LineReader, Output } from './output.ts';

const LF = 0x0a;
const CR = 0x0d;
const SEPARATORS = new Set(Buffer.from(' \t,;:-'));
/** A longer line is read in parts. They are counted from its start, so the chunks of the input have no say in them. */
const LONGEST_PART = 4096;
const INVISIBLE = /\x1b\[[0-9;?]*[ -/]*[@-~]|\x1b\(B|[\x1a\u200b\ufeff]/g;
const ODD_SPACE = /[\u00a0\u2007\u2009\u202f]/g;

/** Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged. */
export class Transcoder {
  /** The input has a byte-order mark or is UTF-16, or else is binary that begins like that. */
  isMarked = false;
  private head: Buffer | undefined = Buffer.alloc(0);
  private decoder: InstanceType<typeof TextDecoder> | undefined;

  /** Without bytes, gives what was held back. */
  convert(bytes?: Uint8Array): Uint8Array {
    let body = bytes ?? new Uint8Array();
    if (this.head) {
      const head = Buffer.concat([this.head, body]);
      const mayBeMarked = head.length < 2 || head.subarray(0, 2).some((byte) => byte === 0 || byte >= 0xef);
      this.head = bytes && head.length < 4 && mayBeMarked ? head : undefined;
      if (this.head) return new Uint8Array();
      const { name, skip } = detectEncoding(head);
      if (name !== 'utf-8') this.decoder = new TextDecoder(name);
      this.isMarked = skip > 0 || name !== 'utf-8';
      body = head.subarray(skip);
    }
    return this.decoder ? Buffer.from(this.decoder.decode(body, { stream: bytes !== undefined })) : body;
  }
}

function textOf(bytes: Buffer, start: number, end: number): string {
  const text = decodeUtf8(bytes, start, end) ?? bytes.toString('latin1', start, end);
  return text.replace(INVISIBLE, '').replace(ODD_SPACE, ' ');
}

/** After the last separator; in a run without any, after an even number of whole characters. */
function endOfPart(bytes: Buffer, start: number): number {
  let end = start + LONGEST_PART;
  for (let at = end; at > end - 256; at--) if (SEPARATORS.has(bytes[at - 1] as number)) return at;
  for (let back = 0; back < 3 && ((bytes[end] as number) & 0xc0) === 0x80; back++) end--;
  return end;
}

/** Cuts UTF-8 or a code page into lines, at LF, CRLF or CR, and counts them in `output.line`. */
export class LineSplitter implements CaptureReader {
  private readonly reader: LineReader;
  private readonly output: Output;
  private readonly queue = new ByteQueue();
  /** How many of the queued bytes are known to hold no line end. */
  private searched = 0;
  private isAfterCr = false;
  private joined = '';

  constructor(reader: LineReader, output: Output) {
    this.reader = reader;
    this.output = output;
    output.line = 1;
  }

  push(chunk: Uint8Array): void {
    const { queue } = this;
    queue.push(chunk);
    const { bytes, end } = queue;
    let { start } = queue;
    let at = start + this.searched;
    while (at < end) {
      if (this.isAfterCr && bytes[at] === LF) start = ++at;
      this.isAfterCr = false;
      const limit = Math.min(end, start + LONGEST_PART + 1);
      while (at < limit && bytes[at] !== LF && bytes[at] !== CR) at++;
      if (at < limit) {
        this.takeLine(bytes, start, at);
        this.output.line++;
        this.isAfterCr = bytes[at] === CR;
        start = ++at;
      } else if (at - start > LONGEST_PART) {
        const cut = endOfPart(bytes, start);
        this.takePart(bytes, start, cut);
        start = cut;
      }
    }
    queue.start = start;
    this.searched = end - start;
    if (start < end) this.reader.preview?.(textOf(bytes, start, end));
  }

  end(): void {
    const { bytes, start, end } = this.queue;
    if (start < end) this.takeLine(bytes, start, end);
    else if (this.output.line > 1) this.output.line--;
    this.reader.end?.();
  }

  private takeLine(bytes: Buffer, start: number, end: number): void {
    if (this.reader.quick?.(bytes, start, end, false)) return;
    const text = this.joined + textOf(bytes, start, end);
    this.joined = '';
    this.reader.line(text);
  }

  private takePart(bytes: Buffer, start: number, end: number): void {
    const { reader, output } = this;
    if (reader.quick?.(bytes, start, end, true)) return;
    const text = textOf(bytes, start, end);
    if (reader.part) reader.part(text);
    else this.joined += text;
    if (this.joined.length > output.limits['max-message-size']) {
      throw output.fault('the line is longer than a message may be', limitHint('max-message-size'));
    }
  }
}

/** The controls that no text has. Escape begins a colour, and Ctrl-Z ends a DOS file. */
export const BINARY = /[\x00-\x08\x0b\x0c\x0e-\x19\x1c-\x1f\x7f]/;

export function firstBinaryByte(bytes: Uint8Array): number {
  return asBuffer(bytes).toString('latin1').search(BINARY);
}
