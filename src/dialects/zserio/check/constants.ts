import type { Location } from '../../../model/source.ts';
import type { EnumMember, EnumType, FlagsType } from '../../../model/type.ts';
import type { Int } from '../../../model/value.ts';
import { bitLength, INTEGER } from '../arithmetic.ts';
import { bitField } from '../built-ins.ts';
import type { EnumShape, Expression, IntShape, Operand, Shape } from '../shape.ts';
import type { ConstNode, EnumNode, Expr, ItemNode, TypeUse } from '../syntax/ast.ts';
import { ExpressionChecker } from './expressions.ts';
import { RESULT } from './operators.ts';
import type { Resolver } from './resolver.ts';
import { constantTerm, type Scope, type Term } from './scope.ts';

export function checkExpression(resolver: Resolver, expr: Expr, shape: Shape, scope: Scope): Expression {
  const checker = new ExpressionChecker(resolver, scope);
  return checker.compile(expr, checker.typed(expr, shape));
}

/** The value of an expression that must be known without any data. */
export function constantOf(resolver: Resolver, expr: Expr, shape: Shape, scope: Scope): Operand {
  const { constant } = new ExpressionChecker(resolver, scope).typed(expr, shape);
  return constant ?? resolver.faults.fail(expr.location, 'expected a constant, got something that depends on the data');
}

/** The same, where it must also fit the type. */
export function initialOf(resolver: Resolver, expr: Expr, shape: Shape, scope: Scope): Operand {
  const value = constantOf(resolver, expr, shape, scope);
  if (shape.kind === 'float') return shape.type.bits === 32 ? Math.fround(Number(value)) : Number(value);
  return shape.kind === 'int' ? inRange(resolver, value as Int, shape, expr.location) : value;
}

function inRange({ faults }: Resolver, value: Int, { type }: IntShape, location: Location): Int {
  if (value >= type.min && value <= type.max) return value;
  return faults.fail(location, `expected ${type.min} to ${type.max} (${type.name}), got ${value}`);
}

/** Applies any `<width>`. A constant one gives a plain bit field. */
export function checkWidth(
  resolver: Resolver,
  shape: Shape,
  { ref, width: expr }: TypeUse,
  scope: Scope,
): { shape: Shape; width?: Expression } {
  const { faults } = resolver;
  if (shape.kind !== 'dynamic') return expr ? faults.fail(expr.location, `${ref.name} takes no width`) : { shape };
  if (!expr) return faults.fail(ref.location, `${ref.name} needs a width`, 'Write it as in bit:3 or bit<width>.');
  const width = checkExpression(resolver, expr, RESULT.int, scope);
  if (width.constant === undefined) return { shape, width };
  const bits = Number(width.constant);
  if (bits < 1 || bits > 64) faults.fail(expr.location, `expected a width from 1 to 64, got ${width.constant}`);
  return { shape: bitField(shape.signed, bits) };
}

function plainShape(resolver: Resolver, use: TypeUse, scope: Scope): Shape {
  const { shape } = checkWidth(resolver, resolver.shape(use.ref, scope), use, scope);
  if (shape.kind === 'compound' || shape.kind === 'sql') {
    resolver.faults.fail(use.ref.location, `expected a built-in type, an enum or a bitmask, got ${use.ref.name}`);
  }
  return use.arguments ? resolver.faults.fail(use.ref.location, `${use.ref.name} takes no arguments`) : shape;
}

export function checkConstant(resolver: Resolver, { use, value }: ConstNode, scope: Scope): Term {
  const shape = plainShape(resolver, use, scope);
  return constantTerm(shape, initialOf(resolver, value, shape, scope));
}

function nextValue(kind: EnumNode['kind'], previous: Int | undefined): Int {
  if (previous === undefined) return kind === 'enum' ? 0 : 1;
  return kind === 'enum' ? INTEGER['+'](previous, 1) : INTEGER['<<'](1, Math.max(1, bitLength(previous)));
}

function docOf({ doc, status }: ItemNode): string | undefined {
  const note = status === 'removed' ? 'Removed: it is read, but not written.' : status && 'Deprecated.';
  return doc && note ? `${doc}\n${note}` : (doc ?? note);
}

export function checkEnum(resolver: Resolver, node: EnumNode, name: string, scope: Scope): EnumShape {
  const { faults } = resolver;
  const { kind, use, items } = node;
  const base = plainShape(resolver, use, scope);
  if (base.kind !== 'int' || (kind === 'bitmask' && base.type.min < 0)) {
    const wanted = kind === 'enum' ? 'an integer type' : 'an unsigned integer type';
    return faults.fail(use.ref.location, `expected ${wanted}, got ${use.ref.name}`);
  }
  const members: EnumMember[] = [];
  for (const item of items) {
    const value = faults.attempt(() =>
      item.value
        ? (initialOf(resolver, item.value, base, scope) as Int)
        : inRange(resolver, nextValue(kind, members.at(-1)?.value), base, item.location),
    );
    if (value !== undefined) members.push({ name: item.name, location: item.location, doc: docOf(item), value });
  }
  const { diagnostics } = faults;
  diagnostics.refuseRepeats(
    items,
    (item) => item.name,
    (item) => `${item.name} is declared twice in ${node.name}`,
  );
  if (members.length < items.length) faults.abandon();
  diagnostics.refuseRepeats(
    members,
    ({ value }) => value,
    (a, b) => `${a.name} has the value ${a.value}, as ${b.name} has`,
  );

  const head = { name, doc: node.doc, location: node.location, base: base.type, members };
  const type: EnumType | FlagsType = kind === 'enum' ? { ...head, kind, open: false } : { ...head, kind: 'flags' };
  const numbers = new Map(members.map((member) => [member.name, member.value]));
  const removed = new Set(items.filter(({ status }) => status === 'removed').map((item) => item.name));
  return { kind, type, base, numbers, removed };
}
