/** Text that is written often, ready to be copied eight bytes at a time. It must not hold DEL, which could make a NaN. */
export class Literal {
  readonly length: number;
  readonly words: number[];

  constructor(text: string) {
    const bytes = Buffer.from(text);
    const padded = Buffer.concat([bytes, Buffer.alloc(-bytes.length & 7, ' ')]);
    this.length = bytes.length;
    this.words = Array.from({ length: padded.length / 8 }, (_, index) => padded.readDoubleLE(index * 8));
  }
}

const CAPACITY = 80 * 1024;
/** Below this, a loop beats the call into Node. */
const SHORT_TEXT = 24;

/** The characters of a number below 10,000 with leading zeros, the first in the lowest byte. */
function fourDigits(value: number): number {
  const hundreds = (value * 5243) >> 19;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - tens * 10) << 8) | 0x30303030;
}

/** Collects output as bytes. Joining strings and encoding them takes longer than decoding the frames does. */
export class OutputBuffer {
  length = 0;
  private capacity = CAPACITY;
  private bytes = Buffer.allocUnsafeSlow(CAPACITY);
  private view = new DataView(this.bytes.buffer);

  literal({ words, length }: Literal): void {
    const at = this.length;
    if (at + length + 8 > this.capacity) this.grow(length + 8);
    const { view } = this;
    for (let index = 0; index < words.length; index++) view.setFloat64(at + 8 * index, words[index] as number, true);
    this.length = at + length;
  }

  integer(value: number): void {
    if (value >= 1e8 || value <= -1e8) this.text(String(value));
    else this.shortInteger(value | 0);
  }

  text(text: string): void {
    const room = text.length > CAPACITY ? Buffer.byteLength(text) : 3 * text.length;
    if (this.length + room > this.capacity) this.grow(room);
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
    // No room is left, so the next write moves to a new buffer.
    this.capacity = 0;
    return bytes.subarray(0, length);
  }

  /** Says that nobody needs what was taken any more. Memory that was just used is much faster than new. */
  reuse(): void {
    if (this.bytes.length <= 4 * CAPACITY) this.capacity = this.bytes.length;
  }

  /** Of at most eight digits. */
  private shortInteger(value: number): void {
    let at = this.length;
    if (at + 9 > this.capacity) this.grow(9);
    const { view } = this;
    if (value < 0) view.setUint8(at++, 0x2d);
    const size = value < 0 ? -value : value;
    const high = (size / 10_000) | 0;
    const first = high === 0 ? size : high;
    const zeros = first < 10 ? 3 : first < 100 ? 2 : first < 1000 ? 1 : 0;
    view.setInt32(at, fourDigits(first) >> (8 * zeros), true);
    at += 4 - zeros;
    if (high !== 0) view.setInt32(at, fourDigits(size - high * 10_000), true);
    this.length = high === 0 ? at : at + 4;
  }

  private grow(room: number): void {
    this.capacity = Math.max(CAPACITY, 2 * this.length + room);
    const bytes = Buffer.allocUnsafeSlow(this.capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
