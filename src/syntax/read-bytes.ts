import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import { fileError } from './file-error.ts';

/** How much may be read of an input. Any path may name a device or a pipe that never ends. */
export interface SizeBound {
  readonly most: number;
  readonly hint: string;
}

const MIB = 1024 * 1024;
const PIECE_SIZE = 64 * 1024;
const LARGEST_PIECE = 16 * MIB;

/** For what people write: schemas, configs, tests and certificates. */
const DOCUMENT_BOUND: SizeBound = { most: 64 * MIB, hint: 'Check that this is the file that was meant.' };

/** For values as text: as hex or JSON, a message takes several times its bytes. */
export function messageTextBound(limits: Limits): SizeBound {
  return { most: 8 * limits['max-message-size'], hint: limitHint('max-message-size') };
}

/** For files of data, which may hold comments or many messages, however small the messages are. */
export function dataBound(limits: Limits): SizeBound {
  const { most, hint } = messageTextBound(limits);
  return { most: Math.max(most, DOCUMENT_BOUND.most), hint };
}

export function refuseOversize(name: string, size: number, { most, hint }: SizeBound): void {
  if (size > most) throw new RpccError('usage', `${name} is too large: it passes the limit of ${most} bytes`, { hint });
}

function readToEnd(file: number, admit: (size: number) => void): Uint8Array {
  const stated = fstatSync(file).size;
  admit(stated);
  const full: Buffer[] = [];
  // With a byte to spare, a plain file shows its end within the first piece.
  let piece = Buffer.allocUnsafe(stated > 0 ? stated + 1 : PIECE_SIZE);
  let [filled, size] = [0, 0];
  for (;;) {
    const length = readSync(file, piece, filled, Math.min(piece.length - filled, 1024 * MIB), null);
    if (length === 0) return full.length === 0 ? piece.subarray(0, size) : Buffer.concat([...full, piece], size);
    filled += length;
    size += length;
    admit(size);
    if (filled < piece.length) continue;
    full.push(piece);
    [piece, filled] = [Buffer.allocUnsafe(Math.max(PIECE_SIZE, Math.min(size, LARGEST_PIECE))), 0];
  }
}

function readAdmitted(path: string, admit: (size: number) => void): Uint8Array {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    return readToEnd(file, admit);
  } catch (cause) {
    throw cause instanceof RpccError ? cause : fileError('read', path, cause);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** The one place where a file that someone names is read whole. */
export function readBytes(path: string, bound = DOCUMENT_BOUND): Uint8Array {
  return readAdmitted(path, (size) => refuseOversize(path, size, bound));
}

/** Reads the `@file`s of one message, which must fit into it together. */
export function messageFileReader(limits: Limits): (path: string) => Uint8Array {
  const bound = { most: limits['max-message-size'], hint: limitHint('max-message-size') };
  let used = 0;
  return (path: string): Uint8Array => {
    const name = used === 0 ? path : `${path}, with the files before it,`;
    const bytes = readAdmitted(path, (size) => refuseOversize(name, used + size, bound));
    used += bytes.length;
    return bytes;
  };
}
