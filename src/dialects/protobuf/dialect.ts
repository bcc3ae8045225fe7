import type { Codec } from '../../model/codec.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import type { Source } from '../../model/source.ts';
import type { Type } from '../../model/type.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { isHttpUrl } from '../../transports/url.ts';
import { parseFiles } from './language/files.ts';
import { lowerFiles } from './language/lower.ts';
import { pigweedProtocol } from './pigweed/protocol.ts';
import { createCodec } from './wire/codec.ts';
import type { Item } from './wire/descriptor.ts';

export const protobuf: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    const diagnostics = new Diagnostics(context.warn);
    const { schema, items } = lowerFiles(parseFiles(source, context, diagnostics), diagnostics);
    diagnostics.throwIfErrors();
    const codecs = new Map<Type, Codec>();
    return {
      schema,
      codec(type: Type): Codec {
        const codec = codecs.get(type) ?? createCodec(items.get(type) as Item, context.limits);
        codecs.set(type, codec);
        return codec;
      },
      async protocol(url = context.url ?? ''): Promise<Protocol | undefined> {
        if (context.protocol === undefined && schema.services.length === 0) return undefined;
        if (!isHttpUrl(url)) return pigweedProtocol(schema, items, context);
        throw new RpccError('usage', 'pw_rpc does not run over HTTP', {
          hint: 'To post each request as it is, pass --protocol plain. For gRPC, use grpcurl.',
        });
      },
    };
  },
};
