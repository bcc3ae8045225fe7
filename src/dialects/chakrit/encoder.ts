import { ValueError, within } from '../../model/errors.ts';
import { type MapType, type StructType, type Type, typeName } from '../../model/type.ts';
import { type Fields, getField, type PathStep, type Value } from '../../model/value.ts';
import { asBuffer } from '../../text/hex.ts';
import { isWellFormed } from '../../text/utf8.ts';
import { shortestFloat } from '../../values/float.ts';
import { formatAnyJson, jsonString } from '../../values/format-json.ts';
import { dateToSeconds, dateToText } from './time.ts';
import { FIELD_TIME, hasTextKeys, isPositional } from './types.ts';
import { joinWords } from './words.ts';

/** The JSON that the generated Go code reads as this checked value. */
export function writeJson(type: Type, value: Value): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'float':
      if (!Number.isFinite(value)) throw new ValueError(`expected a finite number, as JSON has no other, got ${value}`);
      return Object.is(value, -0) ? '-0' : String(shortestFloat(value as number, type.bits));
    case 'string':
      if (!isWellFormed(value as string)) throw new ValueError('expected Unicode text, got a lone surrogate');
      return jsonString(value as string);
    case 'bytes':
      return `"${asBuffer(value as Uint8Array).toString('base64')}"`;
    case 'date':
      return type === FIELD_TIME ? String(dateToSeconds(value as string)) : `"${dateToText(value as string)}"`;
    case 'enum':
      return jsonString(
        type.members.some(({ name }) => name === value) ? joinWords(String(value), '-') : String(value),
      );
    case 'optional':
      return writeJson(type.item, value);
    case 'array':
      return `[${(value as Value[]).map((item, index) => writeMember(type.item, item, index))}]`;
    case 'map':
      return writeMap(type, value as Map<Value, Value>);
    case 'struct':
      return writeStruct(type, value as Fields);
    default:
      return formatAnyJson(value);
  }
}

function writeMember(type: Type, value: Value, step: PathStep): string {
  try {
    return writeJson(type, value);
  } catch (error) {
    throw within(error, step);
  }
}

function writeMap(type: MapType, map: Map<Value, Value>): string {
  if (map.size > 0 && !hasTextKeys(type)) throw new ValueError(`JSON has no keys of type ${typeName(type.key)}`);
  const pairs = [...map].map(([key, item]) => {
    const text = writeMember(type.key, key, String(key));
    return `${type.key.kind === 'int' ? `"${text}"` : text}:${writeMember(type.value, item, String(key))}`;
  });
  return `{${pairs}}`;
}

function writeStruct(type: StructType, fields: Fields): string {
  const members = type.fields.map(({ name, type: part }) => {
    const value = getField(fields, name);
    // Only a `unit` may be left out.
    const text = writeMember(part, value === undefined ? {} : value, name);
    return isPositional(type) ? text : `${jsonString(name)}:${text}`;
  });
  if (!isPositional(type)) return `{${members}}`;
  return type.role === 'result' && members.length === 0 ? '[{}]' : `[${members}]`;
}
