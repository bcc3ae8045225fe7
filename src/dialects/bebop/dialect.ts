import { basename, extname } from 'node:path';
import { createCodecs } from '../../layout/lower.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import type { RpcFunction, Service } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { refuseEndless } from '../../syntax/endless.ts';
import { parseWithImports } from '../../syntax/imports.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { resolveConstant } from './constants.ts';
import { bebopOptions } from './options.ts';
import { parseBebop } from './parser.ts';
import { chooseProtocol, resolveService } from './services.ts';
import { SignatureTexts } from './signature.ts';
import type { FileNode } from './tree.ts';
import { refuseRepeatedNames, TypeTable } from './types.ts';
import { wireRules } from './wire-rules.ts';

export const bebop: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    const { limits, env } = context;
    const options = context.settings.read(bebopOptions);
    const diagnostics = new Diagnostics(context.warn);
    const parse = (file: Source): FileNode => parseBebop(file, context, diagnostics);
    const files = parseWithImports(source, context, diagnostics, parse, (file) => file.imports);
    const definitions = files.flatMap((file) => file.definitions);
    const serviceNodes = files.flatMap((file) => file.services);
    const constantNodes = files.flatMap((file) => file.constants);
    refuseRepeatedNames([...definitions, ...serviceNodes, ...constantNodes], diagnostics);

    const types = new TypeTable(definitions, diagnostics);
    refuseEndless(types.named, diagnostics, limits['max-depth'], 'Give it a way out: a message, an array or a map.');
    const constants = constantNodes.flatMap((node) => resolveConstant(node, env, diagnostics) ?? []);
    const protocol = chooseProtocol(serviceNodes, context);
    const signatures = new SignatureTexts(limits['max-depth']);
    const services = serviceNodes.map((node) => resolveService(node, { types, signatures, protocol, diagnostics }));
    diagnostics.throwIfErrors();

    const name = basename(source.path, extname(source.path));
    const codec = createCodecs(wireRules(types.deprecated, options['bebop-dates'], context.warn), limits);
    return {
      schema: { dialect: 'bebop', name, services, types: types.named, constants },
      codec,
      async protocol(): Promise<Protocol | undefined> {
        if (protocol === undefined) return undefined;
        const functions = usableFunctions(services, options['bebop-service']);
        if (protocol === 'tempo') return (await import('./tempo.ts')).createTempo(functions, codec, limits);
        return new (await import('./datagram.ts')).DatagramProtocol(functions, signatures, codec, limits);
      },
    };
  },
};

/** The functions that a request may be for: those of the `chosen` service, or else of all. */
function usableFunctions(services: readonly Service[], chosen: string | undefined): RpcFunction[] {
  const names = services.map(({ name }) => name);
  if (chosen !== undefined && !names.includes(chosen)) {
    throw new RpccError('usage', `--bebop-service: there is no service ${quote(chosen)}`, {
      hint: suggest(chosen, names),
    });
  }
  const served = services.filter(({ name }) => name === (chosen ?? name));
  return served.flatMap(({ functions }) => functions.filter((fn) => fn.unusable === undefined));
}
