import type { Dialect } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';

export const mapget: Dialect = {
  load(): never {
    throw new RpccError('usage', 'mapget is not supported yet');
  },
};
