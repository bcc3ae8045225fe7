import { ValueError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import { type Fields, type Int, setField, type Value } from '../../model/value.ts';
import { withinStack } from '../../syntax/stack.ts';
import { zeroValue } from '../../values/zero.ts';
import { INTEGER } from './arithmetic.ts';
import { argumentsFor, lengthOf, selectedBranch, sizedShape } from './codec/rules.ts';
import { fromOperand } from './operand.ts';
import type { Arguments, Compound, Expression, Member, Operand, Shape } from './shape.ts';

/** Values to use in place of zero. For a compound, the number picks a union's branch; for an array, its length. */
type Picks = ReadonlyMap<Member, Int>;

/** A rule that the values so far break. */
interface Obstacle {
  readonly rule: object;
  /** The fields that it depends on, the nearest first. */
  readonly suspects: readonly Member[];
  readonly numbers: readonly Int[];
}

const COMMON_NUMBERS = [1, 2, 3, 4, 8, 16, 32, 64, 128, 255, -1];
/** The longest text, bytes or array that is tried just to meet a constraint. */
const LONGEST_FILLER = 256;

/**
 * The plainest value that keeps the schema's rules: defaults and zeros, except where a constraint, a choice or a width
 * needs more. It is found by trial, one obstacle at a time. Throws ValueError if none turns up in `max-items` steps.
 */
export function plainestValue(shape: Shape, args: Arguments, limits: Limits): Value {
  const budget = { left: limits['max-items'] };
  const overcome = new Set<object>();
  let trial: Trial | undefined = new Trial(new Map(), budget, limits).run(shape, args);
  while (trial?.obstacle) {
    overcome.add(trial.obstacle.rule);
    const options = alternatives(trial.picks, trial.obstacle);
    trial = undefined;
    for (const picks of options) {
      if (budget.left <= 0) break;
      const next = new Trial(picks, budget, limits).run(shape, args);
      if (next.obstacle && overcome.has(next.obstacle.rule)) continue;
      trial = next;
      break;
    }
  }
  if (trial?.value !== undefined) return trial.value;
  throw new ValueError(`found no plain value that keeps the rules of ${shape.type.name}`, {
    hint: 'Give a value of your own; the mock takes one with --replies.',
  });
}

function* alternatives(picks: Picks, { suspects, numbers }: Obstacle): Generator<Picks> {
  const near = numbers.flatMap((number) => [number, INTEGER['+'](number, 1), INTEGER['-'](number, 1)]);
  const candidates = new Set([...near, ...COMMON_NUMBERS, 0]);
  for (const group of [...suspects.map((suspect) => [suspect]), suspects]) {
    const items = group.flatMap(({ shape }) => ('numbers' in shape ? [...shape.numbers.values()] : []));
    for (const number of new Set([...candidates, ...items])) {
      yield new Map([...picks, ...group.map((member) => [member, number] as const)]);
    }
  }
}

/** A scalar that has to do with the number, if the shape has one. */
function scalarFrom(shape: Shape, number: Int): Value | undefined {
  const length = number >= 0 && number <= LONGEST_FILLER ? Number(number) : 0;
  switch (shape.kind) {
    case 'int':
      return number >= shape.type.min && number <= shape.type.max ? number : undefined;
    case 'float':
      return Number(number);
    case 'bool':
      return number !== 0;
    case 'string':
      return 'x'.repeat(length);
    case 'bytes':
      return new Uint8Array(length);
    case 'bitmask':
      return scalarFrom(shape.base, number) === undefined ? undefined : fromOperand(shape, number);
    case 'enum': {
      const name = fromOperand(shape, number);
      return typeof name === 'string' && !shape.removed.has(name) ? name : undefined;
    }
    default:
      return undefined;
  }
}

function plainScalar(shape: Shape): Value {
  if (shape.kind === 'extern') return { buffer: new Uint8Array(), bitSize: 0 };
  const zero = zeroValue(shape.type);
  if (shape.kind !== 'enum' || !shape.removed.has(zero as string)) return zero;
  return [...shape.numbers.keys()].find((name) => !shape.removed.has(name)) ?? zero;
}

/** One try at building the value. */
class Trial {
  readonly picks: Picks;
  value: Value | undefined;
  obstacle: Obstacle | undefined;
  private readonly budget: { left: number };
  private readonly limits: Limits;
  /** The members that lead to the part in hand. */
  private readonly path: Member[] = [];
  /** The expression in hand, which takes the blame for a fault. */
  private rule: Expression | undefined;
  private labels: Iterable<Operand> = [];

  constructor(picks: Picks, budget: { left: number }, limits: Limits) {
    this.picks = picks;
    this.budget = budget;
    this.limits = limits;
  }

  run(shape: Shape, args: Arguments): this {
    this.budget.left -= this.picks.size;
    try {
      this.value =
        shape.kind === 'compound' ? withinStack('value', () => this.compound(shape, args, 0)) : plainScalar(shape);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const { rule, path } = this;
      const passed = path.toReversed().flatMap((member) => member.arguments);
      const involved = rule ? [rule, ...passed] : passed;
      const suspects = new Set(involved.flatMap(({ reads }) => [...reads].reverse()));
      // A field may be absent, or another branch chosen, because of yet other fields.
      for (const { condition, arguments: given } of suspects) {
        for (const cause of condition ? [condition, ...given] : given) {
          involved.push(cause);
          for (const member of cause.reads) suspects.add(member);
        }
      }
      const labels = [...this.labels].map((label) => (typeof label === 'boolean' ? Number(label) : (label as Int)));
      const numbers = [...labels, ...involved.flatMap((expression) => [...expression.numbers])];
      this.obstacle = { rule: rule ?? shape, suspects: [...suspects], numbers };
    }
    return this;
  }

  private follow<T>(rule: Expression | undefined, step: () => T, labels: Iterable<Operand> = []): T {
    this.rule = rule;
    this.labels = labels;
    return step();
  }

  private compound(compound: Compound, args: Arguments, branch: Int): Fields {
    const { node, members, choice } = compound;
    if (this.path.length >= this.limits['max-depth'] / 2) throw new ValueError('the value does not end');
    const fields: Fields = {};
    const chosen =
      choice && node.cases.length > 0
        ? this.follow(choice.selector, () => selectedBranch(choice, args), choice.cases.keys())
        : (members[Number(branch)] ?? members[0]);
    for (const member of node.kind === 'struct' ? members : chosen ? [chosen] : []) {
      this.path.push(member);
      this.member(member, fields, args);
      this.path.pop();
    }
    compound.argumentsOf?.set(fields, args);
    return fields;
  }

  private member(member: Member, fields: Fields, args: Arguments): void {
    const { name, node, condition, constraint, length, offset } = member;
    const holds = (rule: Expression): boolean => this.follow(rule, () => rule.evaluate(fields, args, 0) === true);
    const pick = this.picks.get(member);
    const isWanted = pick !== undefined || member.initial !== undefined || member.holdsOffset;
    this.budget.left--;
    setField(fields, name, null);
    if (condition ? !holds(condition) : node.optional && !isWanted) return;

    const total = length ? this.follow(length, () => lengthOf(length, fields, args)) : (pick ?? 0);
    if (node.array && total > (length ? this.limits['max-list-length'] : LONGEST_FILLER))
      throw new ValueError('too long');
    const item = (index: number): Value => {
      if (offset) this.follow(offset, () => offset.evaluate(fields, args, index));
      return this.item(member, fields, args, index);
    };
    setField(fields, name, node.array ? Array.from({ length: Number(total) }, (_, index) => item(index)) : item(0));
    if (constraint && !holds(constraint)) throw new ValueError('the constraint does not hold');
  }

  private item(member: Member, fields: Fields, args: Arguments, index: number): Value {
    if (--this.budget.left < 0) throw new ValueError('the search takes too long');
    const { width } = member;
    const pick = this.picks.get(member);
    const shape = width ? this.follow(width, () => sizedShape(member, fields, args, index)) : member.shape;
    if (shape.kind === 'compound') {
      const passed = this.follow(member.arguments[0], () => argumentsFor(member, fields, args, index));
      return this.compound(shape, passed, pick ?? 0);
    }
    return (pick === undefined ? undefined : scalarFrom(shape, pick)) ?? member.initial ?? plainScalar(shape);
  }
}
