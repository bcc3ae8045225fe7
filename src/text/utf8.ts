import { isUtf8 } from 'node:buffer';
import { asBuffer } from './hex.ts';

// Where a format lets a string hold any bytes, a byte that is not UTF-8 becomes the lone surrogate
// U+DC80..U+DCFF, as in Python's `surrogateescape`. It prints as `\xNN` and encodes back to itself.
const RAW_BYTE_BASE = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;
const LONE_SURROGATE = /[\ud800-\udfff]/u;

/** The text of `bytes[start, end)`, or undefined if they are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string | undefined {
  const text = asBuffer(bytes).toString('utf8', start, end);
  return !text.includes('\ufffd') || isUtf8(bytes.subarray(start, end)) ? text : undefined;
}

/** The text of `bytes[start, end)`, losing nothing of bytes that are not UTF-8. */
export function decodeLossless(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const whole = decodeUtf8(bytes, start, end);
  if (whole !== undefined) return whole;
  let text = '';
  for (let at = start; at < end; ) {
    const lead = bytes[at] as number;
    const length = lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const character = decodeUtf8(bytes, at, Math.min(end, at + length));
    text += character ?? String.fromCharCode(RAW_BYTE_BASE + lead);
    at += character === undefined ? 1 : length;
  }
  return text;
}

/** The inverse of `decodeLossless`. */
export function encodeLossless(text: string): Uint8Array {
  if (!RAW_BYTE.test(text)) return Buffer.from(text);
  const parts = text.split(RAW_BYTE);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(part))),
  );
}

/** Whether UTF-8 can carry the text as it is. */
export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}
