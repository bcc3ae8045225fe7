import { type IntType, intType } from '../../model/type.ts';
import { toInt } from '../../model/value.ts';
import { fixedForm, VARSIZE, variableForm } from './codec/int-forms.ts';
import { EXTERN_TYPE, type IntShape, type Shape } from './shape.ts';

const shapes = new Map<string, Shape>();

/** One object for each name, so that shapes compare by identity. */
export function builtIn(name: string): Shape {
  const shape = shapes.get(name) ?? create(name);
  shapes.set(name, shape);
  return shape;
}

export function bitField(signed: boolean, width: number): IntShape {
  return builtIn(`${signed ? 'int' : 'bit'}:${width}`) as IntShape;
}

function create(name: string): Shape {
  switch (name) {
    case 'bool':
    case 'string':
    case 'bytes':
      return { kind: name, type: { kind: name, name } };
    case 'extern':
      return { kind: name, type: EXTERN_TYPE };
    case 'bit':
    case 'int':
      return { kind: 'dynamic', signed: name === 'int', type: intType(name, 64, name === 'int', 'dynamic width') };
    case 'varsize':
      return { kind: 'int', type: intType(name, 31, false, name), form: VARSIZE };
  }
  const bits = Number(/\d+$/.exec(name)?.[0] ?? 0);
  if (name.startsWith('float')) return { kind: 'float', type: { kind: 'float', name, bits: bits as 16 | 32 | 64 } };
  if (name.startsWith('var')) return variable(name, bits / 8 || 9);
  const signed = name.startsWith('int');
  return { kind: 'int', type: intType(name, bits, signed), form: fixedForm(bits, signed) };
}

function variable(name: string, mostBytes: number): IntShape {
  const signed = name.startsWith('varint');
  const max = (1n << BigInt(mostBytes * 7 + (signed ? 0 : 1))) - 1n;
  // Only `varint` gives minus zero a meaning.
  const min = !signed ? 0n : name === 'varint' ? -max - 1n : -max;
  const type: IntType = { kind: 'int', name, min: toInt(min), max: toInt(max), encoding: name };
  return { kind: 'int', type, form: variableForm(mostBytes, signed) };
}
