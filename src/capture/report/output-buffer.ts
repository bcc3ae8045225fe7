/** Text that is written often, ready to be copied four bytes at a time. */
export class Literal {
  readonly length: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = Buffer.from(text);
    const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
    this.length = bytes.length;
    this.words = Int32Array.from({ length: padded.length / 4 }, (_, index) => padded.readInt32LE(index * 4));
  }
}

const CAPACITY = 80 * 1024;
const LONGEST_INTEGER = 11;
const ZERO = 0x30;
const MINUS = 0x2d;
/** Below this, a loop beats the call into Node. */
const SHORT_TEXT = 24;

/** Collects output as bytes. Joining strings and encoding them takes longer than decoding the frames does. */
export class OutputBuffer {
  length = 0;
  private bytes = Buffer.allocUnsafeSlow(CAPACITY);
  private view = new DataView(this.bytes.buffer);

  literal({ words, length }: Literal): void {
    this.reserve(length + 3);
    const { view, length: at } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(at + 4 * index, words[index] as number, true);
    this.length = at + length;
  }

  /** One ASCII character, by its code. */
  character(code: number): void {
    this.reserve(1);
    this.bytes[this.length++] = code;
  }

  integer(value: number): void {
    if (value > 0x7fffffff || value < -0x7fffffff) return this.text(String(value));
    this.reserve(LONGEST_INTEGER);
    const { bytes } = this;
    if (value < 0) bytes[this.length++] = MINUS;
    let rest = Math.abs(value) | 0;
    let at = this.length + 1;
    for (let power = 10; power <= rest; power *= 10) at++;
    this.length = at;
    do {
      const tens = (rest / 10) | 0;
      bytes[--at] = ZERO + rest - tens * 10;
      rest = tens;
    } while (rest > 0);
  }

  text(text: string): void {
    this.reserve(text.length > CAPACITY ? Buffer.byteLength(text) : 3 * text.length);
    const { bytes, length } = this;
    let index = 0;
    if (text.length < SHORT_TEXT) {
      for (; index < text.length && text.charCodeAt(index) < 0x80; index++)
        bytes[length + index] = text.charCodeAt(index);
    }
    this.length += index === text.length ? index : bytes.write(text, length);
  }

  /** Hands over all that was written. */
  take(): Uint8Array {
    const { bytes, length } = this;
    this.length = 0;
    // A few lines that wait for a slow reader must not hold on to a whole buffer.
    if (length < CAPACITY / 2) return Buffer.from(bytes.subarray(0, length));
    this.renew(CAPACITY);
    return bytes.subarray(0, length);
  }

  private reserve(room: number): void {
    if (this.length + room > this.bytes.length) this.renew(2 * this.length + room);
  }

  private renew(capacity: number): void {
    const bytes = Buffer.allocUnsafeSlow(capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
