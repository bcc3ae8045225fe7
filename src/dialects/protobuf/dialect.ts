import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const protobuf: Dialect = {
  load(): never {
    throw new RpccError('usage', 'Protocol Buffers is not supported yet');
  },
};
