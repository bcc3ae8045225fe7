import { constants, isAscii, isUtf8 } from 'node:buffer';
import { RpccError } from '../model/errors.ts';
import type { Diagnostic, Source } from '../model/source.ts';
import { asBuffer } from '../text/hex.ts';
import { HeapWatch } from './heap.ts';
import { readBytes, refuseOversize, type SizeBound } from './read-bytes.ts';

export type Warn = (diagnostic: Diagnostic) => void;

const [LF, CR] = [0x0a, 0x0d];

interface TextEncoding {
  readonly name: 'utf-8' | 'utf-16le' | 'utf-16be';
  /** The length of the byte-order mark. */
  readonly skip: number;
}

/** Tells the Unicode form from the first bytes: by a byte-order mark, or by the NULs that UTF-16 puts in ASCII. */
export function detectEncoding(bytes: Uint8Array): TextEncoding {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: 'utf-8', skip: 3 };
  if (a === 0xff && b === 0xfe) return { name: 'utf-16le', skip: 2 };
  if (a === 0xfe && b === 0xff) return { name: 'utf-16be', skip: 2 };
  if (a && b === 0 && c && d === 0) return { name: 'utf-16le', skip: 0 };
  if (a === 0 && b && c === 0 && d) return { name: 'utf-16be', skip: 0 };
  return { name: 'utf-8', skip: 0 };
}

// Node 20's own `windows-1252` decoder reads these 32 bytes as Latin-1 controls.
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeWindows1252(bytes: Buffer): string {
  const units = Buffer.allocUnsafe(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    units.writeUInt16LE(byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252_HIGH.charCodeAt(byte - 0x80) : byte, 2 * at);
  }
  return units.toString('utf16le');
}

function refuseUnholdable(path: string, bytes: Buffer): void {
  refuseOversize(path, bytes.length, { most: constants.MAX_STRING_LENGTH, hint: 'Node holds no longer text.' });
  // Room for the text and for one copy, with two bytes a character unless it is ASCII.
  new HeapWatch(path).reserve(bytes.length * (isAscii(bytes) ? 2 : 4));
}

/** Works on bytes, since a replacement in a text of many lines takes many times its memory. */
function withLineFeeds(text: string): string {
  if (!text.includes('\r')) return text;
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte === CR && bytes[at + 1] === LF) at++;
    bytes[length++] = byte === CR ? LF : byte;
  }
  return bytes.toString('utf8', 0, length);
}

/** Makes a source of bytes as people save them: with a byte-order mark, in UTF-16 or a code page, with CRLF. */
export function decodeSource(path: string, bytes: Uint8Array, warn?: Warn): Source {
  const { name, skip } = detectEncoding(bytes);
  const body = asBuffer(bytes).subarray(skip);
  refuseUnholdable(path, body);
  const isLegacy = name === 'utf-8' && !isUtf8(body);
  const decoded =
    name !== 'utf-8' ? new TextDecoder(name).decode(body) : isLegacy ? decodeWindows1252(body) : body.toString();
  if (decoded.includes('\0')) {
    throw new RpccError('usage', `${path} is not text: it holds NUL bytes`, { hint: 'Save it as UTF-8.' });
  }
  const source = { path, text: withLineFeeds(decoded) };
  if (isLegacy) {
    warn?.({
      severity: 'warning',
      message: 'this file is not UTF-8, so it was read as Windows-1252',
      location: { source, offset: source.text.search(/[^\0-\x7f]/) },
      hint: 'If this character is wrong, save the file as UTF-8.',
    });
  }
  return source;
}

/** The one place where text files are read. */
export function readSource(path: string, warn?: Warn, bound?: SizeBound): Source {
  return decodeSource(path, readBytes(path, bound), warn);
}
