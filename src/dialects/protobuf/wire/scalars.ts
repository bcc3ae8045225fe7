import type { ByteReader } from '../../../layout/byte-reader.ts';
import type { ByteWriter } from '../../../layout/byte-writer.ts';
import { fixedInt, unfold, VARINT, ZIGZAG } from '../../../layout/int-forms.ts';
import { ValueError } from '../../../model/errors.ts';
import { type EnumType, type IntType, intType, type Type } from '../../../model/type.ts';
import { type Int, toInt, type Value } from '../../../model/value.ts';
import { decodeLossless, decodeUtf8, encodeLossless, isWellFormed } from '../../../text/utf8.ts';
import { WireType } from './descriptor.ts';

export interface Scalar {
  readonly kind: 'scalar';
  readonly type: Type;
  readonly wireType: number;
  readonly isPackable: boolean;
  readonly zero: Value;
  /** One of wire type `length` takes all that the reader has left, and is written without its length. */
  read(reader: ByteReader): Value;
  write(writer: ByteWriter, value: Value): void;
}

const LONGEST_VARINT = 10;
/** Seven groups of 7 bits are exact in a number. */
const EXACT_GROUPS = 7;

/** Unlike BARE's, it may be padded, and bits beyond the 64th are dropped. */
export function readVarint(reader: ByteReader): Int {
  const start = reader.offset;
  let low = 0;
  let high = 0;
  for (let group = 0; group < LONGEST_VARINT; group++) {
    const byte = reader.byte();
    if (group < EXACT_GROUPS) low += (byte & 0x7f) * 128 ** group;
    else high |= (byte & 0x7f) << (7 * (group - EXACT_GROUPS));
    if (byte >= 0x80) continue;
    return high === 0 ? low : toInt(BigInt.asUintN(64, (BigInt(high) << BigInt(7 * EXACT_GROUPS)) + BigInt(low)));
  }
  return reader.fail(`this varint has more than ${LONGEST_VARINT} bytes`, start);
}

function numeric(type: Type, wireType: number, read: Scalar['read'], write: Scalar['write']): Scalar {
  return { kind: 'scalar', type, wireType, isPackable: true, zero: type.kind === 'bool' ? false : 0, read, write };
}

/** A number that is too wide for its field is cut to it, as every implementation does. */
function varint(name: string, bits: number, signed: boolean): Scalar {
  const type = intType(name, bits, signed, 'varint');
  const read = (reader: ByteReader): Int => {
    const raw = readVarint(reader);
    return raw <= type.max ? raw : toInt(BigInt[signed ? 'asIntN' : 'asUintN'](bits, BigInt(raw)));
  };
  return numeric(type, WireType.varint, read, (writer, value) =>
    VARINT.write(writer, (value as Int) < 0 ? BigInt.asUintN(64, BigInt(value as Int)) : (value as Int)),
  );
}

function zigzag(name: string, bits: number): Scalar {
  const folded = varint(name, bits, false);
  return numeric(
    intType(name, bits, true, 'zigzag'),
    WireType.varint,
    (reader) => unfold(folded.read(reader) as Int),
    (writer, value) => ZIGZAG.write(writer, value as Int),
  );
}

function fixed(name: string, bits: number, signed: boolean): Scalar {
  const { read, write } = fixedInt(bits / 8, signed);
  const wireType = bits === 32 ? WireType.i32 : WireType.i64;
  return numeric(intType(name, bits, signed), wireType, read, (writer, value) => write(writer, value as Int));
}

function float(name: string, bits: 32 | 64): Scalar {
  const form = bits === 32 ? 'FloatLE' : 'DoubleLE';
  return numeric(
    { kind: 'float', name, bits },
    bits === 32 ? WireType.i32 : WireType.i64,
    (reader) => reader.bytes[`read${form}`](reader.take(bits / 8)),
    (writer, value) => {
      const at = writer.reserve(bits / 8);
      writer.bytes[`write${form}`](value as number, at);
    },
  );
}

function sized(type: Type, zero: Value, read: Scalar['read'], write: Scalar['write']): Scalar {
  return { kind: 'scalar', type, wireType: WireType.length, isPackable: false, zero, read, write };
}

const takeRest = (reader: ByteReader): number => reader.take(reader.end - reader.offset);

const STRING = sized(
  { kind: 'string', name: 'string' },
  '',
  (reader) => {
    const start = takeRest(reader);
    return decodeUtf8(reader.bytes, start, reader.end) ?? reader.fail('this string is not UTF-8', start);
  },
  (writer, value) => {
    if (!isWellFormed(value as string)) throw new ValueError('expected Unicode text, got a lone surrogate');
    writer.raw(Buffer.from(value as string));
  },
);

/** proto2's string, which may hold any bytes. */
export const LAX_STRING: Scalar = sized(
  STRING.type,
  '',
  (reader) => decodeLossless(reader.bytes, takeRest(reader), reader.end),
  (writer, value) => writer.raw(encodeLossless(value as string)),
);

export const BYTES: Scalar = sized(
  { kind: 'bytes', name: 'bytes' },
  new Uint8Array(),
  (reader) => new Uint8Array(reader.bytes.subarray(takeRest(reader), reader.end)),
  (writer, value) => writer.raw(value as Uint8Array),
);

const INT32 = varint('int32', 32, true);
export const UINT32: Scalar = varint('uint32', 32, false);
export const FIXED32: Scalar = fixed('fixed32', 32, false);

export const SCALARS: ReadonlyMap<string, Scalar> = new Map(
  [
    INT32,
    UINT32,
    FIXED32,
    STRING,
    BYTES,
    varint('int64', 64, true),
    varint('uint64', 64, false),
    zigzag('sint32', 32),
    zigzag('sint64', 64),
    fixed('fixed64', 64, false),
    fixed('sfixed32', 32, true),
    fixed('sfixed64', 64, true),
    float('float', 32),
    float('double', 64),
    numeric(
      { kind: 'bool', name: 'bool' },
      WireType.varint,
      (reader) => readVarint(reader) !== 0,
      (writer, value) => writer.byte(Number(value)),
    ),
  ].map((scalar) => [scalar.type.name as string, scalar]),
);

/** A number without a name is read as it is even for a closed enum, since dropping it would hide what was sent. */
export function enumScalar(head: Omit<EnumType, 'kind' | 'base'>, base: Scalar = INT32): Scalar {
  const numbers = new Map<Value, Value>(head.members.map(({ name, value }) => [name, value]));
  const names = new Map<Value, Value>(head.members.toReversed().map(({ name, value }) => [value, name]));
  return {
    ...base,
    type: { ...head, kind: 'enum', base: base.type as IntType },
    zero: names.get(0) ?? 0,
    read(reader: ByteReader): Value {
      const number = base.read(reader);
      return names.get(number) ?? number;
    },
    write: (writer, value) => base.write(writer, numbers.get(value) ?? value),
  };
}

/** Whether a field with no presence of its own leaves this value off the wire. -0.0 is not left off. */
export function isZero({ type, zero }: Scalar, value: Value): boolean {
  if (value instanceof Uint8Array) return value.length === 0;
  if (type.kind !== 'enum') return Object.is(value, zero);
  return value === 0 || type.members.some((member) => member.value === 0 && member.name === value);
}
