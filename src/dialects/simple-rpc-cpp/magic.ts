import { hexNumber } from '../../text/hex.ts';

/** The low 32 bits of Python 2's hash of a string, from which the generator makes its magic numbers. */
export function magicOf(text: string): number {
  const bytes = Buffer.from(text);
  const hash = bytes.reduce((sum, byte) => Math.imul(sum, 1_000_003) ^ byte, (bytes[0] ?? 0) << 7);
  return (hash ^ bytes.length) >>> 0;
}

export function formatMagic(magic: number): string {
  return hexNumber(magic, 8);
}
