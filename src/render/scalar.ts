import type { Type } from '../model/type.ts';
import type { Int, Value } from '../model/value.ts';
import { escapeText } from '../text/escape.ts';
import { toSpacedHex } from '../text/hex.ts';
import { shortestFloat } from '../values/float.ts';
import { formatJson } from '../values/format-json.ts';

/** As Python writes it: `3.0`, `1e-05`, `inf`. */
function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

/** `0xa`, `-0x3` */
export function formatHexInt(value: Int): string {
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

/** A value on one line for people, in lrpcc's spelling, and safe to print. */
export function formatScalar(type: Type, value: Value): string {
  if (type.kind === 'json') return typeof value === 'string' ? escapeText(value) : formatJson(type, value);
  if (value === null) return 'None';
  switch (type.kind) {
    case 'float':
      return formatFloat(shortestFloat(value as number, type.bits));
    case 'bool':
      return value ? 'True' : 'False';
    case 'bytes':
      return `[${toSpacedHex(value as Uint8Array)}]`;
    case 'flags':
      return escapeText((value as Value[]).join(' | ')) || '0';
    case 'optional':
      return type.item.kind === 'optional' ? formatJson(type, value) : formatScalar(type.item, value);
    default:
      return escapeText(typeof value === 'object' ? formatJson(type, value) : String(value));
  }
}
