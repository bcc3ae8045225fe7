import type { ByteQueue } from '../wire/byte-queue.ts';

const MOST_REMEMBERED = 64;

/** What was sent and may yet come back, on a line that echoes. */
export class Echoes {
  private sent: Uint8Array[] = [];

  expect(bytes: Uint8Array): void {
    if (this.sent.push(bytes) > MOST_REMEMBERED) this.sent.shift();
  }

  /** The sent bytes with which the queue begins, or of which it is the beginning. */
  match({ bytes, start, length }: ByteQueue): Uint8Array | undefined {
    return this.sent.find((sent) => {
      const shared = Math.min(length, sent.length);
      return sent[0] === bytes[start] && bytes.compare(sent, 0, shared, start, start + shared) === 0;
    });
  }

  /** Nothing that was sent before these bytes can come back any more either. */
  settle(sent: Uint8Array): void {
    this.sent = this.sent.slice(this.sent.indexOf(sent) + 1);
  }

  clear(): void {
    this.sent = [];
  }
}
