import { type ArrayType, type Field, intType, type StructType, type Type, typeName } from '../../model/type.ts';
import { type Doubt, fatal } from '../../syntax/c/doubt.ts';
import { type CEnum, type CRecord, type CType, nameOf } from '../../syntax/c/types.ts';

/** A C++ type, and what decides how it travels. */
export interface WireType {
  readonly type: Type;
  /** It is a scalar, which travels as its memory. */
  readonly isPlain?: boolean;
  /** It may be an item of a Boost archive. */
  readonly isArchivable?: boolean;
  /** Why it cannot travel at all. */
  readonly obstacle?: Doubt | undefined;
}

/** A struct as it lies in memory. */
export interface PaddedStruct extends StructType {
  /** The meaningless bytes after each field. */
  readonly paddings: readonly number[];
}

/** A container that travels as a Boost text archive. */
export interface ArchivedList extends ArrayType {
  readonly isArchived: true;
}

export interface Member extends Omit<Field, 'type'> {
  readonly wire: WireType;
}

const USE_C = 'The C dialect has it: pass --target or --dialect c.';

export function opaque(name: string, obstacle: string | Doubt): WireType {
  return {
    type: { kind: 'bytes', name },
    obstacle: typeof obstacle === 'string' ? fatal(undefined, obstacle) : obstacle,
  };
}

const scalar = (type: Type): WireType => ({ type, isPlain: true, isArchivable: true });

export function integer(name: string, size: number, signed: boolean): WireType {
  return scalar(intType(name, size * 8, signed));
}

export function container(name: string, template: string, item: WireType): WireType {
  const isVector = template === 'vector';
  if (item.obstacle) return opaque(name, item.obstacle);
  if (isVector && item.type.kind === 'bool') return opaque(name, 'simple-rpc-cpp cannot send a vector<bool>');
  const type: ArrayType = { kind: 'array', name, item: item.type };
  const { isArchivable = false } = item;
  if (isVector && item.isPlain) return { type, isArchivable };
  if (!isArchivable) return opaque(name, `only C++ code knows how a Boost archive holds ${typeName(item.type)}`);
  const archived: ArchivedList = { ...type, isArchived: true };
  return { type: archived, isArchivable };
}

/** Unless the header names its base, an enum counts as signed wherever that holds its members. */
function enumeration({ name, doc, location, size, signed, members, baseName }: CEnum): WireType {
  const { max } = intType('', size * 8, true);
  const isSigned = signed || (baseName === undefined && members.every(({ value }) => value <= max));
  const usual = `${isSigned ? '' : 'unsigned '}${{ 1: 'char', 2: 'short', 4: 'int' }[size] ?? 'long long'}`;
  const base = intType(baseName ?? usual, size * 8, isSigned);
  return scalar({ kind: 'enum', name, doc, location, base, members, open: true });
}

/** How the types of a header travel. */
export class WireTypes {
  private readonly known = new Map<CType, WireType>();

  of(cType: CType): WireType {
    const wire = this.known.get(cType) ?? this.build(cType);
    this.known.set(cType, wire);
    return wire;
  }

  private build(cType: CType): WireType {
    const name = nameOf(cType);
    if (cType.kind === 'unknown' || cType.doubt?.isFatal) return opaque(name, cType.doubt as Doubt);
    switch (cType.kind) {
      case 'int':
        return { ...integer(name, cType.size, cType.signed), isArchivable: cType.role !== 'pointer' };
      case 'float':
        return scalar({ kind: 'float', name, bits: cType.size === 4 ? 32 : 64 });
      case 'bool':
        return scalar({ kind: 'bool', name });
      case 'enum':
        return enumeration(cType);
      case 'array': {
        const { type: item, obstacle } = this.of(cType.item);
        if (obstacle) return opaque(name, obstacle);
        if (cType.length === 0)
          return opaque(name, fatal(undefined, `simple-rpc-cpp cannot send ${name}, which has no length`, USE_C));
        return { type: { kind: 'array', item, length: cType.length }, isPlain: true };
      }
      default:
        return this.struct(cType, name);
    }
  }

  private struct({ kind, name: own, members, size, doc, location }: CRecord, name: string): WireType {
    const refuse = (at: Doubt['location'], reason: string): WireType => opaque(name, fatal(at, reason, USE_C));
    if (kind === 'union' || members.some(({ isOverlaid }) => isOverlaid)) {
      return refuse(
        location,
        `${name} ${kind === 'union' ? 'is' : 'holds'} a union, and nothing tells which member is meant`,
      );
    }
    const bitField = members.find(({ bits }) => bits !== undefined);
    if (bitField || (members[0]?.offset ?? 0) > 0 || (members.length === 0 && size > 1)) {
      return refuse(
        bitField?.location ?? location,
        `${bitField?.name ?? 'its start'} is a bit-field, whose layout is up to the compiler`,
      );
    }
    const obstacle = members.map(({ type }) => this.of(type).obstacle).find(Boolean);
    if (obstacle) return opaque(name, obstacle);
    const fields = members.map((member) => ({
      name: member.name,
      type: this.of(member.type).type,
      doc: member.doc,
      location: member.location,
    }));
    const paddings = members.map(
      ({ offset, type }, index) => ((members[index + 1]?.offset ?? size * 8) - offset) / 8 - type.size,
    );
    const type: PaddedStruct = { kind: 'struct', name: own, doc, location, fields, paddings };
    return { type, isPlain: true };
  }
}
