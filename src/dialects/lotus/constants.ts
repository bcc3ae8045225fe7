import type { Constant } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import { toInt, type Value } from '../../model/value.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { parseHex } from '../../text/hex.ts';
import { type Data, describeData } from './data.ts';
import { Mapping } from './mapping.ts';
import { formatScalar } from './scalars.ts';
import { BUILT_IN_TYPES } from './types.ts';

type Written = boolean | bigint | number | string;

const INFERRED: Readonly<Record<string, readonly string[]>> = {
  boolean: ['bool'],
  bigint: ['int32_t', 'int64_t', 'uint64_t', 'double'],
  number: ['float', 'double'],
  string: ['string'],
};

export function readConstant(node: Data, diagnostics: Diagnostics): Constant | undefined {
  const mapping = new Mapping(node, 'constant', ['name', 'value', 'cppType'], diagnostics).require('value');
  const head = mapping.head();
  const stated = mapping.choice('cppType', [...BUILT_IN_TYPES.keys()]);
  const written = mapping.get('value');
  if (!written) return undefined;
  if (written.kind !== 'scalar' || typeof written.value === 'object') {
    diagnostics.error(written.location, `expected a number, a boolean or text as value, got ${describeData(written)}`);
    return undefined;
  }
  // The generator leaves a value that does not suit its cppType to the compiler, so that is no reason to refuse it.
  const names = stated === 'bytearray' ? [stated] : [stated, ...(INFERRED[typeof written.value] ?? [])];
  for (const type of names.flatMap((name) => BUILT_IN_TYPES.get(name ?? '') ?? [])) {
    const value = convert(written.value, type);
    if (value !== undefined) return head && { ...head, type, value };
  }
  diagnostics.error(written.location, `expected hex digits in quotes for a bytearray, got ${describeData(written)}`);
  return undefined;
}

function convert(value: Written, type: Type): Value | undefined {
  switch (type.kind) {
    case 'int':
      return typeof value === 'bigint' && value >= type.min && value <= type.max ? toInt(value) : undefined;
    case 'float': {
      if (typeof value !== 'bigint' && typeof value !== 'number') return undefined;
      const single = Math.fround(Number(value));
      return type.bits === 64 ? Number(value) : Number.isFinite(single) ? single : undefined;
    }
    case 'bool':
      return typeof value === 'boolean' ? value : undefined;
    case 'bytes':
      return typeof value === 'string' ? parseHex(value) : undefined;
    default:
      return typeof value === 'string' ? value : formatScalar(value);
  }
}
