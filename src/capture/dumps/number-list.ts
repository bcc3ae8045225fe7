import { quote } from '../../text/escape.ts';
import { unescapeBytes } from './escapes.ts';
import type { Origin, Output } from './output.ts';

/** How numbers without `0x` are meant. In `source`, a leading zero makes octal, as in C. */
export type ListRadix = 'hex' | 'decimal' | 'source';

const MOST_HELD = 4096;

function valueOfItem(item: string, radix: ListRadix): number | undefined {
  if (item[0] === "'") {
    const bytes = unescapeBytes(item.slice(1, -1));
    return bytes?.length === 1 ? bytes[0] : undefined;
  }
  if (radix === 'hex' && /^[0-9a-f]{1,2}$/i.test(item)) return Number.parseInt(item, 16);
  const [, sign, digits] = /^(-?)(0x[0-9a-f]{1,2}|0b[01]+|0o[0-7]+|\d+)(?:_?u8?|l)?$/i.exec(item) ?? [];
  if (digits === undefined || (radix === 'hex' && /^\d+$/.test(digits))) return undefined;
  const value = radix === 'source' && /^0\d/.test(digits) ? Number(`0o${digits}`) : Number(digits);
  // Java's bytes are signed.
  return value <= (sign ? 128 : 255) ? (sign ? -value : value) & 0xff : undefined;
}

/** The items of one array. Where nothing declares their radix, they wait until it shows. */
export class NumberList {
  length = 0;
  hasCommas = false;
  private readonly output: Output;
  private readonly origin: Origin;
  private radix: ListRadix | undefined;
  private held: string[] = [];

  constructor(output: Output, origin: Origin, radix: ListRadix | undefined) {
    this.output = output;
    this.origin = origin;
    this.radix = radix;
  }

  add(item: string): void {
    this.length++;
    this.held.push(item);
    if (this.radix || this.held.length > MOST_HELD) this.flush();
  }

  flush(): void {
    const items = this.held.splice(0);
    const showsHex = items.some((item) => /^(?:0\d|\d?[a-f]|[a-f][0-9a-f])$/i.test(item));
    const arePairs = !this.hasCommas && items.every((item) => item.length === 2);
    this.radix ??= showsHex || arePairs ? 'hex' : 'decimal';
    for (const item of items) {
      const value = valueOfItem(item, this.radix);
      if (value === undefined) {
        const hint = 'Each item has to be one byte: 0 to 255, or 0x00 to 0xff.';
        throw this.output.fault(`expected a byte, got ${quote(item, 24)}`, hint);
      }
      this.output.writerFor(this.origin).byte(value);
    }
  }
}
