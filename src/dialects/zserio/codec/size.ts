import type { SizeRange } from '../../../model/codec.ts';
import type { Compound, Member, Shape } from '../shape.ts';
import { VARSIZE } from './int-forms.ts';

const UNKNOWN: SizeRange = { min: 0, max: Infinity };
const NOTHING: SizeRange = { min: 0, max: 0 };

const plus = (a: SizeRange, b: SizeRange): SizeRange => ({ min: a.min + b.min, max: a.max + b.max });
const either = (a: SizeRange, b: SizeRange): SizeRange => ({
  min: Math.min(a.min, b.min),
  max: Math.max(a.max, b.max),
});
const exactly = (bits: number): SizeRange => ({ min: bits, max: bits });

/** The size of a scalar, if all its values have the same. */
export function fixedBits(shape: Shape): number | undefined {
  if ('base' in shape) return fixedBits(shape.base);
  if (shape.kind === 'int') return shape.form.minBits === shape.form.maxBits ? shape.form.minBits : undefined;
  return shape.kind === 'float' ? shape.type.bits : shape.kind === 'bool' ? 1 : undefined;
}

/** Whether it ends in extended fields or an implicit array, which go by how much input is left. */
export function isOpenEnded(root: Shape): boolean {
  const reached = new Set([root]);
  for (const shape of reached) {
    for (const member of shape.kind === 'compound' ? shape.members : []) {
      if (member.node.extended || member.node.implicit) return true;
      reached.add(member.shape);
    }
  }
  return false;
}

/** Bounds on sizes. They are exact, except around padding, packing and expressions. */
export class Sizes {
  private readonly plain = new Map<Compound, SizeRange>();
  private readonly packed = new Map<Compound, SizeRange>();
  private depthLeft: number;

  constructor(maxDepth: number) {
    this.depthLeft = maxDepth;
  }

  bytes(shape: Shape): SizeRange {
    const { min, max } = this.bits(shape, false);
    return { min: Math.ceil(min / 8), max: Math.ceil(max / 8) };
  }

  private bits(shape: Shape, packed: boolean): SizeRange {
    const integer = (min: number, max: number): SizeRange => (packed ? { min: 0, max: max + 1 } : { min, max });
    switch (shape.kind) {
      case 'int':
        return integer(shape.form.minBits, shape.form.maxBits);
      case 'dynamic':
        return integer(1, 64);
      case 'enum':
      case 'bitmask':
        return this.bits(shape.base, packed);
      case 'compound':
        return this.remembered(shape, packed);
      default: {
        const bits = fixedBits(shape);
        return bits === undefined ? { min: VARSIZE.minBits, max: Infinity } : exactly(bits);
      }
    }
  }

  private remembered(compound: Compound, packed: boolean): SizeRange {
    const known = packed ? this.packed : this.plain;
    if (!known.has(compound) && this.depthLeft > 0) {
      known.set(compound, UNKNOWN);
      this.depthLeft--;
      known.set(compound, this.compound(compound, packed));
      this.depthLeft++;
    }
    return known.get(compound) ?? UNKNOWN;
  }

  private compound({ node, members }: Compound, packed: boolean): SizeRange {
    if (node.kind === 'struct') return members.map((member) => this.field(member, packed)).reduce(plus, NOTHING);
    if (members.length === 0) return NOTHING;
    const branch = members.map((member) => this.member(member, packed)).reduce(either);
    if (node.kind === 'choice') return node.cases.every(({ field }) => field) ? branch : either(branch, NOTHING);
    const tagBits = VARSIZE.bitsOf(members.length - 1);
    return plus(branch, packed ? { min: 0, max: tagBits + 1 } : { min: VARSIZE.minBits, max: tagBits });
  }

  private field(member: Member, packed: boolean): SizeRange {
    const { optional, condition, extended } = member.node;
    const padding = (member.alignment ?? 1) - 1 + (member.offset ? 7 : 0) + (extended ? 7 : 0);
    const present = plus(this.member(member, packed), { min: 0, max: padding });
    const size = plus(optional || condition ? either(present, NOTHING) : present, exactly(optional ? 1 : 0));
    return extended ? either(size, NOTHING) : size;
  }

  private member({ node, shape, length, offset }: Member, packed: boolean): SizeRange {
    const item = this.bits(shape, packed || node.packed);
    if (!node.array) return item;
    if (!length) return { min: node.implicit ? 0 : VARSIZE.minBits, max: Infinity };
    if (length.constant === undefined) return UNKNOWN;
    const items = Number(length.constant);
    return items === 0 ? NOTHING : { min: item.min * items, max: (item.max + (offset?.indexed ? 7 : 0)) * items };
  }
}
