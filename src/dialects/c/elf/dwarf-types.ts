import { type Limits, limitHint } from '../../../model/limits.ts';
import type { EnumMember } from '../../../model/type.ts';
import { toInt } from '../../../model/value.ts';
import { fatal } from '../../../syntax/c/doubt.ts';
import {
  arrayOf,
  type CMember,
  type CType,
  isRecord,
  nameOf,
  recordOf,
  unknownType,
  widthOf,
} from '../../../syntax/c/types.ts';
import type { Entries, Entry } from './entries.ts';
import type { AttributeValue } from './forms.ts';

const ENCODINGS: Readonly<Record<number, 'bool' | 'float' | 'signed' | 'unsigned'>> = {
  2: 'bool',
  4: 'float',
  5: 'signed',
  6: 'signed',
  7: 'unsigned',
  8: 'unsigned',
  16: 'unsigned',
};
const [END_BIG, OP_PLUS_UCONST] = [1, 0x23];
const INTEGER_SIZES: readonly unknown[] = [1, 2, 4, 8];
/** The standard names, which say more than the `long unsigned int` behind them. */
export const STANDARD_NAME = /^(u?int(_least|_fast)?(\d+|ptr|max)|s?size|ptrdiff|wchar)_t$/;

const isNumber = (value: AttributeValue | undefined): value is number | bigint => /number|bigint/.test(typeof value);
const unknown = (name: string | undefined, reason: string, hint?: string): CType =>
  unknownType(name, fatal(undefined, reason, hint));

/** With its namespaces and classes; undefined if it has no name. */
export function qualifiedNameOf({ name, parent }: Entry): string | undefined {
  if (typeof name !== 'string') return undefined;
  let full = name;
  for (let outer = parent, depth = 0; outer && depth < 32; outer = outer.parent, depth++) {
    if (typeof outer.name === 'string') full = `${outer.name}::${full}`;
  }
  return full;
}

/** In bytes. DWARF 2 has an expression there, which adds a constant. NaN for any other. */
function locationOf({ memberLocation: location = 0 }: Entry): number {
  if (isNumber(location)) return Number(location);
  if (typeof location === 'string' || location[0] !== OP_PLUS_UCONST) return Number.NaN;
  return location.subarray(1).reduceRight((sum, byte) => sum * 128 + (byte & 0x7f), 0);
}

/** Undefined where it is worked out as the program runs. No bound, or one of -1, is a flexible member. */
function lengthOf({ count, upperBound }: Entry): number | undefined {
  const bound = count ?? upperBound ?? -1;
  if (!isNumber(bound) || (bound < 0 && (count !== undefined || bound !== -1))) return undefined;
  if (count !== undefined) return Number(bound);
  return bound === 0xffffffff || bound === 2n ** 64n - 1n ? 0 : Number(bound) + 1;
}

/** Makes C types of DWARF's entries. Each source file repeats those that it uses, and equal ones become one object. */
export class DwarfTypes {
  private readonly entries: Entries;
  private readonly isBigEndian: boolean;
  private readonly limits: Limits;
  private readonly built = new Map<Entry, CType>();
  private readonly byShape = new Map<string, CType>();
  private readonly numbers = new Map<CType, number>();
  /** A struct, union or enum without a tag takes the name of its first typedef. */
  private readonly aliases = new Map<Entry, string | undefined>();
  private depth = 0;

  constructor(entries: Entries, isBigEndian: boolean, limits: Limits) {
    this.entries = entries;
    this.isBigEndian = isBigEndian;
    this.limits = limits;
    for (const entry of entries.all.values()) {
      const target = entry.tag === 'typedef' ? this.unqualified(this.targetOf(entry)) : undefined;
      if (target && !this.aliases.has(target)) this.aliases.set(target, qualifiedNameOf(entry));
    }
  }

  typeOf(entry: Entry): CType {
    const known = this.built.get(entry);
    if (known) return known;
    const name = this.nameFor(entry);
    if (this.depth >= this.limits['max-depth'])
      return unknown(name, 'its types are nested too deep', limitHint('max-depth'));
    this.built.set(entry, unknown(name, `${name ?? 'a type'} holds itself`));
    this.depth++;
    const type = this.unique(this.build(entry, name));
    this.depth--;
    this.built.set(entry, type);
    return type;
  }

  private nameFor(entry: Entry | undefined): string | undefined {
    return entry && (qualifiedNameOf(entry) ?? this.aliases.get(entry));
  }

  private targetOf({ type }: Entry): Entry | undefined {
    return this.entries.all.get(type as number);
  }

  private unqualified(entry: Entry | undefined): Entry | undefined {
    let inner = entry;
    for (let depth = 0; inner?.tag === 'qualified' && depth < 4; depth++) inner = this.targetOf(inner);
    return inner;
  }

  private partOf(entry: Entry): CType {
    const target = this.targetOf(entry);
    if (target) return this.typeOf(target);
    if (entry.type === undefined) return unknownType('void', fatal(undefined, 'void has no values'), 'void');
    return unknown(undefined, 'it holds a type that is no plain data, or that the file does not describe');
  }

  private unique(type: CType): CType {
    if (this.numbers.has(type)) return type;
    const shape = JSON.stringify(type, (key, value: unknown) => {
      if (key === 'type' || key === 'item') return this.numbers.get(this.unique(value as CType));
      return typeof value === 'bigint' ? String(value) : value;
    });
    const earlier = this.byShape.get(shape);
    if (earlier) return earlier;
    this.byShape.set(shape, type);
    this.numbers.set(type, this.numbers.size);
    return type;
  }

