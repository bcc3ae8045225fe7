import { type Limits, limitHint } from '../../model/limits.ts';
import type { UnusableType } from '../../model/schema.ts';
import type { Documented, EnumMember } from '../../model/type.ts';
import { type Doubt, fatal, worse } from './doubt.ts';

/** A type as it lies in memory, whether a header or a compiler's debug information tells that. */
export type CType = CInt | CFloat | CBool | CEnum | CArray | CRecord | CUnknown;

export interface Head extends Documented {
  readonly name?: string | undefined;
  /** Its own, or the worst of its parts. With a fatal one, nothing else about the type can be trusted. */
  readonly doubt?: Doubt | undefined;
}

interface Base extends Head {
  /** In bytes, like `align`. */
  readonly size: number;
  readonly align: number;
  readonly isBigEndian?: boolean;
  /** How deep its values nest, and how much work one of them is; unset for a scalar. */
  readonly depth?: number;
  readonly parts?: number;
}

export interface CInt extends Base {
  readonly kind: 'int';
  readonly signed: boolean;
  /** `char` is the plain one, of which text is made. */
  readonly role?: 'char' | 'pointer' | undefined;
}

export interface CFloat extends Base {
  readonly kind: 'float';
}

export interface CBool extends Base {
  readonly kind: 'bool';
}

export interface CEnum extends Base {
  readonly kind: 'enum';
  readonly signed: boolean;
  readonly members: readonly EnumMember[];
  /** The type after its colon, if it has one. */
  readonly baseName?: string | undefined;
}

export interface CArray extends Base {
  readonly kind: 'array';
  readonly item: CType;
  /** 0 for a flexible member. */
  readonly length: number;
}

export interface CMember extends Documented {
  /** Empty for an anonymous struct or union, until `recordOf` puts its members in its place. */
  readonly name: string;
  readonly type: CType;
  /** In bits, counted in the byte order: from the lowest bit of a byte where that is little-endian. */
  readonly offset: number;
  /** Set for a bit-field. */
  readonly bits?: number | undefined;
  /** It is part of a union, so that others may lie in the same place. */
  readonly isOverlaid?: boolean;
}

export interface CRecord extends Base {
  readonly kind: 'struct' | 'union';
  readonly members: readonly CMember[];
}

export interface CUnknown extends Base {
  readonly kind: 'unknown';
  readonly doubt: Doubt;
  /** Set where it is no mistake that it has no layout. */
  readonly reason?: 'void' | 'function';
  /** The full name of the tag that it stands for, whose definition may yet come. */
  readonly tag?: string | undefined;
}

/** A type under one of its names. */
export interface Declared extends Documented {
  readonly name: string;
  readonly type: CType;
}

/** Writing a union may take each member this many times, to see that those which are given agree. */
const OVERLAID_WORK = 3;

export function unknownType(name: string | undefined, doubt: Doubt, reason?: CUnknown['reason']): CUnknown {
  return { kind: 'unknown', name, size: 0, align: 1, doubt, reason };
}

export function withDoubt<T extends CType>(type: T, doubt: Doubt | undefined): T {
  const worst = worse(type.doubt, doubt);
  return worst === type.doubt ? type : { ...type, doubt: worst };
}

export const isRecord = (type: CType): type is CRecord => type.kind === 'struct' || type.kind === 'union';

export function nameOf(type: CType): string {
  let lengths = '';
  let item = type;
  for (; item.kind === 'array' && item.name === undefined; item = item.item) lengths += `[${item.length || ''}]`;
  return (item.name ?? item.kind) + lengths;
}

/** The bits that a member takes. */
export const widthOf = ({ type, bits }: CMember): number => bits ?? type.size * 8;

const membersText = ({ members }: CEnum): string => members.map(({ name, value }) => `${name}=${value}`).join();

/** Whether the same bytes hold the same members in both, however the types are spelled. */
export function liesAlike(a: CType, b: CType): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.size !== b.size || a.isBigEndian !== b.isBigEndian) return false;
  if (a.kind === 'array' && b.kind === 'array') return a.length === b.length && liesAlike(a.item, b.item);
  if (a.kind === 'int' && b.kind === 'int') return a.signed === b.signed || (a.role === 'char' && b.role === 'char');
  if (a.kind === 'enum' && b.kind === 'enum') return membersText(a) === membersText(b);
  if (!isRecord(a) || !isRecord(b)) return true;
  return (
    a.members.length === b.members.length &&
    a.members.every(({ name, offset, bits, type }, index) => {
      const other = b.members[index];
      if (other?.name !== name || other.offset !== offset || other.bits !== bits) return false;
      return bits !== undefined || liesAlike(type, other.type);
    })
  );
}

function bounded(type: CArray | CRecord, limits: Limits): CType {
  const amounts = { 'max-depth': type.depth, 'max-items': type.parts, 'max-message-size': type.size };
  const passed = (Object.keys(amounts) as (keyof typeof amounts)[]).find(
    (limit) => (amounts[limit] ?? 0) > limits[limit],
  );
  if (!passed) return type;
  const name = nameOf(type);
  const doubt = fatal(type.location, `${name} is larger than --${passed} allows`, limitHint(passed));
  return unknownType(type.name, worse(type.doubt, doubt) ?? doubt);
}

export function arrayOf(item: CType, length: number, limits: Limits): CType {
  if (item.doubt?.isFatal) return unknownType(undefined, item.doubt);
  const { size, align, depth = 0, parts = 1, doubt } = item;
  const extent = { size: size * length, align, depth: depth + 1, parts: parts * Math.max(1, length) };
  return bounded({ kind: 'array', item, length, doubt, ...extent }, limits);
}

/** The members of an anonymous struct or union count as those of the one around it, as they do in C. */
export function recordOf(head: Omit<CRecord, 'members'>, placed: readonly CMember[], limits: Limits): CType {
  const members = new Map<string, CMember>();
  let { doubt } = head;
  let [depth, parts] = [0, 1];
  for (const outer of placed) {
    doubt = worse(doubt, outer.type.doubt);
    const inner = outer.name === '' && isRecord(outer.type) ? outer.type.members : undefined;
    for (const member of inner ?? [outer]) {
      const { name, type, bits, doc, location } = member;
      const offset = member.offset + (inner ? outer.offset : 0);
      const isOverlaid = head.kind === 'union' || member.isOverlaid === true;
      if (members.has(name)) doubt = worse(doubt, fatal(location, `two members are named ${name}`));
      if (name !== '') members.set(name, { name, type, offset, bits, isOverlaid, doc, location });
      depth = Math.max(depth, type.depth ?? 0);
      parts += (type.parts ?? 1) * (isOverlaid && (isRecord(type) || (type.depth ?? 0) > 1) ? OVERLAID_WORK : 1);
    }
    if (doubt?.isFatal) return { ...unknownType(head.name, doubt), location: head.location };
  }
  if (doubt?.isFatal) return unknownType(head.name, doubt);
  return bounded({ ...head, members: [...members.values()], doubt, depth: depth + 1, parts }, limits);
}

/** `void` and functions, which no user takes for data. */
export const hasNoValues = (type: CType): boolean => type.kind === 'unknown' && type.reason !== undefined;

export function unusableType({ name, location }: Declared, doubt: Doubt): UnusableType {
  return { name, reason: doubt.message, location: doubt.location ?? location, hint: doubt.hint };
}
