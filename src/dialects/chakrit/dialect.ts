import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const chakrit: Dialect = {
  load(): never {
    throw new RpccError('usage', 'chakrit/rpc is not supported yet');
  },
};
