import type { Contract, LoadContext } from '../../model/dialect.ts';
import type { Protocol } from '../../model/protocol.ts';
import { conventionOf } from './convention.ts';
import { plainHttp } from './http.ts';
import { PlainMessages } from './messages.ts';
import { plainOptions } from './options.ts';
import { plainStream } from './stream.ts';

/** Makes calls out of a schema's messages, for any dialect. Throws a `usage` error if the settings do not fit it. */
export function withPlain(contract: Contract, context: LoadContext): Contract {
  const settings = context.settings.read(plainOptions);
  const convention = conventionOf(contract, settings);
  const messages = new PlainMessages(convention);
  return {
    schema: { ...contract.schema, services: convention.services },
    codec: (type) => contract.codec(type),
    hash: contract.hash?.bind(contract),
    zeroValue: contract.zeroValue?.bind(contract),
    nativeJson: contract.nativeJson,
    async protocol(): Promise<Protocol> {
      if (!/^https?:/i.test(context.url ?? '')) return plainStream(messages, contract);
      return plainHttp(messages, context.limits, settings['request-content-type']);
    },
  };
}
