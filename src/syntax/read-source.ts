import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { RpccError } from '../model/errors.ts';
import type { Diagnostic, Source } from '../model/source.ts';
import { asBuffer } from '../text/hex.ts';
import { fileError } from './file-error.ts';

export type Warn = (diagnostic: Diagnostic) => void;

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
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (high) => WINDOWS_1252_HIGH.charAt(high.charCodeAt(0) - 0x80));
}

/** Makes a source of bytes as people save them: with a byte-order mark, in UTF-16 or a code page, with CRLF. */
export function decodeSource(path: string, bytes: Uint8Array, warn?: Warn): Source {
  const { name, skip } = detectEncoding(bytes);
  const body = asBuffer(bytes).subarray(skip);
  const isLegacy = name === 'utf-8' && !isUtf8(body);
  const decoded =
    name !== 'utf-8' ? new TextDecoder(name).decode(body) : isLegacy ? decodeWindows1252(body) : body.toString();
  if (decoded.includes('\0')) {
    throw new RpccError('usage', `${path} is not text: it holds NUL bytes`, { hint: 'Save it as UTF-8.' });
  }
  const source = { path, text: decoded.replace(/\r\n?/g, '\n') };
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

export function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

/** The one place where text files are read. */
export function readSource(path: string, warn?: Warn): Source {
  return decodeSource(path, readBytes(path), warn);
}
