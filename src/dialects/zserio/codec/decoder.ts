import { within } from '../../../model/errors.ts';
import type { Type } from '../../../model/type.ts';
import { type Fields, type PathStep, setField, type Value } from '../../../model/value.ts';
import { builtIn } from '../built-ins.ts';
import type { Arguments, Compound, IntShape, Member, OffsetLabel, Shape } from '../shape.ts';
import type { BitReader } from './bit-reader.ts';
import { PackingContext } from './packing.ts';
import { readInt, readSize, type Scalar, scalarReader } from './read-scalar.ts';
import { argumentsFor, brokenConstraint, lengthOf, quoted, selectedBranch, sizedShape } from './rules.ts';
import { fixedBits } from './size.ts';

type Packing = PackingContext | undefined;
type ReadCompound = (reader: BitReader, args: Arguments, packing: Packing) => Fields;
/** `fields` and `args` are those of the compound that holds it. */
type ReadMember = (reader: BitReader, fields: Fields, args: Arguments, packing: Packing) => Value;
/** `step` is the field's name, or the index of an array's item. */
type ReadItem = (reader: BitReader, fields: Fields, args: Arguments, packing: Packing, step: PathStep) => Value;

const TAG = builtIn('varsize') as IntShape;
const compiled = new WeakMap<Compound, ReadCompound>();

/** Reads an outermost value. A fault in an expression comes as a ValueError, with the reader left at its place. */
export function readRoot(reader: BitReader, shape: Shape, args: Arguments): Value {
  if (shape.kind === 'compound') return compoundReader(shape)(reader, args, undefined);
  return scalarReader(shape as Scalar)(reader, 'value', undefined);
}

function compoundReader(compound: Compound): ReadCompound {
  const known = compiled.get(compound);
  if (known) return known;
  const readBody = compound.node.kind === 'struct' ? structReader(compound) : branchReader(compound);
  const weight = compound.members.length;
  const read = (reader: BitReader, args: Arguments, packing: Packing): Fields => {
    const start = reader.position;
    const fields = readBody(reader, args, packing);
    // The input does not bound the number of values that take none of it.
    if (reader.position === start) reader.admitItems(weight, start);
    compound.argumentsOf?.set(fields, args);
    return fields;
  };
  compiled.set(compound, read);
  return read;
}

/** Makes plain objects. Unlike `{}`, a constructor learns how many fields they get, and allocates each in one piece. */
function recordClass(): new () => Fields {
  function Record(): void {}
  Record.prototype = Object.prototype;
  return Record as unknown as new () => Fields;
}

function structReader(compound: Compound): ReadCompound {
  const { members } = compound;
  const readers = members.map((member) => fieldReader(compound, member));
  const Record = recordClass();
  return (reader, args, packing) => {
    const fields = new Record();
    let index = 0;
    try {
      for (; index < members.length; index++) {
        const member = members[index] as Member;
        const value = (readers[index] as ReadMember)(reader, fields, args, packing?.of(compound, member));
        setField(fields, member.name, value);
      }
    } catch (error) {
      throw within(error, (members[index] as Member).name);
    }
    return fields;
  };
}

function branchReader(compound: Compound): ReadCompound {
  const { members, choice, node } = compound;
  const readers = members.map((member) => constrained(member, memberReader(member)));
  if (node.cases.length === 0 && members.length === 0) return () => ({});
  return (reader, args, packing) => {
    const fields: Fields = {};
    const member = choice ? selectedBranch(choice, args) : readTag(reader, compound, packing?.child(members.length));
    if (!member) return fields;
    try {
      const value = (readers[member.index] as ReadMember)(reader, fields, args, packing?.of(compound, member));
      setField(fields, member.name, value);
    } catch (error) {
      throw within(error, member.name);
    }
    return fields;
  };
}

function readTag(reader: BitReader, { members, type }: Compound, packing: Packing): Member {
  packing?.begin(reader);
  const start = reader.position;
  const tag = (packing ? packing.read(reader, TAG) : TAG.form.read(reader)) as number;
  reader.noteWire('tag', start, tag);
  return members[tag] ?? reader.fail(`expected a tag of ${type.name} (0 to ${members.length - 1}), got ${tag}`, start);
}

