import type { BitReader } from './bit-reader.ts';
import type { BitWriter } from './bit-writer.ts';

const scratch = new DataView(new ArrayBuffer(8));
const HALF_INFINITY = 0x7c00;
const HALF_NAN = 0x7e00;

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (0x400 + fraction) * 2 ** (exponent - 25));
}

/** As zserio rounds, which is not as IEEE 754 does: to float32 first, then ties away from zero. */
function toHalf(value: number): number {
  if (Number.isNaN(value)) return HALF_NAN;
  scratch.setFloat32(0, value);
  const single = scratch.getUint32(0);
  const sign = (single >>> 16) & 0x8000;
  const exponent = ((single >>> 23) & 0xff) - 127 + 15;
  if (exponent <= -10) return sign;
  const dropped = exponent > 0 ? 13 : 14 - exponent;
  const significand = (single & 0x7fffff) | 0x800000;
  const rounded = ((significand >>> (dropped - 1)) + 1) >>> 1;
  // The significand's leading one, and any carry from rounding, add to the exponent.
  return sign | Math.min(HALF_INFINITY, (Math.max(0, exponent - 1) << 10) + rounded);
}

export function readFloat(reader: BitReader, bits: 16 | 32 | 64): number {
  if (bits === 16) return fromHalf(reader.bits(16));
  reader.need(bits);
  scratch.setUint32(0, reader.bits(32));
  if (bits === 32) return scratch.getFloat32(0);
  scratch.setUint32(4, reader.bits(32));
  return scratch.getFloat64(0);
}

export function writeFloat(writer: BitWriter, bits: 16 | 32 | 64, value: number): void {
  if (bits === 16) writer.int(toHalf(value), 16);
  else if (Number.isNaN(value)) writer.int(bits === 32 ? 0x7fc00000 : 0x7ff8n << 48n, bits);
  else if (bits === 32) {
    scratch.setFloat32(0, value);
    writer.int(scratch.getUint32(0), 32);
  } else {
    scratch.setFloat64(0, value);
    writer.int(scratch.getBigUint64(0), 64);
  }
}
