import { RpccError } from '../model/errors.ts';
import { formatError } from '../render/problem.ts';
import { messageOf } from '../text/wording.ts';
import { Interrupted, type Terminal } from './terminal.ts';

/** Tells the user what went wrong, and gives the exit status. */
export function reportFailure(thrown: unknown, { err, env }: Pick<Terminal, 'err' | 'env'>): number {
  if (thrown instanceof Interrupted) return thrown.exitStatus;
  const hint = env.RPCC_DEBUG ? undefined : 'This is a bug in rpcc. Set RPCC_DEBUG=1 to see where, and report it.';
  const error =
    thrown instanceof RpccError ? thrown : new RpccError('decode', `unexpected: ${messageOf(thrown)}`, { hint });
  err.write(formatError(error, err.style, err.width));
  if (env.RPCC_DEBUG && thrown instanceof Error) err.write(`${thrown.stack}\n`);
  return error.exitStatus;
}
