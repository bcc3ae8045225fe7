import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const bare: Dialect = {
  load(): never {
    throw new RpccError('usage', 'BARE is not supported yet');
  },
};
