import type { Target } from './targets.ts';
import type { CMember } from './types.ts';

/** What attributes say of a type or a member. */
export interface Alignment {
  readonly isPacked?: boolean;
  /** From `aligned` or `alignas`, in bytes. */
  readonly aligned?: number | undefined;
}

export type Unplaced = Omit<CMember, 'offset'> & Alignment;

export interface Placing extends Alignment {
  readonly isUnion: boolean;
  /** From `#pragma pack`: the most that a member is aligned to. */
  readonly pack: number | undefined;
  readonly target: Target;
}

interface Place {
  /** In bits. */
  readonly offset: number;
  /** What the member makes the whole align to, in bytes. */
  readonly align: number;
}

const roundUp = (amount: number, unit: number): number => Math.ceil(amount / unit) * unit;

function placeWhole(
  { type, aligned = 1 }: Unplaced,
  isPacked: boolean,
  next: number,
  { pack = Infinity }: Placing,
): Place {
  const align = Math.min(pack, isPacked ? aligned : Math.max(type.align, aligned));
  return { offset: roundUp(next, align * 8), align };
}

function placeBits(
  { name, type, bits = 0, aligned }: Unplaced,
  isPacked: boolean,
  next: number,
  placing: Placing,
): Place {
  const { pack, target } = placing;
  const typeAlign = target.hasTightBitFields ? 1 : type.align;
  const alignsWhole = name !== '' || target.alignsUnnamedBitFields || target.hasTightBitFields;
  // No packing applies to a bit-field of no width.
  if (bits === 0) return { offset: roundUp(next, typeAlign * 8), align: alignsWhole ? typeAlign : 1 };
  const asked = aligned && Math.min(aligned, pack ?? Infinity);
  const offset = asked ? roundUp(next, asked * 8) : next;
  const unit = typeAlign * 8;
  const straddles = Math.ceil(((offset % unit) + bits) / unit) > Math.floor(type.size / typeAlign);
  const mayStraddle = isPacked || pack !== undefined || target.hasTightBitFields;
  const align = Math.max(asked ?? 1, Math.min(typeAlign, pack ?? (isPacked ? 1 : Infinity)));
  return { offset: straddles && !mayStraddle ? roundUp(offset, unit) : offset, align: alignsWhole ? align : 1 };
}

/** Lays out a struct or a union by GCC's rules. The size and the alignment are in bytes. */
export function place(all: readonly Unplaced[], placing: Placing): { members: CMember[]; size: number; align: number } {
  const { ignoresPacking } = placing.target;
  const rules = ignoresPacking ? { ...placing, pack: undefined } : placing;
  let [end, align] = [0, placing.aligned ?? 1];
  const members = all.map((member): CMember => {
    const { name, type, bits, doc, location } = member;
    const isPacked = !ignoresPacking && (member.isPacked === true || placing.isPacked === true);
    const found = (bits === undefined ? placeWhole : placeBits)(member, isPacked, placing.isUnion ? 0 : end, rules);
    end = Math.max(end, found.offset + (bits ?? type.size * 8));
    align = Math.max(align, found.align);
    return { name, type, offset: found.offset, bits, doc, location };
  });
  return { members, size: roundUp(Math.ceil(end / 8), align), align };
}
