import type { Limits } from '../../model/limits.ts';
import type { OptionValues } from '../../model/options.ts';
import { type ArrayType, type Field, intType, type StructType, type Type, typeName } from '../../model/type.ts';
import type { simpleRpcCppOptions } from './options.ts';

/** A C++ type, and what decides how it travels. */
export interface CType {
  readonly type: Type;
  /** Set for a scalar, which travels as its memory. */
  readonly memory?: { readonly size: number; readonly align: number } | undefined;
  /** It may be an item of a Boost archive. */
  readonly isArchivable?: boolean;
  /** Why it cannot travel at all. */
  readonly obstacle?: string | undefined;
  readonly depth: number;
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
  readonly cType: CType;
}

export const VOID: CType = opaque('void', 'void has no values');

export function opaque(name: string, obstacle: string): CType {
  return { type: { kind: 'bytes', name }, obstacle, depth: 0 };
}

export function scalar(type: Type, size: number): CType {
  return { type, memory: { size, align: size }, isArchivable: true, depth: 0 };
}

export function integer(name: string, size: number, signed: boolean): CType {
  return scalar(intType(name, size * 8, signed), size);
}

/** Builds types as the server's compiler lays them out. */
export class Platform {
  private readonly limits: Limits;
  private readonly longSize: number;
  private readonly pointerSize: number;

  constructor(options: OptionValues<typeof simpleRpcCppOptions>, limits: Limits) {
    this.limits = limits;
    this.pointerSize = Number(options['pointer-size']);
    this.longSize = Number(options['long-size'] ?? this.pointerSize);
  }

  /** One of the language's or the standard library's own, by its words without `std::`. */
  builtIn(name: string): CType | undefined {
    if (name === 'void') return VOID;
    if (name === 'string') return { type: { kind: 'string', name }, isArchivable: true, depth: 0 };
    if (name === 'bool' || name === '_Bool') return scalar({ kind: 'bool', name }, 1);
    if (name === 'float') return scalar({ kind: 'float', name, bits: 32 }, 4);
    if (name === 'double') return scalar({ kind: 'float', name, bits: 64 }, 8);
    if (/^(size|uintptr)_t$/.test(name)) return integer(name, this.pointerSize, false);
    if (/^(ssize|ptrdiff|intptr)_t$/.test(name)) return integer(name, this.pointerSize, true);
    const [, unsigned, bits] = /^(u?)int(?:_least)?(8|16|32|64)_t$/.exec(name) ?? [];
    if (bits) return integer(name, Number(bits) / 8, !unsigned);
    const words = name.split(' ');
    if (!words.every((word) => /^(signed|unsigned|char|short|int|long)$/.test(word))) return undefined;
    const longs = words.filter((word) => word === 'long').length;
    const size = words.includes('char') ? 1 : words.includes('short') ? 2 : ([4, this.longSize][longs] ?? 8);
    return integer(name, size, !words.includes('unsigned'));
  }

  /** An address in the server. What it points at does not travel. */
  pointer(name: string): CType {
    return { ...integer(name, this.pointerSize, false), isArchivable: false };
  }

  container(name: string, template: string, item: CType): CType {
    const isVector = template === 'vector';
    if (item.obstacle) return opaque(name, item.obstacle);
    if (isVector && item.type.kind === 'bool') return opaque(name, 'simple-rpc-cpp cannot send a vector<bool>');
    const type: ArrayType = { kind: 'array', name, item: item.type };
    const { isArchivable = false } = item;
    if (isVector && item.memory) return this.bounded({ type, isArchivable, depth: item.depth + 1 });
    if (!isArchivable) return opaque(name, `only C++ code knows how a Boost archive holds ${typeName(item.type)}`);
    const archived: ArchivedList = { ...type, isArchived: true };
    return this.bounded({ type: archived, isArchivable, depth: item.depth + 1 });
  }

  array(item: CType, length: number): CType {
    const name = `${typeName(item.type)}[${length}]`;
    if (!item.memory) return opaque(name, item.obstacle ?? `${name} is not plain memory`);
    const memory = { size: item.memory.size * length, align: item.memory.align };
    return this.bounded({ type: { kind: 'array', item: item.type, length }, memory, depth: item.depth + 1 });
  }

  /** Each member is aligned to its size, or to `pack` if that is less, and the whole to the largest of them. */
  struct(head: Omit<StructType, 'fields'> & { name: string }, members: readonly Member[], pack: number): CType {
    const paddings: number[] = [];
    let [size, align, depth] = [0, 1, 0];
    const padTo = (boundary: number): void => {
      const padding = (boundary - (size % boundary)) % boundary;
      if (size > 0) paddings.push(padding);
      size += padding;
    };
    for (const { name, cType } of members) {
      const { memory, obstacle = `the member ${name} of ${head.name} is not plain memory` } = cType;
      if (!memory) return opaque(head.name, obstacle);
      padTo(Math.min(memory.align, pack));
      size += memory.size;
      align = Math.max(align, Math.min(memory.align, pack));
      depth = Math.max(depth, cType.depth);
    }
    padTo(align);
    const fields = members.map(({ cType, ...field }) => ({ ...field, type: cType.type }));
    const type: PaddedStruct = { ...head, fields, paddings };
    return this.bounded({ type, memory: { size: Math.max(size, 1), align }, depth: depth + 1 });
  }

  private bounded(cType: CType): CType {
    const { limits } = this;
    const isLarge = (cType.memory?.size ?? 0) > limits['max-items'];
    const passed = cType.depth > limits['max-depth'] ? 'max-depth' : isLarge && 'max-items';
    if (!passed) return cType;
    const name = typeName(cType.type);
    return opaque(name, `${name} is larger than --${passed} allows`);
  }
}
