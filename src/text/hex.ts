const DIGITS = '0123456789abcdef';

/** A Buffer over the same memory, for the conversions that only Buffer has. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** `0a00ff` */
export function toHex(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('hex');
}

/** `0a 00 ff` */
export function toSpacedHex(bytes: Uint8Array): string {
  const text = Buffer.allocUnsafe(bytes.length * 3).fill(' ');
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    text[index * 3] = DIGITS.charCodeAt(byte >> 4);
    text[index * 3 + 1] = DIGITS.charCodeAt(byte & 15);
  }
  return text.toString('latin1', 0, text.length - 1);
}

/** `0x002a` */
export function hexNumber(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

/** Reads hex pairs, with optional separators and `0x` between them. Undefined if the text is anything else. */
export function parseHex(text: string): Uint8Array | undefined {
  // Run by run, since a list of the runs in a long text takes many times its memory.
  const bytes = Buffer.alloc(text.length >> 1);
  let length = 0;
  for (const [word] of text.matchAll(/[^\s,:_-]+/g)) {
    const run = word.replace(/^0x(?=.)/i, '');
    if (run.length % 2 === 1 || /[^0-9a-f]/i.test(run)) return undefined;
    length += bytes.write(run, length, 'hex');
  }
  return new Uint8Array(bytes.subarray(0, length));
}

/** One line of hex, cut if it is long. */
export function showBytes(bytes: Uint8Array, most = 64): string {
  return toSpacedHex(bytes.subarray(0, most)) + (bytes.length > most ? ' …' : '');
}
