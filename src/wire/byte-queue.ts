/** Bytes that are added at the back and dropped at the front, without joining everything again for each chunk. */
export class ByteQueue {
  /** The queued bytes are `bytes[start, end)`. Earlier views of it stay valid: nothing is overwritten. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** How many bytes came before `bytes[0]`. */
  origin = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** A view of the bytes, which stay in the queue. */
  get queued(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }

  /** How many bytes have been taken so far. */
  get position(): number {
    return this.origin + this.start;
  }

  push(chunk: Uint8Array): void {
    if (this.end + chunk.length > this.bytes.length) {
      const { length } = this;
      const larger = Buffer.allocUnsafe(Math.max(2 * length + chunk.length, 4096));
      this.bytes.copy(larger, 0, this.start, this.end);
      this.origin += this.start;
      this.bytes = larger;
      this.start = 0;
      this.end = length;
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Removes the bytes before index `end`, and returns them. */
  takeUntil(end: number): Buffer {
    const taken = this.bytes.subarray(this.start, end);
    this.start = end;
    return taken;
  }

  takeAll(): Buffer {
    return this.takeUntil(this.end);
  }
}
