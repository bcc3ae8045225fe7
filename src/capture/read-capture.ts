import { RpccError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import { asBuffer, parseHex } from '../text/hex.ts';
import type { Chunk } from './chunk.ts';

export interface CaptureOptions {
  /** What errors call the input. */
  readonly name: string;
  /** One of `CAPTURE_FORMS`; guessed unless given. */
  readonly form?: string | undefined;
  readonly limits: Limits;
  warn?(message: string): void;
}

/** The bytes that raw input or plain hex stands for, as it arrives. */
export async function* readCapture(input: AsyncIterable<Uint8Array>, options: CaptureOptions): AsyncIterable<Chunk> {
  let { form } = options;
  let rest = '';
  const hexOf = (text: string): Chunk => {
    const bytes = parseHex(text);
    if (!bytes) throw new RpccError('decode', `${options.name}: expected pairs of hex digits`);
    return { bytes };
  };
  for await (const bytes of input) {
    form ??= bytes.some((byte) => byte < 9 || byte > 126) ? 'raw' : 'hex';
    if (form === 'raw') {
      yield { bytes };
      continue;
    }
    rest += asBuffer(bytes).toString('latin1');
    const end = rest.lastIndexOf('\n') + 1;
    if (end > 0) yield hexOf(rest.slice(0, end));
    rest = rest.slice(end);
  }
  if (rest) yield hexOf(rest);
}
