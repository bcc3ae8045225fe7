import { parse } from 'node:path';
import { createCodecs } from '../../layout/lower.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import type { NamedType, Schema, UnusableType } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import { readHeader } from '../../syntax/c/header.ts';
import { preprocessorOptions } from '../../syntax/c/options.ts';
import { groupTokens } from '../../syntax/c/pieces.ts';
import type { HeaderSettings } from '../../syntax/c/settings.ts';
import { TARGETS } from '../../syntax/c/targets.ts';
import { isDirective, linesOf } from '../../syntax/c/tokens.ts';
import { type Declared, hasNoValues, unusableType } from '../../syntax/c/types.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import type { WireTypes } from './c-types.ts';
import { simpleRpcCppOptions } from './options.ts';
import { SimpleRpcCppProtocol } from './protocol.ts';
import { prototypesIn } from './prototype.ts';
import { Resolver } from './resolve.ts';
import { buildService } from './service.ts';
import { wireRules } from './wire-rules.ts';

/** Nothing is known of the server's build but the flags, so its includes are not followed. */
function headerSettings({ settings, limits }: LoadContext): HeaderSettings {
  const options = settings.read(simpleRpcCppOptions);
  const pointer = Number(options['pointer-size']);
  const long = Number(options['long-size'] ?? pointer);
  const macros = long === 8 ? TARGETS.x86_64.macros : [];
  const target = { ...TARGETS.x86_64, pointer, long, fast: [1, long, long] as const, macros };
  const { define: defines } = settings.read(preprocessorOptions);
  return { target, isCpp: true, defines, limits, include: () => undefined, standsAlone: true };
}

function namedTypes(all: readonly Declared[], wireTypes: WireTypes): Pick<Schema, 'types' | 'unusableTypes'> {
  const types: NamedType[] = [];
  const unusableTypes: UnusableType[] = [];
  for (const declared of all) {
    const { type, obstacle } = wireTypes.of(declared.type);
    if (!obstacle) types.push({ ...declared, type });
    else if (!hasNoValues(declared.type)) unusableTypes.push(unusableType(declared, obstacle));
  }
  return { types, unusableTypes };
}

export const simpleRpcCpp: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    const { limits, warn } = context;
    const settings = headerSettings(context);
    const diagnostics = new Diagnostics(warn);
    // The generator finds prototypes in the text as it is written, and only the compiler runs the preprocessor.
    const written = linesOf(source, diagnostics).flatMap((line) => (isDirective(line) ? [] : line));
    const pieces = groupTokens(written, diagnostics, limits['max-depth']);
    diagnostics.throwIfErrors();
    const { scope } = readHeader(source, settings, diagnostics);
    const resolver = new Resolver(settings);
    const prototypes = prototypesIn(pieces, scope, resolver);
    if (prototypes.length === 0) {
      const hint = 'To use its types as a C compiler lays them out, pass --target or --dialect c.';
      diagnostics.warning({ source, offset: 0 }, 'this header declares no functions', hint);
    }
    const { name } = parse(source.path);
    const service = buildService(name, prototypes, diagnostics);
    const codec = createCodecs(wireRules(context.settings.read(simpleRpcCppOptions)['boost-archive-version']), limits);
    const types = namedTypes(scope.types, resolver.types);
    return {
      schema: { dialect: 'simple-rpc-cpp', name, services: [service], ...types, constants: [] },
      codec,
      protocol: async () => new SimpleRpcCppProtocol(service, codec),
    };
  },
};
