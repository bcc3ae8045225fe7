import * as stream from 'node:stream';
import { RpccError } from '../model/errors.ts';
import { DEFAULT_LIMITS, type Limits, limitHint } from '../model/limits.ts';
import type { Source } from '../model/source.ts';
import { dataBound, messageTextBound, refuseOversize } from '../syntax/read-bytes.ts';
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

/** The text that `--data` names: itself, `@file`, or `-` for standard input. */
export async function readData(data: string, reader: Reader, limits: Limits): Promise<Source> {
  if (data.startsWith('@')) return readSource(data.slice(1), reader.warn, dataBound(limits));
  if (data !== '-') return { path: '--data', text: data };
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of inputChunks(reader)) {
    chunks.push(chunk);
    size += chunk.length;
    refuseOversize(STANDARD_INPUT, size, messageTextBound(limits));
  }
  return decodeSource(STANDARD_INPUT, Buffer.concat(chunks), reader.warn);
}

/** The lines of a text, one at a time: a list of them all may take many times its memory. */
export function* linesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    yield text.slice(start, end);
    start = end + 1;
  }
}

/** The lines of standard input as they arrive, however it is encoded. */
export async function* inputLines(reader: Reader, limits: Limits): AsyncGenerator<string> {
  const bound = messageTextBound(limits);
  let pieces: Uint8Array[] = [];
  let size = 0;
  let lineFeed: Buffer | undefined;
  let mark: Buffer = Buffer.alloc(0);
  const decode = (bytes: Buffer): Iterable<string> =>
    linesOf(decodeSource(STANDARD_INPUT, Buffer.concat([mark, bytes]), reader.warn).text);

  for await (const chunk of inputChunks(reader)) {
    // In UTF-16, a line feed may be cut in two.
    const mayEndLine = chunk.includes(0x0a) || pieces.at(-1)?.at(-1) === 0x0a;
    pieces.push(chunk);
    size += chunk.length;
    refuseOversize(`a line of ${STANDARD_INPUT}`, size, bound);
    if (!mayEndLine && (lineFeed || size < 4)) continue;
    let held = Buffer.concat(pieces);
    if (!lineFeed) {
      const { name, skip } = detectEncoding(held);
      lineFeed = Buffer.from(name === 'utf-8' ? [0x0a] : name === 'utf-16le' ? [0x0a, 0] : [0, 0x0a]);
      mark = Buffer.from(name === 'utf-8' ? [] : name === 'utf-16le' ? [0xff, 0xfe] : [0xfe, 0xff]);
      held = held.subarray(skip);
    }
    const last = held.lastIndexOf(lineFeed);
    const end = last >= 0 && last % lineFeed.length === 0 ? last + lineFeed.length : 0;
    if (end > 0) yield* decode(held.subarray(0, end));
    pieces = [held.subarray(end)];
    size = held.length - end;
  }
  if (size > 0) yield* decode(Buffer.concat(pieces));
}

/** The same for a reader that keeps them all, and so needs them to end. */
export async function* boundedInputLines(reader: Reader, limits: Limits): AsyncGenerator<string> {
  const bound = dataBound(limits);
  const most = Math.max(limits['max-list-length'], DEFAULT_LIMITS['max-list-length']);
  let [lines, size] = [0, 0];
  for await (const line of inputLines(reader, limits)) {
    size += line.length + 1;
    refuseOversize(STANDARD_INPUT, size, bound);
    if (++lines > most) {
      const hint = limitHint('max-list-length');
      throw new RpccError('usage', `${STANDARD_INPUT} passes the limit of ${most} lines`, { hint });
    }
    yield line;
  }
}
