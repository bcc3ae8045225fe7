import { ValueError } from '../../../model/errors.ts';
import type { Type } from '../../../model/type.ts';
import type { Value } from '../../../model/value.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { decodeLossless } from '../../../text/utf8.ts';
import { checkValue } from '../../../values/check.ts';
import type { Item } from '../wire/descriptor.ts';
import type { FieldDeclaration } from './declarations.ts';
import { findOption } from './options.ts';
import { withOctalPrefix } from './terms.ts';
import type { Constant } from './tree.ts';

/** The value of a field's `default`, if it has one. `item` is undefined for a list or a map. */
export function defaultOf(
  field: FieldDeclaration,
  item: Item | undefined,
  diagnostics: Diagnostics,
): Value | undefined {
  const given = findOption(field.options, 'default');
  if (!given) return undefined;
  if (item?.kind !== 'scalar' || field.features.field_presence === 'IMPLICIT') {
    diagnostics.error(field.location, 'this field cannot have a default');
    return undefined;
  }
  try {
    return constantAs(item.type, given);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    diagnostics.error(given.location, `the default does not fit: ${error.message}`, error.hint);
    return undefined;
  }
}

function constantAs(type: Type, given: Constant): Value {
  if (given.kind === 'message') throw new ValueError('expected a single value, got a message');
  if (given.kind === 'string')
    return checkValue(type, type.kind === 'bytes' ? given.bytes : decodeLossless(given.bytes));
  const text = withOctalPrefix(given.text);
  // For protoc, a number beyond the range of a float is infinite.
  const rounded = type.kind !== 'float' ? 0 : type.bits === 32 ? Math.fround(Number(text)) : Number(text);
  return Math.abs(rounded) === Infinity ? rounded : checkValue(type, text);
}
