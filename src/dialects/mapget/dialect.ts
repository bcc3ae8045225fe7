import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import type { Source } from '../../model/source.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { zeroValue } from '../../values/zero.ts';
import { digest } from './digest.ts';
import { jsonCodec } from './json.ts';
import { MapgetProtocol } from './protocol.ts';
import { SAMPLE_ARGUMENTS } from './samples.ts';
import { SCHEMA, SERVICE } from './schema.ts';

function sampleValue(type: Type): Value {
  const fn = SERVICE.functions.find(({ params }) => params === type);
  return (fn && SAMPLE_ARGUMENTS[fn.name]) ?? zeroValue(type);
}

export const mapget: Dialect = {
  load(_: Source, { limits }: LoadContext): Contract {
    return {
      schema: SCHEMA,
      codec: (type) => jsonCodec(type, limits),
      protocol: async () => new MapgetProtocol(limits),
      digest,
      zeroValue: sampleValue,
    };
  },
};
