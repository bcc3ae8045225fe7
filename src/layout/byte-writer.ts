/** Bytes that grow as they are written. */
export class ByteWriter {
  /** Replaced as it grows: call `reserve` first, and read this afterwards. */
  bytes = Buffer.allocUnsafe(64);
  length = 0;

  /** Makes room for `size` bytes, all of which the caller must write, and returns where they start. */
  reserve(size: number): number {
    const start = this.length;
    this.length += size;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
    }
    return start;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.bytes[at] = value;
  }

  raw(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.bytes.set(bytes, at);
  }

  zeros(size: number): void {
    const at = this.reserve(size);
    this.bytes.fill(0, at, at + size);
  }

  /** A copy, so that no later write can change it. */
  finish(): Uint8Array {
    return new Uint8Array(this.bytes.subarray(0, this.length));
  }
}
