import { type Documented, type EnumType, type Field, type FlagsType, type Type, typeName } from '../model/type.ts';
import { pairUp, type Report } from './change.ts';

interface Placed extends Field {
  readonly place: unknown;
}

type Identity = 'id' | 'name' | 'position';

/** What shapes a type's bytes, apart from its parts. */
function shapeOf(type: Type): string {
  switch (type.kind) {
    case 'int':
      return `int ${type.min} ${type.max} ${type.encoding}`;
    case 'float':
      return `float ${type.bits}`;
    case 'string':
      return `string ${type.maxBytes}`;
    case 'bytes':
    case 'array':
      return `${type.kind} ${type.length}`;
    case 'tuple':
      return `tuple ${type.items.length}`;
    case 'enum':
    case 'flags':
      return `${type.kind} ${shapeOf(type.base)}`;
    case 'struct':
      return `struct ${type.identity}`;
    default:
      return type.kind;
  }
}

function describeChange(old: Type, now: Type): string {
  if (typeName(old) !== typeName(now)) return `changed from ${typeName(old)} to ${typeName(now)}`;
  const bare = (type: Type): string => typeName('base' in type ? type.base : { ...type, name: undefined });
  return bare(old) === bare(now) ? 'is encoded in another way' : `changed from ${bare(old)} to ${bare(now)}`;
}

/** Compares types by their structure, and each pair of them only once. */
export class TypeComparer {
  private readonly report: Report;
  private readonly seen = new Map<Type, Set<Type>>();
  /** A long chain of types must not exhaust the stack. */
  private readonly queue: (() => void)[] = [];

  constructor(report: Report) {
    this.report = report;
  }

  /** `subject` names the place where the type is used. */
  compare(old: Type, now: Type, subject: string, where: Documented): void {
    this.queue.push(() => this.visit(old, now, subject, where));
    for (const next of this.queue) next();
    this.queue.length = 0;
  }

  private visit(old: Type, now: Type, subject: string, where: Documented): void {
    if (shapeOf(old) !== shapeOf(now)) {
      this.report(true, where, `${subject} ${describeChange(old, now)}`);
      return;
    }
    const partners = this.seen.get(old) ?? new Set();
    if (partners.has(now)) return;
    this.seen.set(old, partners.add(now));
    const owner = now.name ?? subject;
    const part = (oldPart: Type, nowPart: Type, name = subject): unknown =>
      this.queue.push(() => this.visit(oldPart, nowPart, name, where));
    if ('item' in old && 'item' in now) part(old.item, now.item);
    if ('members' in old && 'members' in now) this.members(old, now, owner);
    if (old.kind === 'tuple' && now.kind === 'tuple') {
      for (const [index, item] of old.items.entries()) part(item, now.items[index] as Type, `${subject}[${index}]`);
    } else if (old.kind === 'map' && now.kind === 'map') {
      part(old.key, now.key, `the key of ${subject}`);
      part(old.value, now.value);
    } else if (old.kind === 'struct' && now.kind === 'struct') {
      this.fields(old.fields, now.fields, now.identity ?? 'position', owner, where, false);
    } else if (old.kind === 'union' && now.kind === 'union') {
      this.fields(old.branches, now.branches, 'id', owner, where, true);
    }
  }

  private members(old: EnumType | FlagsType, now: EnumType | FlagsType, owner: string): void {
    const byName = 'identity' in now && now.identity === 'name';
    const { kept, renamed, removed, added } = pairUp(
      old.members,
      now.members,
      ({ name }) => name,
      ({ name, value }) => (byName ? name : value),
    );
    const at = (member: Documented, type: Type): Documented => (member.location ? member : type);
    for (const [before, after] of kept) {
      if (byName || before.value === after.value) continue;
      this.report(
        true,
        at(after, now),
        `${owner}.${after.name} changed its value from ${before.value} to ${after.value}`,
      );
    }
    for (const [before, after] of renamed)
      this.report(false, at(after, now), `${owner}.${before.name} was renamed to ${after.name}`);
    for (const member of removed) this.report(true, at(member, old), `${owner}.${member.name} was removed`);
    for (const member of added) this.report(false, at(member, now), `${owner}.${member.name} was added`);
  }

  private fields(
    olds: readonly Field[],
    nows: readonly Field[],
    identity: Identity,
    owner: string,
    where: Documented,
    areBranches: boolean,
  ): void {
    const placed = (fields: readonly Field[]): Placed[] =>
      fields.map((field, index) => ({
        ...field,
        location: field.location ?? where.location,
        place: identity === 'name' ? field.name : identity === 'id' ? (field.id ?? index) : index + 1,
      }));
    const { kept, renamed, removed, added } = pairUp(
      placed(olds),
      placed(nows),
      ({ name }) => name,
      ({ place }) => place,
    );
    const subject = ({ name }: Field): string => `${owner}${owner.endsWith(' ') ? '' : '.'}${name}`;
    for (const field of removed) this.report(true, field, `${subject(field)} was removed`);
    for (const field of added) {
      const mayLack = field.omissible === true || (identity === 'name' && field.type.kind === 'optional');
      const isExtension = field.extension === true && (field.place as number) > olds.length;
      this.report(
        !(areBranches || (identity === 'position' ? isExtension : mayLack)),
        field,
        `${subject(field)} was added`,
      );
    }
    for (const [before, after] of renamed) this.report(false, after, `${subject(before)} was renamed to ${after.name}`);
    // An insertion moves all that follows it, and has been reported already.
    const isShifted = identity === 'position' && added.length + removed.length > 0;
    for (const [before, after] of [...kept, ...renamed]) {
      if (before.place !== after.place && !isShifted) {
        const noun = identity === 'id' ? 'number' : 'position';
        this.report(true, after, `${subject(after)} moved from ${noun} ${before.place} to ${after.place}`);
      }
      const [was, is] = [before, after].map(({ clause, oneof }) =>
        [clause, oneof && 'in a oneof'].filter(Boolean).join(', '),
      );
      if (was !== is) this.report(true, after, `${subject(after)} changed from "${was}" to "${is}"`);
      this.queue.push(() => this.visit(before.type, after.type, subject(after), after));
    }
  }
}
