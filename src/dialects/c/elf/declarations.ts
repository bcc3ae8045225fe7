import type { LoadContext } from '../../../model/dialect.ts';
import { RpccError } from '../../../model/errors.ts';
import { fatal } from '../../../syntax/c/doubt.ts';
import type { NamedNumber } from '../../../syntax/c/scope.ts';
import { type CType, liesAlike, unknownType } from '../../../syntax/c/types.ts';
import { withinStack } from '../../../syntax/stack.ts';
import type { Declarations } from '../declared.ts';
import { DwarfTypes, qualifiedNameOf, STANDARD_NAME } from './dwarf-types.ts';
import { ElfFile } from './elf-file.ts';
import { Entries, type Entry } from './entries.ts';

const isIncomplete = (type: CType): boolean => type.kind === 'unknown' && type.tag !== undefined;

function addType(table: Map<string, CType>, name: string, type: CType): void {
  const earlier = table.get(name);
  if (!earlier || isIncomplete(earlier)) table.set(name, type);
  else if (!isIncomplete(type) && !liesAlike(earlier, type)) {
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
    if (tag && !liesAlike(tag, type)) named.set(`${tag.kind} ${name}`, tag);
    named.set(name, type);
  }
  return {
    types: [...named].map(([name, type]) => ({
      name,
      type,
      builtIn: STANDARD_NAME.test(name) || /^(__|_(IO|G)_|std::|typedef )/.test(name),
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
      hint: 'Build it with -gdwarf-4 and without -gsplit-dwarf, and do not strip it. With -flto, use the linked file. A type that no code uses needs -fno-eliminate-unused-debug-types.',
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
