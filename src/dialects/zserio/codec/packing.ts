import type { Int } from '../../../model/value.ts';
import { bitLength, INTEGER } from '../arithmetic.ts';
import type { Compound, IntShape, Member } from '../shape.ts';
import type { BitReader } from './bit-reader.ts';
import type { BitWriter } from './bit-writer.ts';
import type { IntForm } from './int-forms.ts';

const WIDTH_BITS = 6;
const WIDEST_DELTA = 62;
const NOT_PACKED = -1;

const subtract = INTEGER['-'];

/** What the descriptor's number means: a delta has a sign too, unless all are zero. */
const deltaBitsFor = (maxBits: number): number => (maxBits === 0 ? 0 : maxBits + 1);

/** The delta coding of one field through all items of a packed array; for a compound, the contexts of its fields. */
export class PackingContext {
  private readonly children: PackingContext[] = [];
  private started = false;
  private deltaBits = NOT_PACKED;
  private previous: Int = 0;
  // What the writer learns before it writes.
  private values = 0;
  private maxBits = 0;
  private firstBits = 0;
  private plainBits = 0;

  child(index: number): PackingContext {
    this.children[index] ??= new PackingContext();
    return this.children[index];
  }

  /** A field of its owner's own type continues the owner's sequences. */
  of(owner: Compound, member: Member): PackingContext | undefined {
    if (member.holdsOffset) return undefined;
    return member.shape === owner ? this : this.child(member.index);
  }

  /** Reads the descriptor, if the next value is the first. */
  begin(reader: BitReader): void {
    if (this.started) return;
    const start = reader.position;
    const bits = reader.bits(1) ? deltaBitsFor(reader.bits(WIDTH_BITS)) : NOT_PACKED;
    this.deltaBits = bits;
    if (reader.spans) {
      reader.noteWire('packing', start, bits === NOT_PACKED ? 'none' : bits === 0 ? 'all equal' : `${bits}-bit deltas`);
    }
  }

  /** Follows `begin`. */
  read(reader: BitReader, { form, type }: IntShape): Int {
    const { deltaBits, previous } = this;
    if (!this.started || deltaBits === NOT_PACKED) {
      this.started = true;
      this.previous = form.read(reader);
      return this.previous;
    }
    if (deltaBits === 0) return previous;
    const delta = reader.int(deltaBits, true);
    const sum = typeof previous === 'number' && typeof delta === 'number' ? previous + delta : Number.NaN;
    const value = Number.isSafeInteger(sum) ? sum : INTEGER['+'](previous, delta);
    if (value < type.min || value > type.max) {
      const range = `${type.min} to ${type.max} (${type.name})`;
      reader.fail(`expected ${range}, got ${value} by a delta from ${previous}`, reader.position - deltaBits);
    }
    this.previous = value;
    return value;
  }

  /** Every value passes here before the first is written. */
  survey(form: IntForm, value: Int): void {
    this.plainBits += form.bitsOf(value);
    if (this.values++ === 0) this.firstBits = this.plainBits;
    else this.maxBits = Math.max(this.maxBits, bitLength(subtract(value, this.previous)));
    this.previous = value;
  }

  write(writer: BitWriter, form: IntForm, value: Int): void {
    if (!this.started) this.writeDescriptor(writer);
    if (!this.started || this.deltaBits === NOT_PACKED) form.write(writer, value);
    else if (this.deltaBits > 0) writer.int(subtract(value, this.previous), this.deltaBits);
    this.started = true;
    this.previous = value;
  }

  private writeDescriptor(writer: BitWriter): void {
    const bits = deltaBitsFor(this.maxBits);
    const packedBits = WIDTH_BITS + this.firstBits + (this.values - 1) * bits;
    const packs = this.maxBits <= WIDEST_DELTA && packedBits < this.plainBits;
    this.deltaBits = packs ? bits : NOT_PACKED;
    writer.int(packs ? 1 : 0, 1);
    if (packs) writer.int(this.maxBits, WIDTH_BITS);
  }
}
