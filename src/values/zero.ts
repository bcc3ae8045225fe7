import { ValueError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { type Type, typeName } from '../model/type.ts';
import type { Value } from '../model/value.ts';

/** Structs that each hold the one before twice make a value of any size from a few lines. */
const MOST_PARTS = 200_000;

/** The plainest value of a type: zero, empty, absent, the first name, the first branch that ends. */
export function zeroValue(type: Type): Value {
  const enclosing = new Set<Type>();
  let parts = 0;

  function finiteZero(part: Type): Value | undefined {
    if (enclosing.has(part)) return undefined;
    if (++parts > MOST_PARTS) throw new ValueError(`the plainest ${typeName(type)} has more than ${MOST_PARTS} parts`);
    refuseOversize(part);
    enclosing.add(part);
    const value = zeroOf(part, finiteZero);
    enclosing.delete(part);
    return value;
  }

  const value = finiteZero(type);
  if (value === undefined) throw new ValueError(`${typeName(type)} holds itself, so it has no value that ends`);
  return value;
}

/** A schema may fix any length, and a zero value would fill it. */
function refuseOversize(type: Type): void {
  if (type.kind !== 'bytes' && type.kind !== 'array') return;
  const most = DEFAULT_LIMITS[type.kind === 'bytes' ? 'max-message-size' : 'max-list-length'];
  if ((type.length ?? 0) > most) throw new ValueError(`a length of ${type.length} is too much to fill with zeros`);
}

function allOf(items: (Value | undefined)[]): Value[] | undefined {
  return items.includes(undefined) ? undefined : (items as Value[]);
}

function zeroOf(type: Type, zero: (part: Type) => Value | undefined): Value | undefined {
  switch (type.kind) {
    case 'int':
      return 0;
    case 'float':
      return 0;
    case 'bool':
      return false;
    case 'string':
      return '';
    case 'bytes':
      return new Uint8Array(type.length ?? 0);
    case 'guid':
      return '00000000-0000-0000-0000-000000000000';
    case 'date':
      return '1970-01-01T00:00:00.000Z';
    case 'enum':
      return (type.members.find(({ value }) => value === 0) ?? type.members[0])?.name ?? 0;
    case 'flags':
      return [];
    case 'array':
      return type.length ? allOf(new Array(type.length).fill(zero(type.item))) : [];
    case 'tuple':
      return allOf(type.items.map(zero));
    case 'map':
      return new Map();
    case 'struct': {
      const needed = type.fields.filter(({ omissible }) => !omissible);
      const values = allOf(needed.map((field) => zero(field.type)));
      return values && Object.fromEntries(needed.map(({ name }, index) => [name, values[index] as Value]));
    }
    case 'union':
      for (const branch of type.branches) {
        const value = zero(branch.type);
        if (value !== undefined) return { [branch.name]: value };
      }
      return type.mayBeEmpty ? {} : undefined;
    default:
      return null;
  }
}
