import { ValueError } from '../../../model/errors.ts';
import { type Fields, getField, type Int, type Value } from '../../../model/value.ts';
import { count } from '../../../text/wording.ts';
import { toOperand } from '../operand.ts';
import type { Arguments, Compound, Evaluate, Member, Operand, Place } from '../shape.ts';
import type { Term } from './scope.ts';

/** A field of the compound that `object` yields, or else of the one that the expression stands in. */
export function fieldTerm(member: Member, object?: Term): Term {
  const { name, shape } = member;
  const isArray = member.node.array !== undefined;
  const holderOf = (object?.evaluate ?? ((fields) => fields)) as Evaluate<Fields>;
  const evaluate = (fields: Fields, args: Arguments, index: number): Operand => {
    const value = getField(holderOf(fields, args, index), name) ?? null;
    if (value === null) throw new ValueError(`${name} is absent`);
    return isArray ? value : toOperand(shape, value);
  };
  const locate = (fields: Fields, args: Arguments, index: number): Place => ({
    holder: holderOf(fields, args, index),
    key: name,
  });
  return { shape, isArray, evaluate, stored: { member, locate } };
}

export function elementTerm({ shape, evaluate: itemsOf, stored }: Term, position: Term): Term {
  const locate = (fields: Fields, args: Arguments, index: number): { holder: Value[]; key: number } => {
    const holder = itemsOf(fields, args, index) as Value[];
    const key = position.evaluate(fields, args, index) as Int;
    if (key < 0 || key >= holder.length)
      throw new ValueError(`it takes item ${key} of ${count(holder.length, 'item')}`);
    return { holder, key: Number(key) };
  };
  const evaluate = (fields: Fields, args: Arguments, index: number): Operand => {
    const { holder, key } = locate(fields, args, index);
    return toOperand(shape, holder[key] as Value);
  };
  return { shape, evaluate, stored: stored && { member: stored.member, locate } };
}

export function parameterTerm(compound: Compound, position: number): Term {
  const shape = compound.parameters[position]?.shape as Term['shape'];
  return { shape, evaluate: (_, args) => args[position] as Operand };
}

/** Evaluates a parameter or a function of `compound` in the value that `object` yields. */
export function termInside(compound: Compound, object: Term, { shape, evaluate }: Term): Term {
  // Values do not hold their arguments, so the codec has to note them for this type.
  if (compound.parameters.length > 0) compound.argumentsOf ??= new WeakMap();
  return {
    shape,
    evaluate(fields: Fields, args: Arguments, index: number): Operand {
      const value = object.evaluate(fields, args, index) as Fields;
      return evaluate(value, compound.argumentsOf?.get(value) ?? [], 0);
    },
  };
}
