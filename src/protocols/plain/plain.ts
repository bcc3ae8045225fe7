import type { Codec } from '../../model/codec.ts';
import type { Contract, LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import { allFunctions, type Schema } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { hasPackets, isHttpUrl } from '../../transports/url.ts';
import { zeroValue } from '../../values/zero.ts';
import { conventionOf } from './convention.ts';
import { plainHttp } from './http.ts';
import { PlainMessages } from './messages.ts';
import { plainOptions } from './options.ts';
import { plainStream } from './stream.ts';

function typesOf(schema: Schema): Type[] {
  const named = schema.types.map(({ type }) => type);
  return named.concat(allFunctions(schema).flatMap(({ params, returns }) => [params, returns]));
}

/** Makes calls out of a schema's messages, for any dialect. Throws a `usage` error if the settings do not fit it. */
export function withPlain(contract: Contract, { settings, limits, url: given = '' }: LoadContext): Contract {
  const options = settings.read(plainOptions);
  const convention = conventionOf(contract, options);
  const messages = new PlainMessages(convention);
  const schema = { ...contract.schema, services: convention.services };
  // The arguments of a command are a part of a message, of which the dialect knows nothing.
  const parts = new Set(typesOf(schema));
  for (const type of typesOf(contract.schema)) parts.delete(type);
  const ownZero = contract.zeroValue ?? zeroValue;
  const zeroReply = (type: Type): Value | undefined => {
    const fn = convention.commands.find((command) => command.fn.returns === type)?.fn;
    return fn && convention.envelope('device', fn)?.zeroBody(type);
  };
  return {
    ...contract,
    schema,
    codec(type: Type): Codec {
      if (parts.has(type)) throw new RpccError('usage', 'these values travel only inside a whole request or reply');
      return contract.codec(type);
    },
    zeroValue: (type): Value => zeroReply(type) ?? (parts.has(type) ? zeroValue(type) : ownZero(type)),
    async protocol(url = given): Promise<Protocol> {
      if (isHttpUrl(url)) return plainHttp(messages, limits, options['request-content-type']);
      return plainStream(messages, contract, hasPackets(url));
    },
  };
}
