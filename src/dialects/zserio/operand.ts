import { bitsFromFlags, flagsFromBits } from '../../model/type.ts';
import type { Int, Value } from '../../model/value.ts';
import type { Operand, Shape } from './shape.ts';

export function toOperand(shape: Shape, value: Value): Operand {
  if (shape.kind === 'enum') return shape.numbers.get(value as string) as Int;
  return shape.kind === 'bitmask' ? bitsFromFlags(shape.type, value as Value[]) : value;
}

export function fromOperand(shape: Shape, operand: Operand): Value {
  if (shape.kind === 'enum') return shape.type.members.find(({ value }) => value === operand)?.name ?? operand;
  return shape.kind === 'bitmask' ? flagsFromBits(shape.type, operand as Int) : operand;
}
