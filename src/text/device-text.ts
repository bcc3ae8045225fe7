import { asBuffer } from './hex.ts';
import { decodeUtf8 } from './utf8.ts';

export const NEWLINE = 0x0a;
const ESCAPE = 0x1b;
/** Fewer printable bytes than this happen too often inside frames. */
const SHORTEST_LINE = 3;
const CONTROL = /[^\t\n\r\x1b -~\xa0-\uffff]/;
const WORD = /[\p{L}\p{N}]{2}/u;

function isPrintable(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === NEWLINE || byte === 0x0d || byte === 0x09 || byte === ESCAPE;
}

/** The length of the multi-byte UTF-8 character at `bytes[at]`, or 0. */
function wideCharacter(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at] as number;
  const length = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const isWhole = at + length <= end && bytes.subarray(at + 1, at + length).every((byte) => byte >> 6 === 2);
  return isWhole ? length : 0;
}

/** Where the run of text that starts at `bytes[start]` ends. */
export function endOfText(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end) {
    const length = isPrintable(bytes[at] as number) ? 1 : wideCharacter(bytes, at, end);
    if (length === 0) break;
    at += length;
  }
  return at;
}

/** The index after each whole line of the text that starts at `bytes[start]`. */
export function lineEnds(bytes: Uint8Array, start: number, end: number): number[] {
  const last = endOfText(bytes, start, end);
  const ends: number[] = [];
  for (let at = start + SHORTEST_LINE - 1; at < last; at++) if (bytes[at] === NEWLINE) ends.push(at + 1);
  return ends;
}

/** Whether bytes read as something that a device printed, in any code page. `amidNoise` asks for more. */
export function looksLikeText(bytes: Uint8Array, start: number, end: number, amidNoise = false): boolean {
  let unprintable = 0;
  for (let at = endOfText(bytes, start, end); at < end; at = endOfText(bytes, at + 1, end)) unprintable++;
  const share = 1 - unprintable / (end - start);
  const text = asBuffer(bytes).toString('latin1', start, end);
  // Two in five random bytes are printable, and now and then they make a short word.
  const hasWords = share >= (amidNoise ? 9 / 10 : 1 / 2) ? /[a-z]{4}/i.test(text) : /[a-z]{4}[a-z\d .:]{4}/i.test(text);
  return hasWords || (!amidNoise && share >= 3 / 4 && (text.length >= SHORTEST_LINE || text === '\r\n'));
}

/** The text that bytes spell, if all of them do, in UTF-8. Not yet escaped. */
export function textOf(bytes: Uint8Array): string | undefined {
  const text = decodeUtf8(bytes);
  return text !== undefined && !CONTROL.test(text) && WORD.test(text) ? text : undefined;
}
