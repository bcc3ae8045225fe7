import { isDeepStrictEqual } from 'node:util';
import type { Fields, Int, Value } from '../../../model/value.ts';
import { FLOAT, INTEGER, numbits, ORDER } from '../arithmetic.ts';
import { builtIn } from '../built-ins.ts';
import type { Arguments, Operand, Shape } from '../shape.ts';
import { isAssignable, sortOf, type Term } from './scope.ts';

/** The shapes of results. Integers in expressions have no range, so any integer shape would do. */
export const RESULT = {
  int: builtIn('varint'),
  float: builtIn('float64'),
  bool: builtIn('bool'),
  string: builtIn('string'),
} as const;

/** Undefined if the operator does not take such an operand. */
export function applyUnary(operator: string, operand: Term): Term | undefined {
  const { evaluate, shape } = operand;
  const result = <T>(to: Shape, apply: (value: T) => Operand): Term => ({
    shape: to,
    evaluate: (fields, args, index) => apply(evaluate(fields, args, index) as T),
  });
  switch (`${operator} ${sortOf(operand)}`) {
    case '+ int':
    case '+ float':
      return { shape, evaluate };
    case '- int':
      return result(RESULT.int, (value: Int) => INTEGER['-'](0, value));
    case '- float':
      return result(RESULT.float, (value: Int) => -Number(value));
    case '~ int':
      return result(RESULT.int, (value: Int) => INTEGER['-'](-1, value));
    case '~ bitmask':
      return shape.kind === 'bitmask'
        ? result(shape, (bits: Int) => INTEGER['^'](bits, shape.base.type.max))
        : undefined;
    case '! bool':
      return result(RESULT.bool, (value) => !value);
    case 'numbits int':
      return result(RESULT.int, numbits);
    case 'valueof enum':
    case 'valueof bitmask':
      return { shape: RESULT.int, evaluate };
    case 'lengthof array':
    case 'lengthof bytes':
      return result(RESULT.int, (items: Value[]) => items.length);
    case 'lengthof string':
      return result(RESULT.int, (text: string) => Buffer.byteLength(text));
    default:
      return undefined;
  }
}

/** Undefined if the operator does not take such operands. */
export function applyBinary(operator: string, left: Term, right: Term): Term | undefined {
  const [first, second] = [left.evaluate, right.evaluate];
  const result = <T>(shape: Shape, apply: (a: T, b: T) => Operand): Term => ({
    shape,
    evaluate: (fields, args, index) => apply(first(fields, args, index) as T, second(fields, args, index) as T),
  });
  const common = commonShape(left, right);
  if (!common) return undefined;
  const sort = sortOf({ shape: common });
  const integer = INTEGER[operator as keyof typeof INTEGER] as (typeof INTEGER)['+'] | undefined;
  const [float, order] = [FLOAT[operator], ORDER[operator]];

  if (operator === '==' || operator === '!=') {
    const same = equality(sort);
    return result(RESULT.bool, (a: Operand, b) => same(a, b) === (operator === '=='));
  }
  if (order && ['int', 'float', 'enum', 'bitmask'].includes(sort)) return result(RESULT.bool, order);
  if (integer && sort === 'int') return result(RESULT.int, integer);
  if (float && sort === 'float') return result(RESULT.float, (a: Int, b) => float(Number(a), Number(b)));
  if (sort === 'bitmask') {
    if (operator === 'isset') return result(RESULT.bool, (mask: Int, bits) => INTEGER['&'](mask, bits) === bits);
    if (integer && '&|^'.includes(operator)) return result(common, integer);
  }
  if (sort === 'bool' && (operator === '&&' || operator === '||')) {
    const decisive = operator === '||';
    const evaluate = (fields: Fields, args: Arguments, index: number): Operand =>
      first(fields, args, index) === decisive ? decisive : second(fields, args, index);
    return { shape: RESULT.bool, evaluate };
  }
  const joinsText = operator === '+' && typeof left.constant === 'string' && typeof right.constant === 'string';
  return joinsText ? result(RESULT.string, (a: string, b) => a + b) : undefined;
}

function equality(sort: string): (a: Operand, b: Operand) => boolean {
  if (sort === 'float') return (a, b) => Number(a) === Number(b);
  return ['compound', 'bytes', 'extern'].includes(sort) ? isDeepStrictEqual : (a, b) => a === b;
}

/** The type that both can be taken as. */
export function commonShape(a: Term, b: Term): Shape | undefined {
  if (a.isArray || b.isArray) return undefined;
  return isAssignable(b, a.shape) ? a.shape : isAssignable(a, b.shape) ? b.shape : undefined;
}
