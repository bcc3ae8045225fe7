import * as stream from 'node:stream';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Source } from '../model/source.ts';
import { decodeSource, detectEncoding, readSource } from '../syntax/read-source.ts';
import type { Invocation } from './command.ts';

const STANDARD_INPUT = 'standard input';

type Reader = Pick<Invocation, 'input' | 'signal' | 'warn'>;

/** Standard input as it arrives. Ctrl-C ends the wait. */
async function* inputChunks({ input, signal }: Omit<Reader, 'warn'>): AsyncGenerator<Uint8Array> {
  try {
    yield* stream.addAbortSignal(signal, input() as stream.Readable);
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  }
}

function refuseOversize(size: number, limits: Limits): void {
  // As hex or JSON, a message takes several times its bytes.
  if (size <= 8 * limits['max-message-size']) return;
  throw new RpccError('usage', `${STANDARD_INPUT} is too large`, { hint: limitHint('max-message-size') });
}

/** The text that `--data` names: itself, `@file`, or `-` for standard input. */
export async function readData(data: string, reader: Reader, limits: Limits): Promise<Source> {
  if (data.startsWith('@')) return readSource(data.slice(1), reader.warn);
  if (data !== '-') return { path: '--data', text: data };
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of inputChunks(reader)) {
    chunks.push(chunk);
    size += chunk.length;
    refuseOversize(size, limits);
  }
  return decodeSource(STANDARD_INPUT, Buffer.concat(chunks), reader.warn);
}

/** The lines of standard input as they arrive, however it is encoded. */
export async function* inputLines(reader: Reader, limits: Limits): AsyncGenerator<string> {
  let held: Buffer = Buffer.alloc(0);
  let lineFeed: Buffer | undefined;
  let mark: Buffer = Buffer.alloc(0);
  const decode = (bytes: Buffer): string[] =>
    decodeSource(STANDARD_INPUT, Buffer.concat([mark, bytes]), reader.warn)
      .text.replace(/\n$/, '')
      .split('\n');

  for await (const chunk of inputChunks(reader)) {
    held = Buffer.concat([held, chunk]);
    refuseOversize(held.length, limits);
    if (!lineFeed && (held.length >= 4 || held.includes(0x0a))) {
      const { name, skip } = detectEncoding(held);
      lineFeed = Buffer.from(name === 'utf-8' ? [0x0a] : name === 'utf-16le' ? [0x0a, 0] : [0, 0x0a]);
      mark = Buffer.from(name === 'utf-8' ? [] : name === 'utf-16le' ? [0xff, 0xfe] : [0xfe, 0xff]);
      held = held.subarray(skip);
    }
    const last = lineFeed ? held.lastIndexOf(lineFeed) : -1;
    if (!lineFeed || last < 0 || last % lineFeed.length !== 0) continue;
    yield* decode(held.subarray(0, last + lineFeed.length));
    held = held.subarray(last + lineFeed.length);
  }
  if (held.length > 0) yield* decode(held);
}
