import { createReadStream, existsSync, statSync } from 'node:fs';
import { addAbortSignal, Readable } from 'node:stream';
import { CAPTURE_FORMS } from '../../capture/forms.ts';
import type { Chunk } from '../../model/chunk.ts';
import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import type { OptionTable } from '../../model/options.ts';
import type { Traffic } from '../../operations/decode.ts';
import { sniffOptions } from '../../operations/options.ts';
import { fileError } from '../../syntax/file-error.ts';
import { quote } from '../../text/escape.ts';
import { parseHex } from '../../text/hex.ts';
import type { Invocation } from '../command.ts';
import { Progress } from './progress.ts';

export const inputOptions = {
  file: { kind: 'path', alias: 'f', describe: 'read a dump or a capture from this file' },
  input: { kind: 'text', choices: CAPTURE_FORMS, describe: 'the form of the input, in place of the guess' },
  from: sniffOptions.from,
} as const satisfies OptionTable;

async function* interpret(
  bytes: AsyncIterable<Uint8Array>,
  name: string,
  { settings, warn }: Invocation,
): AsyncIterable<Chunk> {
  const { readCapture } = await import('../../capture/read-capture.ts');
  const form = settings.read(inputOptions).input;
  const limits = settings.read(limitOptions);
  yield* readCapture(bytes, { name, form, limits, warn: (message) => warn({ severity: 'warning', message }) });
}

async function* readArguments(invocation: Invocation): AsyncIterable<Chunk> {
  const { words, settings } = invocation;
  const isGuessed = settings.read(inputOptions).input === undefined;
  const text = words.join(' ');
  const plain = isGuessed ? parseHex(text) : undefined;
  if (plain) return yield { bytes: plain };
  const refuse = (hint: string): never => {
    throw new RpccError('usage', `expected bytes in hex, got ${quote(text)}`, { hint });
  };
  if (isGuessed && existsSync(text)) refuse('To read a file, put --file in front of its name.');
  const typed = Buffer.from(text);
  for await (const chunk of interpret(Readable.from([typed]), 'the arguments', invocation)) {
    if (isGuessed && typed.equals(chunk.bytes)) refuse('Write them like 0a 00 ff. --input raw takes the text itself.');
    yield chunk;
  }
}

async function* readStream(
  stream: Readable,
  name: string,
  { signal }: Invocation,
  progress?: Progress,
): AsyncIterable<Uint8Array> {
  try {
    for await (const bytes of addAbortSignal(signal, stream)) {
      progress?.advance(bytes.length);
      yield bytes;
    }
  } catch (cause) {
    signal.throwIfAborted();
    throw fileError('read', name, cause);
  } finally {
    progress?.clear();
  }
}

/** Undefined for what is no plain file, such as a named pipe. */
function sizeOf(path: string): number | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.size : undefined;
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

function openSource(invocation: Invocation, printsAsItReads: boolean): Traffic {
  const { words, settings, out, err } = invocation;
  const { file } = settings.read(inputOptions);
  const isDash = words.length === 1 && words[0] === '-';
  if (words.length > 0 && file !== undefined) throw new RpccError('usage', 'give either bytes or --file, not both');
  if (words.length > 0 && !isDash) return { chunks: readArguments(invocation), isLive: false };
  if (file === undefined || file === '-') {
    const stdin = invocation.input();
    if (stdin.isTTY) err.write(`${err.style.dim('Paste a dump, and end it with Ctrl-D.')}\n`);
    const bytes = readStream(stdin as Readable, 'standard input', invocation);
    return { chunks: interpret(bytes, 'standard input', invocation), isLive: true };
  }
  const size = sizeOf(file);
  // Lines that scroll by are progress enough, and a bar would get in between them.
  const progress = size && err.isTerminal && !(out.isTerminal && printsAsItReads) ? new Progress(size, err) : undefined;
  const bytes = readStream(createReadStream(file), file, invocation, progress);
  return { chunks: interpret(bytes, file, invocation), isLive: size === undefined };
}

/** The bytes that the arguments, `--file` or standard input stand for, as they arrive. */
export function openInput(invocation: Invocation, printsAsItReads: boolean): Traffic {
  const input = openSource(invocation, printsAsItReads);
  const { from } = invocation.settings.read(inputOptions);
  async function* withSender(): AsyncIterable<Chunk> {
    for await (const chunk of input.chunks) yield chunk.from ? chunk : { ...chunk, from };
  }
  return from ? { ...input, chunks: withSender() } : input;
}
