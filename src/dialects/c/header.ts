import { dirname, resolve } from 'node:path';
import type { LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Source } from '../../model/source.ts';
import { readHeader } from '../../syntax/c/header.ts';
import type { HeaderSettings } from '../../syntax/c/settings.ts';
import { TARGETS, type Target } from '../../syntax/c/targets.ts';
import type { CType } from '../../syntax/c/types.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { findImport } from '../../syntax/imports.ts';
import type { Declarations, Variant } from './declared.ts';
import { cOptions } from './options.ts';

const CPP_EXTENSION = /\.(hpp|hh|hxx|cpp|ino)$/i;
const CPP_LINE = /^[ \t]*(namespace \w+\s*\{|class \w+\s*[{:]|enum class \w|(static )?constexpr \w)/m;

/** Looks where a compiler does, and reads each file once. */
function includer(entry: Source, { includes, read }: LoadContext): HeaderSettings['include'] {
  const files = new Map([[resolve(entry.path), entry]]);
  return (name: string, from: Source, isQuoted: boolean): Source | undefined => {
    const folders = isQuoted ? [dirname(from.path), ...includes] : includes;
    const path = findImport({ path: name.replaceAll('\\', '/'), folders });
    if (path !== undefined && !files.has(path)) files.set(path, read(path));
    return path === undefined ? undefined : files.get(path);
  };
}

type Alternative = Omit<Variant, 'type'> & { readonly target: Target };

function alternativesTo(target: Target): Alternative[] {
  const { hasShortEnums } = target;
  const enums = hasShortEnums ? 'an enum has the size of an int (-fno-short-enums)' : 'enums are short (-fshort-enums)';
  return [
    { cause: 'enums', label: enums, target: { ...target, hasShortEnums: !hasShortEnums } },
    { cause: 'packing', label: "the header's packing is left out", target: { ...target, ignoresPacking: true } },
    ...Object.entries(TARGETS)
      .filter(([, other]) => other !== target)
      .map(([label, other]): Alternative => ({ cause: 'target', label, target: other })),
  ];
}

/** A header that is not meant for a target may well refuse it. */
function typesFor(source: Source, settings: HeaderSettings): Map<string, CType> {
  try {
    return new Map(readHeader(source, settings, new Diagnostics()).scope.types.map(({ name, type }) => [name, type]));
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return new Map();
  }
}

export function declarationsOfHeader(source: Source, context: LoadContext): Declarations {
  const { target: given, define: defines } = context.settings.read(cOptions);
  const name = given ?? 'x86_64';
  const isCpp = CPP_EXTENSION.test(source.path) || CPP_LINE.test(source.text);
  const settings = {
    target: TARGETS[name],
    isCpp,
    defines,
    limits: context.limits,
    include: includer(source, context),
  };
  const { scope, macroNumbers } = readHeader(source, settings, new Diagnostics(context.warn));
  const others = alternativesTo(settings.target);
  const readings = new Map<Target, Map<string, CType>>();
  return {
    types: scope.types,
    properties: { target: name, 'byte order': 'little' },
    isTargetAssumed: given === undefined,
    sizeAdvice: "Check the header's packing, the size of its enums, --target and each --define against the firmware.",
    constants: () => [...macroNumbers(), ...scope.constants],
    variantsOf(typeName: string, only?: Variant['cause']): Variant[] {
      return others.flatMap(({ cause, label, target }) => {
        if (only && cause !== only) return [];
        if (!readings.has(target)) readings.set(target, typesFor(source, { ...settings, target }));
        const type = readings.get(target)?.get(typeName);
        return type && !type.doubt?.isFatal ? [{ cause, label, type }] : [];
      });
    },
  };
}