/** Wraps the value's reader in one step for each clause that the field has, from the last on the wire to the first. */
function fieldReader(compound: Compound, member: Member): ReadMember {
  const { name, node, offset, alignment, condition } = member;
  const type = compound.fields[member.index]?.type as Type;
  let read = constrained(member, memberReader(member));
  const precede = (step: (reader: BitReader, fields: Fields, args: Arguments) => boolean): void => {
    const rest = read;
    read = (reader, fields, args, packing) => (step(reader, fields, args) ? rest(reader, fields, args, packing) : null);
  };
  if (alignment || (offset && !offset.indexed)) {
    precede((reader, fields, args) => {
      if (alignment) reader.align(alignment);
      if (offset && !offset.indexed) checkOffset(reader, offset, fields, args, 0);
      return true;
    });
  }
  if (condition) precede((_, fields, args) => condition.evaluate(fields, args, 0) as boolean);
  if (node.optional) {
    precede((reader) => {
      const start = reader.position;
      const isPresent = reader.bits(1) === 1;
      if (isPresent) reader.noteWire('present', start);
      else reader.noteValue(name, start, type, null);
      return isPresent;
    });
  }
  if (node.extended) {
    precede((reader) => {
      if (reader.end - reader.position < 8) return false;
      reader.align(8);
      return true;
    });
  }
  return read;
}

function checkOffset(reader: BitReader, offset: OffsetLabel, fields: Fields, args: Arguments, index: number): void {
  reader.align(8);
  const stated = offset.evaluate(fields, args, index);
  const actual = reader.position / 8;
  if (stated !== actual) reader.fail(`the offset ${quoted(offset)} is ${stated}, but this starts at byte ${actual}`);
}

function constrained({ name, constraint }: Member, read: ReadMember): ReadMember {
  if (!constraint) return read;
  return (reader, fields, args, packing) => {
    const start = reader.position;
    const value = read(reader, fields, args, packing);
    setField(fields, name, value);
    return constraint.evaluate(fields, args, 0) ? value : reader.fail(brokenConstraint(constraint, value), start);
  };
}

function memberReader(member: Member): ReadMember {
  const { name, shape } = member;
  if (member.node.array) return arrayReader(member);
  if (shape.kind === 'int') return (reader, _, __, packing) => readInt(reader, name, packing, shape);
  if (shape.kind !== 'compound' && shape.kind !== 'dynamic') {
    const read = scalarReader(shape);
    return (reader, _, __, packing) => read(reader, name, packing);
  }
  const read = itemReader(member);
  return (reader, fields, args, packing) => read(reader, fields, args, packing, name);
}

function itemReader(member: Member): ReadItem {
  const { shape } = member;
  if (shape.kind === 'dynamic') {
    return (reader, fields, args, packing, step) =>
      readInt(reader, step, packing, sizedShape(member, fields, args, step as number));
  }
  if (shape.kind !== 'compound') {
    const read = scalarReader(shape);
    return (reader, _, __, packing, step) => read(reader, step, packing);
  }
  // Compiled on first use, so that types may hold themselves.
  let read: ReadCompound | undefined;
  return (reader, fields, args, packing, step) => {
    read ??= compoundReader(shape);
    reader.open(step, shape.type);
    const value = read(reader, argumentsFor(member, fields, args, step as number), packing);
    reader.close();
    return value;
  };
}

function arrayReader(member: Member): ReadMember {
  const { name, node, shape, length } = member;
  const type: Type = { kind: 'array', item: shape.type };
  const offset = member.offset?.indexed ? member.offset : undefined;
  const implicitBits = node.implicit ? fixedBits(shape) : undefined;
  const readItem = itemReader(member);
  return (reader, fields, args, outer) => {
    reader.open(name, type);
    const start = reader.position;
    const claimed = implicitBits
      ? Math.floor((reader.end - start) / implicitBits)
      : length
        ? lengthOf(length, fields, args)
        : readSize(reader, 'count');
    const total = reader.admitList(claimed, start);
    // An array inside a packed one is packed too, on its own.
    const packing = node.packed || outer ? new PackingContext() : undefined;
    const items: Value[] = [];
    try {
      for (let index = 0; index < total; index++) {
        if (offset) checkOffset(reader, offset, fields, args, index);
        items.push(readItem(reader, fields, args, packing, index));
      }
    } catch (error) {
      throw within(error, items.length);
    }
    reader.close();
    return items;
  };
}
