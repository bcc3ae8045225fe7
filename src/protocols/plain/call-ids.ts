import { RpccError } from '../../model/errors.ts';
import type { CallId } from '../../model/message.ts';
import { type Type, typeName } from '../../model/type.ts';
import { toInt, type Value } from '../../model/value.ts';
import { toHex } from '../../text/hex.ts';

/** How calls are numbered in a field of one type. No id is zero, which devices keep for what nobody asked for. */
export interface CallIds {
  nth(index: number): CallId;
  toValue(id: CallId): Value;
  fromValue(value: Value): CallId;
}

/** Has the form of a version 4 UUID, which servers may insist on. */
const uuid = (index: number): string => `00000000-0000-4000-8000-${(index + 1).toString(16).padStart(12, '0')}`;

export function callIdsFor(type: Type): CallIds {
  switch (type.kind) {
    case 'int':
      return {
        nth: (index) => (index % Number(type.max)) + 1,
        toValue: (id) => toInt(BigInt(id)),
        fromValue: (value) => (typeof value === 'number' ? value : String(value)),
      };
    case 'string':
      return {
        nth: (index) => String((index % (10 ** Math.min(type.maxBytes ?? 9, 9) - 1)) + 1),
        toValue: String,
        fromValue: String,
      };
    case 'guid':
      return { nth: uuid, toValue: String, fromValue: String };
    case 'bytes': {
      const digits = 2 * (type.length ?? Math.min(type.maxLength ?? 16, 16));
      return {
        nth: (index) => uuid(index).replaceAll('-', '').padStart(digits, '0').slice(-digits),
        toValue: (id) => new Uint8Array(Buffer.from(String(id), 'hex')),
        fromValue: (value) => toHex(value as Uint8Array),
      };
    }
    default:
      throw new RpccError('usage', `--envelope-id: expected an integer, text or bytes, got ${typeName(type)}`);
  }
}