  private build(entry: Entry, name: string | undefined): CType {
    if (entry.declaration) {
      return { ...unknownType(name, fatal(undefined, `the file only declares ${name}`)), tag: name };
    }
    switch (entry.tag) {
      case 'base':
        return this.base(entry, name);
      case 'pointer': {
        const size = entry.byteSize ?? entry.addressSize;
        const pointer = `${this.nameFor(this.unqualified(this.targetOf(entry))) ?? 'void'} *`;
        const type = this.base({ ...entry, byteSize: size, encoding: 7 }, pointer);
        return type.kind === 'int' ? { ...type, role: 'pointer' } : type;
      }
      case 'typedef':
      case 'qualified': {
        const type = this.partOf(entry);
        return type.kind === 'int' && STANDARD_NAME.test(name ?? '') ? { ...type, name } : type;
      }
      case 'array':
        return this.array(entry);
      case 'enum':
        return this.enumeration(entry, name);
      case 'struct':
      case 'union':
        return this.record(entry, name);
      case 'function':
        return unknownType(name, fatal(undefined, 'a function has no values'), 'function');
      default:
        return unknown(name, `a ${entry.tag} is not plain memory`);
    }
  }

  private base({ byteSize, encoding, endianity }: Entry, name: string | undefined): CType {
    const kind = ENCODINGS[encoding as number];
    const size = byteSize as number;
    if (!kind || !INTEGER_SIZES.includes(size) || (kind === 'float' && size < 4)) {
      return unknown(name, `rpcc has no layout for ${name}`);
    }
    const head = { name, size, align: 1, isBigEndian: endianity ? endianity === END_BIG : this.isBigEndian };
    if (kind === 'bool' || kind === 'float') return { ...head, kind };
    return {
      ...head,
      kind: 'int',
      signed: kind === 'signed',
      role: name === 'char' && size === 1 ? 'char' : undefined,
    };
  }

  private array(entry: Entry): CType {
    const lengths = (entry.children ?? []).filter(({ tag }) => tag === 'subrange').map(lengthOf);
    if (lengths.length === 0 || lengths.includes(undefined)) return unknown(undefined, 'an array has no fixed length');
    return lengths.reduceRight(
      (item, length = 0) => this.unique(arrayOf(item, length, this.limits)),
      this.partOf(entry),
    );
  }

  private enumeration(entry: Entry, name: string | undefined): CType {
    const base = entry.type === undefined ? undefined : this.partOf(entry);
    const size = (entry.byteSize ?? base?.size) as number;
    const named = (entry.children ?? []).filter(({ tag }) => tag === 'enumerator');
    if (!INTEGER_SIZES.includes(size) || !named.every(({ constValue }) => isNumber(constValue))) {
      return unknown(name, `rpcc has no layout for ${name ?? 'an enum'}`);
    }
    const signed = base?.kind === 'int' ? base.signed : named.some(({ constValue }) => (constValue as number) < 0);
    const members = named.map(
      ({ name: member, constValue }): EnumMember => ({
        name: String(member),
        value: toInt((signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, BigInt(constValue as number))),
      }),
    );
    return { kind: 'enum', name, size, align: 1, signed, members, isBigEndian: this.isBigEndian };
  }

  /** Before DWARF 5, a bit-field's place is counted from the highest bit of a word that holds it. */
  private offsetOf(entry: Entry, type: CType): number {
    const { dataBitOffset, bitOffset, bitSize, byteSize = type.size } = entry;
    if (dataBitOffset !== undefined) return Number(dataBitOffset);
    if (!isNumber(bitOffset)) return locationOf(entry) * 8;
    const fromTop = Number(BigInt.asIntN(32, BigInt(bitOffset)));
    return locationOf(entry) * 8 + (this.isBigEndian ? fromTop : Number(byteSize) * 8 - fromTop - Number(bitSize));
  }

  private record(entry: Entry, name: string | undefined): CType {
    const { isBigEndian } = this;
    const size = Number(entry.byteSize);
    const parts = (entry.children ?? []).filter((part) => /member|inheritance/.test(part.tag) && !part.declaration);
    const members = parts.map((part): CMember => {
      const type = this.partOf(part);
      const bits = part.bitSize === undefined ? undefined : Number(part.bitSize);
      return { name: typeof part.name === 'string' ? part.name : '', type, offset: this.offsetOf(part, type), bits };
    });
    const isSound = (member: CMember): boolean => {
      const { name: own, type, offset, bits } = member;
      if (type.doubt || (own === '' && isRecord(type) && type.members.length === 0)) return true;
      const isInteger = /int|enum|bool/.test(type.kind) && type.isBigEndian === isBigEndian;
      const isWhole = bits === undefined ? offset % 8 === 0 : isInteger && bits > 0 && bits <= type.size * 8;
      return isWhole && offset >= 0 && offset + widthOf(member) <= size * 8;
    };
    const unsound = members.find((member) => !isSound(member));
    if (unsound || !Number.isSafeInteger(size) || size < 0 || parts.some(({ virtuality }) => virtuality)) {
      const what = unsound
        ? `${unsound.name || nameOf(unsound.type)} lies in ${name ?? 'it'}`
        : `${name ?? 'it'} is laid out`;
      return unknown(name, `rpcc cannot tell how ${what}`);
    }
    const kind = entry.tag === 'union' ? 'union' : 'struct';
    return recordOf({ kind, name, size, align: 1, isBigEndian }, members, this.limits);
  }
}
