import { limitHint } from '../../model/limits.ts';
import { count } from '../../text/wording.ts';
import { isOdAddress, OD_WIDTH } from './address-row.ts';
import type { Origin, Output } from './output.ts';
import type { Address, Row } from './row.ts';
import { bytesOfGroups, type WordOrder } from './text-column.ts';

/** A row, or the last line of od and hexdump, which has only an address. */
interface Entry {
  readonly address: string;
  readonly digits: readonly string[];
  readonly size: number;
  readonly origin: Origin;
  readonly isAfterStar: boolean;
}

const MOST_HELD = 256;
const REPEAT_BLOCK = 64 * 1024;
const NEAR = 256n;

function numberOf(digits: string, radix: number): bigint | undefined {
  if (radix === 16) return BigInt(`0x${digits}`);
  if (radix === 10) return /^\d+$/.test(digits) ? BigInt(digits) : undefined;
  return /^[0-7]+$/.test(digits) ? BigInt(`0o${digits}`) : undefined;
}

function distance(from: Entry, to: Entry, radix: number): bigint {
  const [start, end] = [numberOf(from.address, radix), numberOf(to.address, radix)];
  return start === undefined || end === undefined ? -1n : end - start;
}

/** How many bytes of the last word may be padding. */
function slack({ digits }: Entry): number {
  return (digits.at(-1)?.length ?? 2) / 2 - 1;
}

function follows(above: Entry, entry: Entry, radix: number): boolean {
  const step = distance(above, entry, radix);
  const size = BigInt(above.size);
  if (entry.isAfterStar) return step > size && step % size === 0n;
  return step === size || (entry.size === 0 && step < size && step >= size - BigInt(slack(above)));
}

/** What the `*` lines of one input have yielded so far. */
export interface Expansion {
  total: bigint;
}

/**
 * The rows of one dump with addresses: checks that none is missing, expands `*`, and puts words in order.
 * Rows wait while their radix or byte order is open, which a later row usually settles.
 */
export class AddressedDump {
  readonly isOd: boolean;
  private readonly output: Output;
  private readonly expansion: Expansion;
  private readonly first: Address;
  private readonly likelyOrder: WordOrder;
  private radixes: number[];
  private order: WordOrder | undefined;
  private last: Entry | undefined;
  private held: Entry[] = [];
  private given: Entry | undefined;
  /** The end of the last word, which only the next address can tell from padding. */
  private tail: Uint8Array = new Uint8Array();
  private hasWords = false;
  /** One row of bare hex, whose first run nothing else shows to be an address. */
  private isDoubtful: boolean;

  constructor(row: Row & { address: Address }, output: Output, expansion: Expansion) {
    const { address, digits } = row;
    const group = digits[0]?.length ?? 2;
    const isOd = isOdAddress(address);
    this.isOd = isOd;
    this.output = output;
    this.expansion = expansion;
    this.first = address;
    this.isDoubtful = !address.hasColon && !address.isMarked && !row.text && address.digits.length % 2 === 0;
    this.radixes = address.digits.length !== OD_WIDTH ? [16, 10] : group === 4 ? [16, 8, 10] : [8, 16, 10];
    this.likelyOrder = isOd || row.isMarked || (address.isMarked && group > 4) ? 'swapped' : 'as-written';
    if (isOd || (group <= 4 && !row.isMarked) || group > 16) this.order = row.order ?? this.likelyOrder;
  }

  get addressWidth(): number {
    return this.first.digits.length;
  }

  /** Returns false if the row begins another dump. Without digits, it is the closing address. */
  add(address: string, row: Pick<Row, 'digits' | 'order'>, origin: Origin, isAfterStar: boolean): boolean {
    const { digits, order } = row;
    const entry = { address, digits, size: digits.join('').length / 2, origin, isAfterStar };
    const { last } = this;
    if (last || origin.from) this.isDoubtful = false;
    if (last) {
      const radixes = this.radixes.filter((radix) => follows(last, entry, radix));
      if (radixes.length === 0) return this.checkJump(last, entry);
      this.radixes = radixes;
    }
    if (order && this.order && order !== this.order) {
      const hint = 'Dump single bytes, as with xxd -g1.';
      throw this.output.fault('the text column shows the bytes of each word in another order than above', hint);
    }
    this.order ??= order;
    this.hasWords ||= entry.size > digits.length;
    this.last = entry;
    this.held.push(entry);
    if (this.held.length > MOST_HELD || !(this.isOrderOpen() || this.isRadixOpen())) this.release();
    return true;
  }

