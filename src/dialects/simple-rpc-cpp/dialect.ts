import { parse } from 'node:path';
import { createCodecs } from '../../layout/lower.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import type { Source } from '../../model/source.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { Platform } from './c-types.ts';
import { Header } from './header.ts';
import { simpleRpcCppOptions } from './options.ts';
import { readPieces } from './pieces.ts';
import { SimpleRpcCppProtocol } from './protocol.ts';
import { buildService } from './service.ts';
import { wireRules } from './wire-rules.ts';

export const simpleRpcCpp: Dialect = {
  load(source: Source, { settings, limits, warn }: LoadContext): Contract {
    const options = settings.read(simpleRpcCppOptions);
    const diagnostics = new Diagnostics(warn);
    const pieces = readPieces(source, diagnostics, limits['max-depth']);
    diagnostics.throwIfErrors();
    const { prototypes, types } = new Header(pieces, new Platform(options, limits));
    if (prototypes.length === 0) diagnostics.warning({ source, offset: 0 }, 'this header declares no functions');
    const { name } = parse(source.path);
    const service = buildService(name, prototypes, diagnostics);
    const codec = createCodecs(wireRules(options['boost-archive-version']), limits);
    return {
      schema: { dialect: 'simple-rpc-cpp', name, services: [service], types: [...types.values()], constants: [] },
      codec,
      protocol: async () => new SimpleRpcCppProtocol(service, codec),
    };
  },
};
