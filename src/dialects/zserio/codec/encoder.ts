import { within } from '../../../model/errors.ts';
import { type Fields, getField, type Int, setField, type Value } from '../../../model/value.ts';
import { count } from '../../../text/wording.ts';
import { builtIn } from '../built-ins.ts';
import type { Arguments, Choice, Compound, IntShape, Member, OffsetLabel, Place, Shape } from '../shape.ts';
import type { Draft } from './draft.ts';
import { PackingContext } from './packing.ts';
import type { Scalar } from './read-scalar.ts';
import { argumentsFor, brokenConstraint, lengthOf, quoted, selectedBranch, sizedShape } from './rules.ts';
import { writeScalar } from './write-scalar.ts';

type Packing = PackingContext | undefined;

const SIZE = builtIn('varsize') as IntShape;

/** Adds a value to the draft. Returns it as a reader would see it, with defaults filled in, but for its offsets. */
export function writeValue(draft: Draft, shape: Shape, value: Value, args: Arguments, packing?: PackingContext): Value {
  if (shape.kind !== 'compound') return writeScalar(draft, shape as Scalar, value, packing);
  return new CompoundWriter(draft, shape, value as Fields, args, packing).write();
}

/** Writes one value of a struct, choice or union. */
class CompoundWriter {
  private readonly draft: Draft;
  private readonly compound: Compound;
  private readonly given: Fields;
  private readonly args: Arguments;
  private readonly packing: Packing;
  /** What has been written, for expressions to read. */
  private readonly fields: Fields = {};

  constructor(draft: Draft, compound: Compound, given: Fields, args: Arguments, packing: Packing) {
    this.draft = draft;
    this.compound = compound;
    this.given = given;
    this.args = args;
    this.packing = packing;
  }

  write(): Fields {
    const { node, argumentsOf } = this.compound;
    if (node.kind === 'struct') this.struct();
    else this.branch();
    argumentsOf?.set(this.fields, this.args);
    return this.fields;
  }

  private struct(): void {
    let end = this.extent();
    for (const member of this.compound.members) {
      try {
        setField(this.fields, member.name, null);
        if (member.index < end && !this.field(member)) end = member.index;
      } catch (error) {
        throw within(error, member.name);
      }
    }
  }

  private isGiven({ name }: Member): boolean {
    return (getField(this.given, name) ?? null) !== null;
  }

  /** The index of the first extended field that nothing given follows. */
  private tailStart(): number {
    return this.compound.members.findLastIndex((member) => !member.node.extended || this.isGiven(member)) + 1;
  }

  /** How many fields to write. A value that lacks an extended field stands for data from before that was added. */
  private extent(): number {
    const { members } = this.compound;
    const start = this.tailStart();
    const isLacking = ({ name, node, initial, holdsOffset }: Member): boolean =>
      !node.optional &&
      !node.condition &&
      (getField(this.given, name) === null || (initial === undefined && !holdsOffset));
    return members.slice(start).some(isLacking) ? start : members.length;
  }

  /** Returns false if the data ends before this field. */
  private field(member: Member): boolean {
    const { draft, fields, args } = this;
    const { name, node, condition, alignment, offset } = member;
    if (node.extended) draft.add((writer) => writer.align(8));
    if (condition && !condition.evaluate(fields, args, 0)) {
      if (this.isGiven(member)) draft.dropped.add(`${name} is not written, as ${quoted(condition)} is false`);
      return true;
    }
    const given = getField(this.given, name);
    const value = given === undefined ? this.standIn(member) : given;
    if (node.optional) draft.add((writer) => writer.int(value === null ? 0 : 1, 1));
    if (value === null) {
      if (node.optional) return true;
      if (node.extended && member.index >= this.tailStart()) return false;
      const reason = condition ? `${quoted(condition)} is true` : 'a later extended field has one';
      draft.fail(`expected a value, as ${reason}, got nothing`);
    }
    if (alignment) draft.add((writer) => writer.align(alignment));
    if (offset && !offset.indexed) this.claim(offset, 0);
    this.member(member, value);
    return true;
  }

