import { RpccError } from '../model/errors.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import { typeName } from '../model/type.ts';
import type { Value } from '../model/value.ts';
import { type ArgumentOptions, fieldsOf, readArguments } from './arguments.ts';

export interface BoundCall {
  readonly fn: RpcFunction;
  readonly values: Value;
  /** Set if several overloads fit: says which was taken. */
  readonly doubt?: string | undefined;
}

function signatureOf(fn: RpcFunction): string {
  return `${fn.name}(${fieldsOf(fn.params)
    .map(({ name, type }) => `${typeName(type)} ${name}`)
    .join(', ')})`;
}

/** Text takes any word and a float any integer, so the overload with the fewest of those is meant. */
function looseness({ fn }: BoundCall): number {
  const weights: Readonly<Record<string, number>> = { string: 3, bool: 2, float: 1 };
  return fieldsOf(fn.params).reduce((sum, { type }) => sum + (weights[type.kind] ?? 0), 0);
}

/** Reads the arguments for the overload that they fit. */
export function bindCall(
  overloads: readonly RpcFunction[],
  words: readonly string[],
  options: ArgumentOptions,
): BoundCall {
  const [only] = overloads;
  if (only && overloads.length === 1) return { fn: only, values: readArguments(only, words, options) };
  const fitting: BoundCall[] = [];
  const refusals: string[] = [];
  for (const fn of overloads) {
    try {
      fitting.push({ fn, values: readArguments(fn, words, options) });
    } catch (error) {
      if (!(error instanceof RpccError)) throw error;
      refusals.push(`${signatureOf(fn)}: ${error.message}`);
    }
  }
  const usable = fitting.filter(({ fn }) => !fn.unusable);
  const [best, rival] = (usable.length > 0 ? usable : fitting).toSorted((a, b) => looseness(a) - looseness(b));
  if (!best) {
    const label = functionLabel(overloads[0] as RpcFunction);
    throw new RpccError('usage', `the arguments fit no overload of ${label}`, { hint: refusals.join('\n') });
  }
  const doubt = rival && `the arguments fit ${signatureOf(rival.fn)} too; calling ${signatureOf(best.fn)}`;
  return { ...best, doubt };
}
