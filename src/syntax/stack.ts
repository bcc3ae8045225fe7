import { type ErrorCode, RpccError } from '../model/errors.ts';

/**
 * `max-depth` bounds values, expressions and definitions each on its own. Near its highest setting
 * they can together take more stack than there is, which must be an ordinary failure.
 */
export function withinStack<T>(code: ErrorCode, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof RangeError && cause.message.includes('call stack'))) throw cause;
    const hint = 'With a lower --max-depth, the error says where.';
    throw new RpccError(code, 'the schema or the value is nested too deep for the stack', { hint, cause });
  }
}
