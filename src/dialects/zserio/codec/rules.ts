// What reading and writing both work out from a schema's expressions. Faults are ValueErrors.
import { ValueError } from '../../../model/errors.ts';
import type { Fields, Int, Value } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { describeInput, textOf } from '../../../values/input.ts';
import { bitField } from '../built-ins.ts';
import type { Arguments, Choice, DynamicShape, Expression, IntShape, Member } from '../shape.ts';

const NO_ARGUMENTS: Arguments = [];

export function quoted({ text }: Expression): string {
  return quote(text, 200);
}

export function argumentsFor(member: Member, fields: Fields, args: Arguments, index: number): Arguments {
  if (member.arguments.length === 0) return NO_ARGUMENTS;
  return member.arguments.map((argument) => argument.evaluate(fields, args, index));
}

/** The bit field that `bit<width>` stands for this time. */
export function sizedShape({ shape, width }: Member, fields: Fields, args: Arguments, index: number): IntShape {
  const bits = width?.evaluate(fields, args, index) as Int;
  if (bits >= 1 && bits <= 64) return bitField((shape as DynamicShape).signed, Number(bits));
  throw new ValueError(`expected a width from 1 to 64, but ${quoted(width as Expression)} is ${bits}`);
}

export function lengthOf(length: Expression, fields: Fields, args: Arguments): Int {
  const items = length.evaluate(fields, args, 0) as Int;
  if (items < 0) throw new ValueError(`expected a length of 0 or more, but ${quoted(length)} is ${items}`);
  return items;
}

/** Null for an empty branch. */
export function selectedBranch({ selector, cases, otherwise }: Choice, args: Arguments): Member | null {
  const value = selector.evaluate({}, args, 0);
  const branch = cases.has(value) ? cases.get(value) : otherwise;
  if (branch === undefined) throw new ValueError(`${quoted(selector)} is ${value}, for which there is no case`);
  return branch;
}

export function brokenConstraint(constraint: Expression, value: Value): string {
  const by = textOf(value) === undefined ? '' : ` for ${describeInput(value)}`;
  return `the constraint ${quoted(constraint)} does not hold${by}`;
}
