import { fixedInt, type IntForm } from '../../layout/int-forms.ts';
import type { Layout, PlacedField } from '../../layout/layout.ts';
import { sizeOf } from '../../layout/size.ts';
import { type EnumType, type Field, intType, type StructType } from '../../model/type.ts';
import {
  type CArray,
  type CBool,
  type CEnum,
  type CInt,
  type CMember,
  type CRecord,
  type CType,
  isRecord,
  nameOf,
  widthOf,
} from '../../syntax/c/types.ts';
import { count } from '../../text/wording.ts';
import { bigEndianFloat, bitsForm, boolIn, restForm, textLayout } from './leaves.ts';

const isFlexible = (type: CType): type is CArray => type.kind === 'array' && type.length === 0;

/** Whether it ends in a flexible member, which takes all further bytes. */
export function isOpen(type: CType): boolean {
  if (isFlexible(type)) return type.item.size > 0;
  const last = isRecord(type) ? type.members.at(-1) : undefined;
  return last !== undefined && !last.isOverlaid && isOpen(last.type);
}

function wholeForm(size: number, signed: boolean, isBigEndian = false): IntForm {
  return isBigEndian && size > 1 ? bitsForm(0, size * 8, signed, true) : fixedInt(size, signed);
}

function integral(cType: CInt | CEnum, name: string | undefined, bits: number, form: IntForm): Layout {
  const { signed, isBigEndian, doc, location } = cType;
  const encoding = isBigEndian ? 'big-endian' : undefined;
  if (cType.kind === 'int') return { kind: 'int', type: intType(name ?? 'int', bits, signed, encoding), form };
  const base = intType(`${signed ? '' : 'u'}int${bits}_t`, bits, signed, encoding);
  const members = cType.members.filter(({ value }) => value >= base.min && value <= base.max);
  const type: EnumType = { kind: 'enum', name, base, members, open: true, doc, location };
  return { kind: 'enum', type, form };
}

function bitField(cType: CInt | CEnum | CBool, offset: number, bits: number, isBigEndian: boolean): Layout {
  const form = bitsForm(offset % 8, bits, cType.kind !== 'bool' && cType.signed, isBigEndian);
  const name = `${nameOf(cType)}:${bits}`;
  return cType.kind === 'bool' ? boolIn(form, { kind: 'bool', name }) : integral(cType, name, bits, form);
}

function amountOf(bits: number): string {
  return bits % 8 === 0 ? count(bits / 8, 'byte') : count(bits, 'bit');
}

/** `describe` shows this, and `diff` finds a change of packing by it. */
function placeOf({ offset, bits }: CMember, paddingAtEnd: number): string {
  const place = `at byte ${Math.floor(offset / 8)}${bits === undefined ? '' : `, bit ${offset % 8}`}`;
  return paddingAtEnd > 0 ? `${place}, then ${amountOf(paddingAtEnd)} of padding` : place;
}

/** Turns C types into layouts, each of which has the schema's type. They must have no fatal doubt. */
export class Lowering {
  private readonly open = new Map<CType, Layout>();
  private readonly closed = new Map<CType, Layout>();

  /** Unless `endsValue`, other bytes follow, and a flexible member has no room. */
  lower(cType: CType, endsValue = true): Layout {
    const takesRest = endsValue && isOpen(cType);
    const known = takesRest ? this.open : this.closed;
    const layout = known.get(cType) ?? this.build(cType, takesRest);
    known.set(cType, layout);
    return layout;
  }

  private build(cType: CType, takesRest: boolean): Layout {
    const { name, size, isBigEndian } = cType;
    switch (cType.kind) {
      case 'int':
      case 'enum':
        return integral(cType, name, size * 8, wholeForm(size, cType.signed, isBigEndian));
      case 'bool': {
        const type = { kind: 'bool', name } as const;
        return size === 1 ? { kind: 'bool', type, strict: false } : boolIn(wholeForm(size, false, isBigEndian), type);
      }
      case 'float': {
        const type = { kind: 'float', name, bits: size === 4 ? 32 : 64 } as const;
        return isBigEndian ? bigEndianFloat(type, size) : { kind: 'float', type, size: size === 4 ? 4 : 8 };
      }
      case 'array':
        return this.array(cType, takesRest);
      case 'unknown':
        throw new TypeError(`${nameOf(cType)} has no layout`);
      default:
        return this.record(cType, takesRest);
    }
  }

  private array(cType: CArray, takesRest: boolean): Layout {
    const { item } = cType;
    const name = nameOf(cType);
    const fixed = takesRest ? undefined : cType.length;
    const length = fixed ?? restForm(item.size);
    if (item.kind === 'int' && item.role === 'char') return textLayout({ kind: 'string', name, maxBytes: fixed });
    if (item.kind === 'int' && item.size === 1 && !item.signed) {
      return { kind: 'bytes', type: { kind: 'bytes', name, length: fixed }, length };
    }
    const layout = this.lower(item, false);
    return { kind: 'array', type: { kind: 'array', name, item: layout.type, length: fixed }, item: layout, length };
  }

  private record(cType: CRecord, takesRest: boolean): Layout {
    const { name, doc, location, isBigEndian = false } = cType;
    const last = cType.members.at(-1);
    const members = cType.members.filter((member) => !isFlexible(member.type) || (takesRest && member === last));
    const parts = members.map((member) => {
      const { name: field, type, offset, bits, isOverlaid } = member;
      const layout = bits
        ? bitField(type as CInt, offset, bits, isBigEndian)
        : this.lower(type, takesRest && member === last);
      return { name: field, layout, offset, bits, isOverlaid };
    });
    const used = members.reduce((end, member) => Math.max(end, member.offset + widthOf(member)), 0);
    const paddingAtEnd = takesRest ? 0 : cType.size * 8 - used;
    const fields = members.map(
      (member, index): Field => ({
        name: member.name,
        type: (parts[index] as PlacedField).layout.type,
        omissible: member.isOverlaid,
        clause: placeOf(member, index === members.length - 1 ? paddingAtEnd : 0),
        doc: member.doc,
        location: member.location,
      }),
    );
    const type: StructType = { kind: 'struct', name, fields, doc, location };
    const paddings = members.map((member, index) => {
      const next = members[index + 1]?.offset ?? used + paddingAtEnd;
      return (next - member.offset - widthOf(member)) / 8;
    });
    const isInSequence = members[0]?.offset === 0 && paddings.every((padding) => padding >= 0);
    if (isInSequence && members.every(({ bits, isOverlaid }) => !bits && !isOverlaid)) {
      const padded = parts.map(({ name: field, layout }, index) => ({ name: field, layout, padding: paddings[index] }));
      return { kind: 'struct', type, fields: padded };
    }
    const size = takesRest && last ? last.offset / 8 + this.fixedSizeOf(last.type) : cType.size;
    return { kind: 'placed', type, size, isLowFirst: !isBigEndian, fields: parts };
  }

  private fixedSizeOf(open: CType): number {
    return sizeOf(this.lower(open)).min;
  }
}
