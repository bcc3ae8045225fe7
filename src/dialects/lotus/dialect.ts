import type { Caller } from '../../model/client.ts';
import type { Codec } from '../../model/codec.ts';
import type { Contract, Dialect, LoadContext, SchemaQuery } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import { settingsOf } from '../../model/options.ts';
import type { StreamProtocol } from '../../model/protocol.ts';
import { allFunctions } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import type { Type } from '../../model/type.ts';
import { createLotusCodecs } from './codecs.ts';
import { type Definition, readDefinition } from './definition.ts';
import { fetchEmbedded } from './embedded.ts';
import { META_MEMBER } from './meta.ts';
import { createProtocol } from './protocol.ts';
import { definitionHash } from './version.ts';

/** Like every definition it gets the meta service, which is all that asking for the real one takes. */
const BARE_DEFINITION: Source = { path: 'device', text: 'name: device' };

export const lotus: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    return createContract(readDefinition(source, context), context);
  },

  fromDevice(context: LoadContext): SchemaQuery {
    const definition = readDefinition(BARE_DEFINITION, { ...context, settings: settingsOf() });
    const stream = definition.meta?.functions[META_MEMBER.definition];
    if (!stream) {
      throw new RpccError('usage', 'a LotusRPC 0.9 device cannot send its definition', {
        hint: 'Name it with --schema.',
      });
    }
    return {
      // There is no version yet to compare the device's with.
      contract: createContract(definition, context, { checkVersion: undefined }),
      fetch: (device: Caller): Promise<string> => fetchEmbedded(device, stream, context.limits),
    };
  },
};

function createContract(definition: Definition, { limits }: LoadContext, changes?: Partial<StreamProtocol>): Contract {
  const { schema, wire } = definition;
  const codecs = createLotusCodecs(limits);
  const unpadded = new Set(wire.readsPadding ? [] : allFunctions(schema).map(({ params }) => params));
  let protocol: StreamProtocol | undefined;
  return {
    schema,
    codec: (type: Type): Codec => (unpadded.has(type) ? codecs.unpadded(type) : codecs.padded(type)),
    async protocol(): Promise<StreamProtocol> {
      protocol ??= { ...createProtocol(definition, codecs), ...changes };
      return protocol;
    },
    hash: async (): Promise<string> => definitionHash(definition),
  };
}
