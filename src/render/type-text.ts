import type { SizeRange } from '../model/codec.ts';
import type { RpcFunction } from '../model/schema.ts';
import { type Field, type Type, typeName } from '../model/type.ts';
import { count, listOf } from '../text/wording.ts';

const MOST_WRAPPERS = 2;

const member = ({ name, type }: Field): string => `${name}: ${typeName(type)}`;

/** `a: int32_t, b: int32_t` for the arguments or returns of a function. */
export function describeMembers(type: Type): string {
  if (type.kind === 'void') return '';
  return type.kind === 'struct' ? type.fields.map(member).join(', ') : typeName(type);
}

/** What a type admits, beyond its name: a range, the names of an enum, the fields of a struct. */
export function describeRange(type: Type): string {
  return rangeOf(type, 0);
}

function rangeOf(type: Type, depth: number): string {
  // A list or an optional may hold itself.
  if (depth > MOST_WRAPPERS) return '';
  switch (type.kind) {
    case 'int':
      return `${type.min} to ${type.max}`;
    case 'string':
      return type.maxBytes === undefined ? '' : `at most ${count(type.maxBytes, 'byte')}`;
    case 'bytes':
      return `${type.length === undefined ? '' : `${count(type.length, 'byte')} as `}hex or @file`;
    case 'enum':
    case 'flags': {
      const names = type.members.map(({ name }) => name);
      return type.kind === 'enum' ? listOf(names, 'or', 40) : `any of ${listOf(names, 'and', 40)}`;
    }
    case 'optional':
      return [type.item.kind !== 'optional' && rangeOf(type.item, depth + 1), '_ for none'].filter(Boolean).join('; ');
    case 'array':
      return type.item.kind === 'array' ? '' : rangeOf(type.item, depth + 1).replace(/^./, 'each $&');
    case 'struct':
      return `{${describeMembers(type)}}`;
    case 'union':
      return listOf(type.branches.map((branch) => `{${member(branch)}}`));
    default:
      return '';
  }
}

/** `4`, `1 to 9`, `2 or more` */
export function describeSize({ min, max }: SizeRange): string {
  return min === max ? String(min) : max === Infinity ? `${min} or more` : `${min} to ${max}`;
}

/** What sort of function it is. */
export function describeKind({ clientStreams, deviceStreams, endless, oneWay }: RpcFunction): string {
  if (clientStreams && deviceStreams) return 'two-way stream';
  if (clientStreams || deviceStreams)
    return `${endless ? 'endless ' : ''}${clientStreams ? 'client' : 'device'} stream`;
  return oneWay ? 'one-way' : 'function';
}

/** The first sentence or line of a doc comment. */
export function summaryOf(doc: string | undefined): string {
  return (
    (doc ?? '')
      .trim()
      .split(/(?<=\.)\s|\n\s*\n/)[0]
      ?.replace(/\s+/g, ' ') ?? ''
  );
}
