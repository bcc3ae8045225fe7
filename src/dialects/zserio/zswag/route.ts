import type { Codec } from '../../../model/codec.ts';
import type { RpcFunction } from '../../../model/schema.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import type { Shape } from '../shape.ts';
import type { Operation, Parameter } from './document.ts';
import { type Part, resolvePart } from './parts.ts';
import { type Segment, segmentsOf } from './styles.ts';

/** A method with its operation. */
export interface Route {
  readonly fn: RpcFunction;
  readonly operation: Operation;
  readonly segments: readonly Segment[];
  readonly parts: ReadonlyMap<Parameter, Part>;
  /** Of the request. */
  codec(): Codec;
}

export function createRoute(
  fn: RpcFunction,
  request: Shape,
  operation: Operation,
  codec: () => Codec,
  diagnostics: Diagnostics,
): Route {
  const { template, parameters } = operation;
  const parts = new Map<Parameter, Part>();
  for (const parameter of parameters) {
    const part = resolvePart(request, parameter.part, diagnostics);
    if (part) parts.set(parameter, part);
  }
  return { fn, operation, segments: segmentsOf(template, parameters), parts, codec };
}
