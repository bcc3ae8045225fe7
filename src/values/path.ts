import { ValueError } from '../model/errors.ts';
import { membersOf, presentType, type Type, typeName } from '../model/type.ts';
import { formatPath, getField, isFields, type PathStep, type Value } from '../model/value.ts';
import { quote } from '../text/escape.ts';
import { unknownField } from './check.ts';

/** `items[2].name`, or `items.2.name` */
export function parsePath(text: string): PathStep[] {
  return (text.match(/[^.[\]]+/g) ?? []).map((step) => (/^\d+$/.test(step) ? Number(step) : step));
}

function partType(type: Type, step: PathStep): Type | undefined {
  switch (type.kind) {
    case 'struct':
    case 'union': {
      const fields = membersOf(type);
      const field = fields.find(({ name }) => name === String(step));
      if (!field) throw unknownField(String(step), fields);
      return field.type;
    }
    case 'array':
      return typeof step === 'number' && step < (type.length ?? Infinity) ? type.item : undefined;
    case 'tuple':
      return typeof step === 'number' ? type.items[step] : undefined;
    case 'map':
      return type.value;
    default:
      return type.kind === 'json' ? type : undefined;
  }
}

/** The type at the end of a path, when it is present. Throws a ValueError if no value can have that path. */
export function typeAt(type: Type, path: readonly PathStep[]): Type {
  return path.reduce((outer: Type, step, depth) => {
    const part = partType(outer, step);
    if (part) return presentType(part);
    throw new ValueError(
      `${formatPath(path.slice(0, depth)) || 'the value'} (${typeName(outer)}) has no part ${quote(String(step))}`,
    );
  }, presentType(type));
}

/** Undefined where the value lacks a step of the path. */
export function valueAt(value: Value, path: readonly PathStep[]): Value | undefined {
  return path.reduce((outer: Value | undefined, step) => {
    if (Array.isArray(outer)) return typeof step === 'number' ? outer[step] : undefined;
    if (outer instanceof Map) return outer.get(step) ?? outer.get(String(step));
    return isFields(outer) ? getField(outer, String(step)) : undefined;
  }, value);
}
