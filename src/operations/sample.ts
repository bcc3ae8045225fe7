import type { Chunk } from '../model/chunk.ts';
import type { Protocol } from '../model/protocol.ts';
import type { Audience, Context } from './context.ts';

const SAMPLE_BYTES = 2048;
/** A smaller share than this is taken for noise. */
const SUSPICIOUS_JUNK = 0.05;

/** The first bytes of the input, kept to find out what would decode them if little does. */
export class Sample {
  private readonly chunks: Chunk[] = [];
  private room = SAMPLE_BYTES;

  add(chunk: Chunk): void {
    if (this.room <= 0) return;
    this.chunks.push({ ...chunk, bytes: Buffer.from(chunk.bytes.subarray(0, this.room)) });
    this.room -= chunk.bytes.length;
  }

  async advice(protocol: Protocol, { bytes, junkBytes }: Audience, context: Context): Promise<string | undefined> {
    if (junkBytes < bytes * SUSPICIOUS_JUNK) return undefined;
    return (await import('./advice.ts')).adviseOn(this.chunks, protocol, context);
  }
}
