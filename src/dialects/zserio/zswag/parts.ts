import { type Fields, getField, setField, type Value } from '../../../model/value.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import type { YamlScalar } from '../../../syntax/yaml.ts';
import { quote } from '../../../text/escape.ts';
import { suggest } from '../../../text/suggest.ts';
import { zeroValue } from '../../../values/zero.ts';
import { argumentsFor } from '../codec/rules.ts';
import { fromOperand } from '../operand.ts';
import type { Arguments, Compound, CompoundFunction, Member, Shape } from '../shape.ts';

export interface Step {
  readonly owner: Compound;
  readonly target: Member | CompoundFunction;
}

/** The part of a request that a parameter carries. No steps at all: the whole of it. */
export interface Part {
  readonly steps: readonly Step[];
  /** Of the items, if it is an array. */
  readonly shape: Shape;
  readonly isArray: boolean;
}

/** One value that travels, with the arguments that its encoding takes. */
export interface Item {
  readonly value: Value;
  readonly args: Arguments;
}

const isMember = (target: Step['target']): target is Member => 'node' in target;

/** Documents for the Python client have `tile_id` for `tileId`. */
const folded = (name: string): string => name.replaceAll('_', '').toLowerCase();

function targetsOf({ members, functions = new Map() }: Compound): Map<string, Step['target']> {
  return new Map([...members.map((member): [string, Step['target']] => [member.name, member]), ...functions]);
}

export function resolvePart(
  request: Shape,
  { text, location }: YamlScalar,
  diagnostics: Diagnostics,
): Part | undefined {
  const steps: Step[] = [];
  let [shape, isArray] = [request, false];
  for (const name of text === '*' ? [] : text.split('.')) {
    if (shape.kind !== 'compound' || isArray) {
      diagnostics.error(location, `${isArray ? 'an array' : shape.type.name} has no fields, so no ${quote(name)}`);
      return undefined;
    }
    const targets = targetsOf(shape);
    const target = targets.get(name) ?? [...targets].find(([known]) => folded(known) === folded(name))?.[1];
    if (!target) {
      diagnostics.error(location, `${shape.type.name} has no field ${quote(name)}`, suggest(name, targets.keys()));
      return undefined;
    }
    steps.push({ owner: shape, target });
    shape = target.shape;
    isArray = isMember(target) && target.node.array !== undefined;
  }
  return { steps, shape, isArray };
}

function itemsAt({ target }: Step, fields: Fields, args: Arguments): Item[] | undefined {
  if (!isMember(target)) {
    const value = fromOperand(target.shape, target.evaluate(fields, args, 0));
    const own = target.shape.kind === 'compound' ? target.shape.argumentsOf?.get(value as Fields) : undefined;
    return [{ value, args: own ?? [] }];
  }
  const found = getField(fields, target.name) ?? null;
  if (found === null) return undefined;
  const values = target.node.array ? (found as Value[]) : [found];
  return values.map((value, index) => ({ value, args: argumentsFor(target, fields, args, index) }));
}

/** The values of a part in a request as a reader sees it; undefined if it is absent. Throws ValueError. */
export function takePart({ steps }: Part, request: Value): Item[] | undefined {
  let items: Item[] | undefined = [{ value: request, args: [] }];
  for (const step of steps) {
    const holder: Item | undefined = items?.[0];
    items = holder && itemsAt(step, holder.value as Fields, holder.args);
  }
  return items;
}

/** Whether a part is kept in the request. The result of a function is not. */
export function isStored({ steps }: Part): boolean {
  return steps.every(({ target }) => isMember(target));
}

/** Orders stored parts as the wire does, so that each follows those which its arguments depend on. */
export function compareParts(a: Part, b: Part): number {
  const indexAt = ({ steps }: Part, depth: number): number => (steps[depth]?.target as Member | undefined)?.index ?? -1;
  const depth = a.steps.findIndex((_, at) => indexAt(a, at) !== indexAt(b, at));
  return depth < 0 ? a.steps.length - b.steps.length : indexAt(a, depth) - indexAt(b, depth);
}

/** The request with a stored part replaced. `make` gets the means to work out the arguments of each item. */
export function withPart(
  steps: readonly Step[],
  holder: Value,
  make: (argumentsAt: (index: number) => Arguments) => Value,
  argumentsAt: (index: number) => Arguments = () => [],
): Value {
  const [step, ...rest] = steps;
  if (!step) return make(argumentsAt);
  const member = step.target as Member;
  const given = (holder ?? zeroValue(step.owner.type)) as Fields;
  const fields: Fields = step.owner.node.kind === 'struct' ? { ...given } : {};
  const inner = (index: number): Arguments => argumentsFor(member, given, argumentsAt(0), index);
  setField(fields, member.name, withPart(rest, getField(given, member.name) ?? null, make, inner));
  return fields;
}
