import { parse } from 'node:path';
import { fixedIntFor } from '../../layout/int-forms.ts';
import { createCodecs, type WireRules } from '../../layout/lower.ts';
import type { Codec } from '../../model/codec.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import { allFunctions, type Schema } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import { type Type, typeName } from '../../model/type.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { refuseEndless } from '../../syntax/endless.ts';
import { IDS_HINT, loadIds } from './ids.ts';
import { parseFile } from './parser.ts';
import { SimpleRpcProtocol } from './protocol.ts';
import { buildServices } from './services.ts';
import { SPARSE } from './sparse-int.ts';
import { SPARSE_ENCODING, TypeTable } from './types.ts';

const RULES: WireRules = {
  int: (type) => (type.encoding === SPARSE_ENCODING ? SPARSE : fixedIntFor(type)),
  length: SPARSE,
  strictBools: false,
  anyBytes: true,
  repeatedKey: 'first',
};

export const simpleRpc: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    const { limits, url } = context;
    const diagnostics = new Diagnostics(context.warn);
    const file = parseFile(source, diagnostics, limits['max-depth']);
    const types = new TypeTable(file, diagnostics);
    const services = buildServices(file.services, types, loadIds(source, context), diagnostics);
    refuseEndless(types.named, diagnostics, limits['max-depth'], 'Hold it in a vector or a list.');
    diagnostics.throwIfErrors();

    const name = file.namespace ?? parse(source.path).name;
    const schema: Schema = { dialect: 'simple-rpc', name, services, types: types.named, constants: [] };
    const codecs = createCodecs(RULES, limits);
    function codec(type: Type): Codec {
      const obstacle = types.obstacleOf(type);
      if (obstacle) throw new RpccError('usage', `${typeName(type)} cannot be used: ${obstacle}`);
      return codecs(type);
    }

    async function protocol(): Promise<Protocol> {
      const functions = allFunctions(schema);
      if (functions.length > 0 && functions.every(({ id }) => id === undefined)) {
        throw new RpccError('usage', `the function ids of ${source.path} are not known`, { hint: IDS_HINT });
      }
      return new SimpleRpcProtocol({ functions, codec, limits, url });
    }
    return { schema, codec, protocol };
  },
};
