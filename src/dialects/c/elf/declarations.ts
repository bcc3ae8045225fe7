import type { LoadContext } from '../../../model/dialect.ts';
import { RpccError } from '../../../model/errors.ts';
import { fatal } from '../../../syntax/c/doubt.ts';
import type { NamedNumber } from '../../../syntax/c/scope.ts';
import { type CType, isRecord, unknownType } from '../../../syntax/c/types.ts';
import { withinStack } from '../../../syntax/stack.ts';
import type { Declarations } from '../declared.ts';
import { DwarfTypes, qualifiedNameOf, STANDARD_NAME } from './dwarf-types.ts';
import { ElfFile } from './elf-file.ts';
import { Entries, type Entry } from './entries.ts';

const isIncomplete = (type: CType): boolean => type.kind === 'unknown' && type.tag !== undefined;

/** Source files may spell one type in different words, as C and C++ do. Types are bounded, so this is too. */
function isAlike(a: CType, b: CType): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.size !== b.size || a.isBigEndian !== b.isBigEndian) return false;
  if (a.kind === 'array' && b.kind === 'array') return a.length === b.length && isAlike(a.item, b.item);
  if (a.kind === 'int' && b.kind === 'int') return a.signed === b.signed;
  if (a.kind === 'enum' && b.kind === 'enum') {
    const [one, other] = [a, b].map(({ members }) => members.map(({ name, value }) => `${name}=${value}`).join());
    return one === other;
  }
  if (!isRecord(a) || !isRecord(b)) return true;
  return (
    a.members.length === b.members.length &&
    a.members.every(({ name, offset, bits, type }, index) => {
      const other = b.members[index];
      return other?.name === name && other.offset === offset && other.bits === bits && isAlike(type, other.type);
    })
  );
}

function addType(table: Map<string, CType>, name: string, type: CType): void {
  const earlier = table.get(name);
  if (!earlier || isIncomplete(earlier)) table.set(name, type);
  else if (!isIncomplete(type) && !isAlike(earlier, type)) {
    const hint = 'Use the object file of the source file that is meant.';
    table.set(name, unknownType(name, fatal(undefined, `its source files define ${name} in more than one way`, hint)));
  }
}

function isInFunction(entry: Entry): boolean {
  let outer = entry;
  for (let depth = 0; outer.parent && depth < 32; depth++) outer = outer.parent;
  return outer.tag !== 'unit';
}

function constantsOf(enums: Iterable<CType>): NamedNumber[] {
  const numbers = new Map<string, NamedNumber>();
  for (const type of enums) {
    for (const { name, value } of type.kind === 'enum' ? type.members : []) {
      const number = { value: BigInt(value), bits: type.size * 8, signed: type.kind === 'enum' && type.signed };
      const earlier = numbers.get(name)?.value;
      const agrees = !earlier || ('value' in earlier && earlier.value === number.value);
      numbers.set(name, {
        name,
        value: agrees ? number : fatal(undefined, 'it has several values'),
        standsAlone: true,
      });
    }
  }
  return [...numbers.values()];
}

function collect(entries: Entries, types: DwarfTypes): Pick<Declarations, 'types' | 'constants'> {
  const [tags, aliases, looseEnums] = [new Map<string, CType>(), new Map<string, CType>(), new Set<CType>()];
  for (const entry of entries.all.values()) {
    if (!/^(struct|union|enum|typedef)$/.test(entry.tag) || entry.declaration || isInFunction(entry)) continue;
    const name = qualifiedNameOf(entry);
    const type = types.typeOf(entry);
    if (name !== undefined) addType(entry.tag === 'typedef' ? aliases : tags, name, type);
    else if (type.kind === 'enum' && type.name === undefined) looseEnums.add(type);
  }
  const named = new Map(tags);
  for (const [name, written] of aliases) {
    const type = (isIncomplete(written) && tags.get(written.name ?? '')) || written;
    const tag = tags.get(name);
    if (tag && !isAlike(tag, type)) named.set(`${tag.kind} ${name}`, tag);
    named.set(name, type);
  }
  return {
    types: [...named].map(([name, type]) => ({
      name,
      type,
      builtIn: STANDARD_NAME.test(name) || /^(__|_[A-Z]{2}|std::)/.test(name),
    })),
    constants: () => constantsOf(looseEnums),
  };
}

export function declarationsOfElf(path: string, bytes: Uint8Array, { limits }: LoadContext): Declarations {
  const elf = new ElfFile(path, bytes, limits);
  const entries = new Entries(elf);
  if (entries.hasTypeUnits) {
    throw new RpccError('usage', `${path} keeps its types in type units`, {
      hint: 'Build it without -fdebug-types-section.',
    });
  }
  const found = withinStack('source', () => collect(entries, new DwarfTypes(entries, elf.isBigEndian, limits)));
  if (found.types.length === 0 && found.constants().length === 0) {
    throw new RpccError('usage', `${path} has no DWARF that describes a type`, {
      hint: 'Build it with -gdwarf-4 and without -gsplit-dwarf, and do not strip it. A type that no code uses needs -fno-eliminate-unused-debug-types.',
    });
  }
  return {
    ...found,
    properties: { ...(elf.machine && { target: elf.machine.name }), 'byte order': elf.isBigEndian ? 'big' : 'little' },
    isTargetAssumed: false,
    sizeAdvice: 'Check that the device runs this very build, since packing and the size of enums change a layout.',
    variantsOf: () => [],
  };
}
