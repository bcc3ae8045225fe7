import type { Chunk } from '../model/chunk.ts';
import { RpccError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { FormGuess, type Guess } from './dumps/guess.ts';
import { type CaptureReader, Output } from './dumps/output.ts';
import { textReader } from './dumps/text-forms.ts';
import { CAPTURE_FORMS, type CaptureForm } from './forms.ts';

interface CaptureOptions {
  /** What errors call the input. */
  readonly name: string;
  /** One of `CAPTURE_FORMS`; guessed unless given. */
  readonly form?: string | undefined;
  readonly limits: Limits;
  warn?(message: string): void;
}

/** Input is read in steps of this size, so that one huge chunk does not become a million small ones at once. */
const STEP = 256 * 1024;

function checkForm(name: string): CaptureForm {
  const form = CAPTURE_FORMS.find((known) => known === name);
  if (form) return form;
  throw new RpccError('usage', `there is no input form ${quote(name)}`, { hint: suggest(name, CAPTURE_FORMS) });
}

async function openReader(form: CaptureForm, output: Output, isGuessed: boolean): Promise<CaptureReader> {
  if (form === 'raw') return { push: (bytes) => output.giveChunk({ bytes }), end(): void {} };
  if (form === 'pcap') return (await import('./pcap/traffic.ts')).trafficReader(output);
  return textReader(form, output, isGuessed);
}

/** What was read before a fault comes out before it. */
function* drain(output: Output, step: () => void): Iterable<Chunk> {
  try {
    step();
  } catch (error) {
    yield* output.take();
    throw error;
  }
  yield* output.take();
}

/** The bytes that a dump or a capture stands for, as they arrive. How the input is cut into chunks does not matter. */
export async function* readCapture(input: AsyncIterable<Uint8Array>, options: CaptureOptions): AsyncIterable<Chunk> {
  const output = new Output(options);
  const guess = new FormGuess(output);
  let reader = options.form === undefined ? undefined : await openReader(checkForm(options.form), output, false);

  async function adopt({ form, held }: Guess): Promise<[CaptureReader, Uint8Array]> {
    return [await openReader(form, output, true), held];
  }

  for await (const chunk of input) {
    for (let at = 0; at < chunk.length; at += STEP) {
      let bytes = chunk.subarray(at, at + STEP);
      if (!reader) {
        const guessed = guess.push(bytes);
        if (!guessed) continue;
        [reader, bytes] = await adopt(guessed);
      }
      yield* drain(output, () => reader?.push(bytes));
    }
  }
  const [last, rest] = reader ? [reader] : await adopt(guess.end());
  yield* drain(output, () => {
    if (rest?.length) last.push(rest);
    last.end();
  });
}
