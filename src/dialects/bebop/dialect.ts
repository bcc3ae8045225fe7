import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const bebop: Dialect = {
  load(): never {
    throw new RpccError('usage', 'Bebop is not supported yet');
  },
};
