import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const lotus: Dialect = {
  load(): never {
    throw new RpccError('usage', 'LotusRPC is not supported yet');
  },
};
