import type { Int } from '../../../model/value.ts';
import { count } from '../../../text/wording.ts';
import { fromOperand } from '../operand.ts';
import type { Choice, Compound, CompoundFunction, Expression, Member, OffsetLabel, Operand, Shape } from '../shape.ts';
import { type Expr, textAt } from '../syntax/ast.ts';
import { checkExpression, checkWidth, constantOf, initialOf } from './constants.ts';
import { ExpressionChecker, quoting } from './expressions.ts';
import { RESULT } from './operators.ts';
import type { Resolver } from './resolver.ts';
import { describeSort, type Scope, sortOf } from './scope.ts';

const LARGEST_ALIGNMENT = 2 ** 31 - 1;

/** Checks and compiles every expression of a compound. */
export function checkCompound(resolver: Resolver, compound: Compound): void {
  const { faults } = resolver;
  const { scope, functions } = resolver.interior(compound);
  const { kind, selector } = compound.node;
  const terms = new Map<string, CompoundFunction>();
  for (const [name, check] of functions) faults.attempt(() => terms.set(name, check().term));
  compound.functions = terms;
  for (const member of compound.members) {
    checkMember(resolver, member, { ...scope, sees: ({ index }) => kind === 'struct' && index < member.index });
  }
  if (selector) compound.choice = faults.attempt(() => checkChoice(resolver, compound, selector, scope));
}

function checkMember(resolver: Resolver, member: Member, scope: Scope): void {
  const { faults } = resolver;
  const { use, array, condition, constraint, alignment, offset, initial } = member.node;
  const perItem = { ...scope, allowsIndex: array !== undefined };
  const withItself = { ...scope, sees: (other: Member) => other === member || scope.sees?.(other) === true };
  const optional = <T>(expr: Expr | undefined, check: (expr: Expr) => T): T | undefined =>
    expr && faults.attempt(() => check(expr));

  faults.attempt(() => Object.assign(member, checkWidth(resolver, member.shape, use, perItem)));
  member.arguments = faults.attempt(() => checkArguments(resolver, member, perItem)) ?? [];
  member.length = optional(array?.length, (expr) => {
    const length = checkExpression(resolver, expr, RESULT.int, scope);
    const isNegative = (length.constant as Int) < 0;
    return isNegative ? faults.fail(expr.location, `expected a length of 0 or more, got ${length.constant}`) : length;
  });
  member.condition = optional(condition, (expr) => checkExpression(resolver, expr, RESULT.bool, scope));
  member.constraint = optional(constraint, (expr) => checkExpression(resolver, expr, RESULT.bool, withItself));
  member.offset = optional(offset, (expr) => checkLabel(resolver, expr, perItem));
  member.alignment = optional(alignment, (expr) => {
    const bits = constantOf(resolver, expr, RESULT.int, scope) as Int;
    if (bits >= 1 && bits <= LARGEST_ALIGNMENT) return Number(bits);
    return faults.fail(expr.location, `expected an alignment from 1 to ${LARGEST_ALIGNMENT} bits, got ${bits}`);
  });
  member.initial = optional(initial, (expr) => {
    if (array) faults.fail(expr.location, 'an array cannot have a default');
    return fromOperand(member.shape, initialOf(resolver, expr, member.shape, scope));
  });
}

function checkArguments(resolver: Resolver, { shape, node }: Member, scope: Scope): Expression[] {
  const { faults } = resolver;
  const { ref, arguments: given = [] } = node.use;
  if (shape.kind === 'sql') faults.fail(ref.location, `${ref.name} is SQL, which has no encoding`);
  if (shape.kind !== 'compound')
    return given.length > 0 ? faults.fail(ref.location, `${ref.name} takes no arguments`) : [];
  const wanted = shape.node.parameters;
  if (given.length !== wanted.length) {
    const names = wanted.length > 0 ? ` (${wanted.map(({ name }) => name).join(', ')})` : '';
    faults.fail(
      ref.location,
      `expected ${count(wanted.length, 'argument')} for ${ref.name}${names}, got ${given.length}`,
    );
  }
  resolver.interior(shape);
  if (shape.parameters.length < wanted.length) faults.abandon();
  return shape.parameters.map((parameter, index) =>
    checkExpression(resolver, given[index] as Expr, parameter.shape, scope),
  );
}

function isFixedUnsigned(shape: Shape): boolean {
  if (shape.kind === 'dynamic') return !shape.signed;
  return shape.kind === 'int' && shape.type.min === 0 && shape.form.minBits === shape.form.maxBits;
}

function checkLabel(resolver: Resolver, expr: Expr, scope: Scope): OffsetLabel {
  const checker = new ExpressionChecker(resolver, scope);
  const term = checker.term(expr);
  const { stored } = term;
  if (!stored || term.isArray || !isFixedUnsigned(term.shape)) {
    const hint = term.isArray ? `For an offset to each item, write ${textAt(expr.location)}[@index].` : undefined;
    return resolver.faults.fail(expr.location, 'an offset must be a field, unsigned and of a fixed width', hint);
  }
  stored.member.holdsOffset = true;
  const expression = checker.compile(expr, term);
  const locate = quoting(expression.text, stored.locate);
  return { ...expression, indexed: checker.usage.usesIndex, target: stored.member, locate };
}

function checkChoice(resolver: Resolver, { node, members }: Compound, expr: Expr, outer: Scope): Choice {
  const { faults } = resolver;
  const scope = { ...outer, sees: () => false };
  const checker = new ExpressionChecker(resolver, scope);
  const selector = checker.term(expr);
  if (!['int', 'bool', 'enum', 'bitmask'].includes(sortOf(selector))) {
    faults.fail(expr.location, `expected an integer, bool, enum or bitmask, got ${describeSort(selector)}`);
  }
  const { shape } = selector;
  const labelScope = { ...scope, itemsOf: 'numbers' in shape ? shape : undefined };
  const memberOf = new Map(members.map((member) => [member.node, member]));
  const cases = new Map<Operand, Member | null>();
  let otherwise: Member | null | undefined;
  for (const { labels, field, location } of node.cases) {
    const member = (field && memberOf.get(field)) ?? null;
    if (otherwise !== undefined) faults.diagnostics.error(location, 'no case may follow the default');
    if (labels.length === 0) otherwise = member;
    for (const label of labels) {
      const value = faults.attempt(() => constantOf(resolver, label, shape, labelScope));
      if (value === undefined) continue;
      if (cases.has(value)) faults.diagnostics.error(label.location, `the case ${textAt(label.location)} occurs twice`);
      cases.set(value, member);
    }
  }
  return { selector: checker.compile(expr, selector), cases, otherwise };
}
