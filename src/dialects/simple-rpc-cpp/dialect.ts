import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const simpleRpcCpp: Dialect = {
  load(): never {
    throw new RpccError('usage', 'simple-rpc-cpp is not supported yet');
  },
};
