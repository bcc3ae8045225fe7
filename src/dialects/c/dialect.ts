import { parse } from 'node:path';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import type { Constant, NamedType, UnusableType } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import { intType, type Type } from '../../model/type.ts';
import { toInt } from '../../model/value.ts';
import { isKnown } from '../../syntax/c/integers.ts';
import type { NamedNumber } from '../../syntax/c/scope.ts';
import { hasNoValues, unusableType } from '../../syntax/c/types.ts';
import { Codecs } from './codecs.ts';
import type { Declarations } from './declared.ts';
import { Lowering } from './lower.ts';

function constantsOf(numbers: readonly NamedNumber[]): Constant[] {
  const constants = new Map<string, Constant>();
  for (const { name, value: number, standsAlone, doc, location } of numbers) {
    if (!standsAlone || !isKnown(number) || constants.has(name)) continue;
    const { value, bits, signed } = number;
    const type = intType(`${signed ? '' : 'u'}int${bits}_t`, bits, signed);
    constants.set(name, { name, type, value: toInt(value), doc, location });
  }
  return [...constants.values()];
}

async function declarationsOf(source: Source, context: LoadContext): Promise<Declarations> {
  if (source.bytes)
    return (await import('./elf/declarations.ts')).declarationsOfElf(source.path, source.bytes, context);
  return (await import('./header.ts')).declarationsOfHeader(source, context);
}

export const c: Dialect = {
  async load(source: Source, context: LoadContext): Promise<Contract> {
    const declarations = await declarationsOf(source, context);
    const lowering = new Lowering();
    const codecs = new Codecs(declarations, context);
    const types: NamedType[] = [];
    const unusableTypes: UnusableType[] = [];
    for (const declared of declarations.types) {
      const { name, type, doc, location, builtIn } = declared;
      if (type.doubt?.isFatal) {
        if (!builtIn && !hasNoValues(type)) unusableTypes.push(unusableType(declared, type.doubt));
        continue;
      }
      const layout = lowering.lower(type);
      codecs.add(declared, layout);
      const keyword = type.kind === 'union' && type.name === name ? 'union' : undefined;
      types.push({ name, type: layout.type, keyword, builtIn, doc, location });
    }
    let constants: Constant[] | undefined;
    return {
      schema: {
        dialect: 'c',
        name: parse(source.path).name,
        services: [],
        types,
        unusableTypes,
        properties: declarations.properties,
        get constants(): Constant[] {
          constants ??= constantsOf(declarations.constants());
          return constants;
        },
      },
      codec: (type: Type) => codecs.codec(type),
      protocol: async () => undefined,
    };
  },
};
