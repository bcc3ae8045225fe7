import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const simpleRpc: Dialect = {
  load(): never {
    throw new RpccError('usage', 'simple-rpc is not supported yet');
  },
};
