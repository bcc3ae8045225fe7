import type { Codec } from '../../model/codec.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import type { Source } from '../../model/source.ts';
import { type Type, typeName } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { isHttpUrl, isMockUrl } from '../../transports/url.ts';
import { zeroValue } from '../../values/zero.ts';
import { checkSchema } from './check/schema.ts';
import { createCodec, createRawCodec } from './codec/codec.ts';
import { Sizes } from './codec/size.ts';
import { formatNativeJson, parseNativeJson } from './native-json.ts';
import { zswagOptions } from './options.ts';
import { rootArguments } from './parameters.ts';
import { type Arguments, RAW_BYTES } from './shape.ts';
import { readFiles } from './syntax/read-files.ts';
import { plainestValue } from './zero.ts';

export const zserio: Dialect = {
  load(source: Source, context: LoadContext): Contract {
    const { limits } = context;
    const diagnostics = new Diagnostics(context.warn);
    const { schema, shapes } = checkSchema(readFiles(source, context, diagnostics), diagnostics, limits);
    const sizes = new Sizes(limits['max-depth']);
    const codecs = new Map<Type, Codec>([[RAW_BYTES, createRawCodec(context)]]);

    function compile(type: Type): Codec {
      const shape = shapes.get(type);
      if (!shape || shape.kind === 'dynamic') {
        throw new RpccError('usage', `${typeName(type)} has no encoding outside the type that holds it`);
      }
      let args: Arguments | undefined;
      return createCodec(shape, sizes.bytes(shape), () => (args ??= rootArguments(shape, context)), context);
    }

    const { openapi } = context.settings.read(zswagOptions);
    let loading: Promise<Protocol> | undefined;
    function zswag(): Promise<Protocol> {
      loading ??= import('./zswag/load.ts').then(({ loadZswag }) => loadZswag(contract, shapes, context));
      // A server that did not give its document may do so next time.
      return loading.catch((error: unknown) => {
        loading = undefined;
        throw error;
      });
    }

    const contract: Contract = {
      schema,
      codec(type: Type): Codec {
        const codec = codecs.get(type) ?? compile(type);
        codecs.set(type, codec);
        return codec;
      },
      async protocol(url = context.url): Promise<Protocol | undefined> {
        const isAskedFor = context.protocol === 'zswag' || openapi !== undefined;
        return isAskedFor || url === undefined || isHttpUrl(url) || isMockUrl(url) ? zswag() : undefined;
      },
      async check(): Promise<void> {
        if (openapi !== undefined && !isHttpUrl(openapi)) await zswag();
      },
      zeroValue(type: Type): Value {
        const shape = shapes.get(type);
        return shape ? plainestValue(shape, rootArguments(shape, context), limits) : zeroValue(type);
      },
      nativeJson: {
        format: (type, value) => formatNativeJson(shapes, type, value),
        parse: (type, text) => parseNativeJson(type, text, limits),
      },
    };
    return contract;
  },
};
