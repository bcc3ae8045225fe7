import type { ByteWriter } from '../../layout/byte-writer.ts';
import { quote } from '../../text/escape.ts';
import type { LineReader, Output } from './output.ts';

/** The runs of hex digits on a line. */
export interface Groups {
  readonly digits: readonly string[];
  /** Each has `0x` or the like, so one digit is plainly a whole byte. */
  readonly isMarked: boolean;
}

const GROUP = /(0x|\\x|[$%#x])?((?:(?!0x)[0-9a-f])+)(h?)((?:\] ?\[|> ?<|['"], ?['"]|[\s,;:_|/.-])*)/iy;
const COMMENT = /(?:^|\s)(?:#(?![0-9a-f]{2}(?:\s*#|$))|\/\/|\(\d+ bytes?\)$).*|\/\*.*?\*\//gi;
const WRAPPED = /^[[{(<"'`]+([^[{(<].*?)[\]})>"'`]+[,;]?$/;
/** A label's colon, an ellipsis, or the bar that opens a text column. */
const NO_SEPARATOR = /:\s|\.[^.]*[.|]|\|[^|]*[.|]|\s\|$/;

/** Reads a line that is nothing but hex, with any separators, brackets and comment. */
export function readGroups(line: string): Groups | undefined {
  const bare = line.replace(COMMENT, ' ').trim();
  const text = WRAPPED.exec(bare)?.[1]?.trim() ?? bare;
  const digits: string[] = [];
  let isMarked = true;
  let hasDots = false;
  for (GROUP.lastIndex = 0; GROUP.lastIndex < text.length; ) {
    const match = GROUP.exec(text);
    if (!match) return undefined;
    const [, mark, run = '', suffix, gap = ''] = match;
    if (gap !== ' ' && NO_SEPARATOR.test(gap)) return undefined;
    // Or else words such as "each" and "ahead" would pass.
    if ((suffix || mark === 'x') && run.length !== 2 && !/^0..$/.test(run)) return undefined;
    if (gap === '' && digits.length > 0 && !mark && GROUP.lastIndex < text.length) return undefined;
    hasDots ||= gap === '.' || gap === '/';
    isMarked &&= Boolean(mark || suffix);
    digits.push(suffix ? run.slice(-2) : run);
  }
  // Versions, fractions and dates have such separators too.
  if (hasDots && (digits.length < 3 || digits.some((run) => run.length !== 2))) return undefined;
  return { digits, isMarked };
}

/** Makes bytes of groups. One digit is a byte as Arduino prints it, unless the input shows that it pads its bytes. */
export class HexDigits {
  isPadded = false;
  private readonly output: Output;

  constructor(output: Output) {
    this.output = output;
  }

  bytesOf({ digits, isMarked }: Groups): Buffer {
    this.isPadded ||= digits.some((run) => run.length > 2 || (run.length === 2 && run[0] === '0'));
    const allowsOne = isMarked || !this.isPadded;
    const isOdd = (run: string): boolean => run.length % 2 === 1;
    const odd = digits.find((run) => run.length > 1 && isOdd(run)) ?? (allowsOne ? undefined : digits.find(isOdd));
    if (odd === undefined) return Buffer.from(digits.map((run) => run.padStart(2, '0')).join(''), 'hex');
    const mayBeDecimal = !isMarked && digits.every((run) => /^(0|[1-9]\d{0,2})$/.test(run));
    throw this.output.fault(
      `${quote(odd, 24)} is an odd run of hex digits`,
      mayBeDecimal
        ? 'Write two digits for each byte, or pass --input decimal if these are decimal numbers.'
        : 'Write two digits for each byte. If a digit was lost, copy the dump again.',
    );
  }
}

const NOT_HEX = 0x100;
const NIBBLES = Uint16Array.from({ length: 256 }, (_, code) => {
  const value = Number.parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? NOT_HEX : value;
});
const [SPACE, COMMA, COLON, DASH, ZERO, LOWER_X] = Buffer.from(' ,:-0x');
/** Fewer pairs between colons or dashes may be a time or a date. */
const FEWEST_PUNCTUATED = 5;

/** The fast way for the usual line: one even run, or pairs with one kind of separator. Writes all of it or nothing. */
export function writeUsualHex(text: Uint8Array, start: number, end: number, writer: ByteWriter): boolean {
  const first = writer.reserve((end - start) >> 1);
  const { bytes } = writer;
  let length = first;
  let at = start;
  while (at < end && at < start + 2 && text[at] === SPACE) at++;
  const mark = text[at] === ZERO && text[at + 1] === LOWER_X ? 2 : 0;
  const after = text[at + mark + 2];
  const separator = after === SPACE || after === COMMA || after === COLON || after === DASH ? after : undefined;
  if (separator === undefined) at += mark;
  while (at + 1 < end) {
    if (mark > 0 && separator !== undefined) {
      if (at + 3 >= end || text[at] !== ZERO || text[at + 1] !== LOWER_X) break;
      at += 2;
    }
    const byte = ((NIBBLES[text[at] as number] as number) << 4) | (NIBBLES[text[at + 1] as number] as number);
    if (byte > 0xff) break;
    bytes[length++] = byte;
    at += 2;
    if (separator === undefined || at === end) continue;
    if (text[at] !== separator) break;
    at += separator === COMMA && at + 1 < end && text[at + 1] === SPACE ? 2 : 1;
  }
  const fewest = separator === COLON || separator === DASH ? FEWEST_PUNCTUATED : 1;
  const isWhole = at === end && length - first >= fewest && text[end - 1] !== LOWER_X;
  writer.length = isWhole ? length : first;
  return isWhole;
}

/** Every line is hex and nothing else: no run is taken for an address, and no line is skipped. */
export function plainHexReader(output: Output): LineReader {
  const digits = new HexDigits(output);
  const origin = {};
  function line(text: string): void {
    const groups = readGroups(text);
    if (!groups) throw output.fault(`expected hex, got ${quote(text.trim())}`, 'For a dump or a log, drop --input.');
    output.give(digits.bytesOf(groups));
  }
  return {
    line,
    part: line,
    quick: (bytes, start, end) => digits.isPadded && writeUsualHex(bytes, start, end, output.writerFor(origin)),
  };
}
