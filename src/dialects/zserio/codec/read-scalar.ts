import { flagsFromBits, type Type } from '../../../model/type.ts';
import type { Int, PathStep, Value } from '../../../model/value.ts';
import { decodeUtf8 } from '../../../text/utf8.ts';
import type { EnumShape, FloatShape, IntShape, PlainShape } from '../shape.ts';
import type { BitReader } from './bit-reader.ts';
import { readFloat } from './floats.ts';
import { VARSIZE } from './int-forms.ts';
import type { PackingContext } from './packing.ts';

export type Scalar = IntShape | FloatShape | PlainShape | EnumShape;
type ReadScalar = (reader: BitReader, name: PathStep, packing: PackingContext | undefined) => Value;

/** Data tends to repeat a few masks, and naming their bits takes longer than reading them. */
const REMEMBERED_MASKS = 1024;

/** A length or a count. */
export function readSize(reader: BitReader, name: string): number {
  const start = reader.position;
  const size = VARSIZE.read(reader) as number;
  reader.noteWire(name, start, size);
  return size;
}

export function readInt(reader: BitReader, name: PathStep, packing: PackingContext | undefined, shape: IntShape): Int {
  packing?.begin(reader);
  const start = reader.position;
  return reader.noteValue(name, start, shape.type, packing ? packing.read(reader, shape) : shape.form.read(reader));
}

export function scalarReader(shape: Scalar): ReadScalar {
  const { type } = shape;
  switch (shape.kind) {
    case 'int':
      return (reader, name, packing) => readInt(reader, name, packing, shape);
    case 'enum':
    case 'bitmask':
      return namedReader(shape);
    case 'bool':
      return (reader, name) => reader.noteValue(name, reader.position, type, reader.bits(1) === 1);
    case 'float':
      return (reader, name) => reader.noteValue(name, reader.position, type, readFloat(reader, shape.type.bits));
    case 'string':
      return runReader(type, 8, (bytes) => decodeUtf8(bytes));
    case 'extern':
      return runReader(type, 1, (buffer, bitSize) => ({ buffer, bitSize }));
    default:
      return runReader(type, 8, (bytes) => bytes);
  }
}

function runReader(
  type: Type,
  unit: number,
  convert: (bytes: Uint8Array, size: number) => Value | undefined,
): ReadScalar {
  return (reader, name) => {
    const size = readSize(reader, unit === 1 ? 'bit length' : 'length');
    const start = reader.position;
    const value = convert(reader.run(size * unit), size) ?? reader.fail('expected UTF-8 text, got other bytes', start);
    return reader.noteValue(name, start, type, value);
  };
}

function maskNamer({ type }: EnumShape): (bits: Int) => Value {
  const known = new Map<Int, Value[]>();
  return (bits) => {
    const flags = known.get(bits) ?? flagsFromBits(type, bits);
    if (known.size < REMEMBERED_MASKS) known.set(bits, flags);
    return flags.slice();
  };
}

function namedReader(shape: EnumShape): ReadScalar {
  const { type, base } = shape;
  const names = new Map(type.members.map(({ name, value }) => [value, name]));
  const nameOf = shape.kind === 'enum' ? (number: Int) => names.get(number) : maskNamer(shape);
  return (reader, name, packing) => {
    packing?.begin(reader);
    const start = reader.position;
    const number = packing ? packing.read(reader, base) : base.form.read(reader);
    const value = nameOf(number) ?? reader.fail(`expected a value of ${type.name}, got ${number}`, start);
    return reader.noteValue(name, start, type, value);
  };
}