  /** The value of a field that was left out: its default, or room for offsets. */
  private standIn(member: Member): Value {
    const { node, holdsOffset, length, initial } = member;
    if (initial !== undefined || !holdsOffset) return initial ?? null;
    const labelled = this.compound.members.find(({ offset }) => offset?.target === member);
    if (node.optional && !(labelled && this.isGiven(labelled))) return null;
    if (!node.array) return 0;
    if (length) return this.draft.zeros(lengthOf(length, this.fields, this.args));
    const items = labelled && getField(this.given, labelled.name);
    return this.draft.zeros(Array.isArray(items) ? items.length : 0);
  }

  private branch(): void {
    const { members, choice, node } = this.compound;
    const [name] = Object.keys(this.given);
    const member = members.find((candidate) => candidate.name === name);
    if (choice && node.cases.length > 0) this.checkSelection(choice, member);
    if (!member) return;
    if (!choice) this.draft.int(SIZE, member.index, this.packing?.child(members.length));
    try {
      this.member(member, getField(this.given, member.name) as Value);
    } catch (error) {
      throw within(error, member.name);
    }
  }

  private checkSelection(choice: Choice, given: Member | undefined): void {
    const selected = selectedBranch(choice, this.args) ?? undefined;
    if (selected === given) return;
    const describe = (member?: Member): string => (member ? `the branch ${member.name}` : 'no branch ({})');
    this.draft.fail(`expected ${describe(selected)}, which ${quoted(choice.selector)} selects, got ${describe(given)}`);
  }

  private claim(offset: OffsetLabel, index: number): void {
    const { fields, args } = this;
    this.draft.claim(offset, offset.locate(fields, args, index), offset.evaluate(fields, args, index) as Int);
  }

  private member(member: Member, given: Value): void {
    const { draft, fields } = this;
    const { name, node, constraint } = member;
    const { mark } = draft;
    const packing = this.packing?.of(this.compound, member);
    const value = node.array
      ? this.array(member, given as Value[], node.packed || packing ? new PackingContext() : undefined)
      : this.item(member, given, { holder: fields, key: name }, packing);
    setField(fields, name, value);
    if (constraint && !constraint.evaluate(fields, this.args, 0)) draft.fail(brokenConstraint(constraint, value), mark);
  }

  private array(member: Member, given: Value[], packing: Packing): Value[] {
    const { draft } = this;
    const { length, offset, node } = member;
    const wanted = length && lengthOf(length, this.fields, this.args);
    if (length && wanted !== given.length) {
      draft.fail(`expected ${count(wanted as Int, 'item')}, as ${quoted(length)} says, got ${given.length}`);
    }
    if (!length && !node.implicit) draft.int(SIZE, given.length);
    const items: Value[] = [];
    try {
      for (const [index, item] of given.entries()) {
        if (offset?.indexed) this.claim(offset, index);
        items.push(this.item(member, item, { holder: items, key: index }, packing));
      }
    } catch (error) {
      throw within(error, items.length);
    }
    return items;
  }

  private item(member: Member, value: Value, place: Place, packing: Packing): Value {
    const { draft, fields, args } = this;
    const index = place.key as number;
    const shape = member.width ? this.fitted(member, value as Int, index) : member.shape;
    if (!member.holdsOffset) return writeValue(draft, shape, value, argumentsFor(member, fields, args, index), packing);
    draft.reserve(place, shape as IntShape, value as Int);
    return value;
  }

  /** The shape of a `bit<width>` field, whose range no one could check sooner. */
  private fitted(member: Member, value: Int, index: number): IntShape {
    const shape = sizedShape(member, this.fields, this.args, index);
    const { min, max } = shape.type;
    if (value >= min && value <= max) return shape;
    const because = `${member.width && quoted(member.width)} is ${shape.form.maxBits}`;
    return this.draft.fail(`expected an integer from ${min} to ${max}, as ${because}, got ${value}`);
  }
}
