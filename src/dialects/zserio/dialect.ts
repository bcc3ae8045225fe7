import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const zserio: Dialect = {
  load(): never {
    throw new RpccError('usage', 'zserio is not supported yet');
  },
};