  /** hexdump fills a short last row with spaces, and od does not. */
  notePadding(): void {
    if (this.radixes.includes(16) && this.hasWords) this.radixes = [16];
  }

  end(): void {
    if (this.isDoubtful) {
      this.output.warn('address', `took ${this.first.digits} for an address; if it is data, pass --input hex`);
    }
    this.release();
    if (this.isOd && this.tail.at(-1) === 0) {
      this.output.warn('padding', 'the closing address is missing, so the last zero bytes may be padding');
    }
    if (this.given) this.output.give(this.tail, this.given.origin);
  }

  private isOrderOpen(): boolean {
    return this.order === undefined && this.hasWords;
  }

  private isRadixOpen(): boolean {
    return this.addressWidth === OD_WIDTH && this.radixes.length > 1 && this.held.some((entry) => entry.isAfterStar);
  }

  private checkJump(last: Entry, entry: Entry): false {
    const step = distance(last, entry, this.radixes[0] as number);
    const missing = step - BigInt(last.size);
    const isOffset = /^0+$/.test(this.first.digits);
    const isRestart = /^0+$/.test(entry.address) && entry.size > 0;
    if (entry.isAfterStar || entry.size === 0 || (isOffset && !isRestart)) {
      const amount = missing > 0n && !entry.isAfterStar ? `, so ${count(missing, 'byte is', 'bytes are')} missing` : '';
      const above = `${count(last.size, 'byte')} at ${last.address}`;
      this.end();
      throw this.output.fault(
        `the address ${entry.address} does not follow the ${above}${amount}`,
        'Copy the dump again with all of its lines, or make it with xxd or od -v -tx1.',
      );
    }
    if (last.size >= 8 && missing > 0n && missing <= NEAR && missing % BigInt(last.size) === 0n) {
      this.output.warn('jump', `the addresses skip ${missing} bytes; unless this is another buffer, lines are missing`);
    }
    return false;
  }

  private release(): void {
    if (this.isOrderOpen()) {
      const taken = this.likelyOrder === 'swapped' ? 'as little-endian numbers' : 'from left to right';
      this.output.warn('order', `nothing shows the byte order of these words, so they were read ${taken}`);
      this.order = this.likelyOrder;
    }
    if (this.isRadixOpen() && this.hasWords && this.radixes[0] === 16 && this.radixes.includes(8)) {
      this.output.warn('radix', 'the addresses around "*" were read as hex, as hexdump has them; for od, pass it -v');
    }
    for (const entry of this.held.splice(0)) this.give(entry);
  }

  private give(entry: Entry): void {
    const { given, output, order = 'as-written' } = this;
    if (given) {
      const extra = distance(given, entry, this.radixes[0] as number) - BigInt(given.size);
      output.give(extra < 0n ? this.tail.subarray(0, Number(extra)) : this.tail, given.origin);
      this.tail = new Uint8Array();
      if (extra > 0n) this.repeat(bytesOfGroups(given.digits, order), extra, given.origin);
    }
    const bytes = bytesOfGroups(entry.digits, order);
    const sure = bytes.length - (order === 'swapped' ? slack(entry) : 0);
    output.give(bytes.subarray(0, sure), entry.origin);
    this.tail = bytes.subarray(sure);
    this.given = entry;
  }

  private repeat(row: Buffer, size: bigint, origin: Origin): void {
    const { output, expansion } = this;
    const limit = output.limits['max-unpacked-size'];
    expansion.total += size;
    if (expansion.total > limit) {
      const message = `the "*" lines stand for ${expansion.total} bytes, and the limit is ${limit}`;
      throw output.fault(message, limitHint('max-unpacked-size'));
    }
    const block = Buffer.alloc(Math.min(Number(size), REPEAT_BLOCK - (REPEAT_BLOCK % row.length)), row);
    for (let left = Number(size); left > 0; left -= block.length) {
      output.giveChunk({ bytes: block.subarray(0, left), ...origin });
    }
  }
}
