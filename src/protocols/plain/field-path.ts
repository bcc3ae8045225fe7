import { RpccError } from '../../model/errors.ts';
import { type Field, membersOf, type Type, typeName } from '../../model/type.ts';
import { type Fields, getField, isFields, setField, type Value } from '../../model/value.ts';
import { listOf } from '../../text/wording.ts';

/** A field of a message, or of a message inside it. */
export type FieldPath = readonly Step[];

interface Step {
  readonly name: string;
  /** Without any `optional` around it. */
  readonly type: Type;
  /** It is a branch of a union or a member of a oneof. */
  readonly isChoice: boolean;
  /** What may be chosen in its place. */
  readonly others: () => Step[];
}

/** How many fields are looked at for one that was named without its path. */
const MOST_SEARCHED = 10_000;

const unwrap = (type: Type): Type => (type.kind === 'optional' ? type.item : type);

function stepsOf(parent: Type): Step[] {
  return membersOf(parent).map(({ name, type, oneof }) => ({
    name,
    type: unwrap(type),
    isChoice: parent.kind === 'union' || oneof !== undefined,
    others(): Step[] {
      const members = membersOf(parent);
      const isOther = (field: Field): boolean =>
        field.name !== name && (parent.kind === 'union' || (oneof !== undefined && field.oneof === oneof));
      return stepsOf(parent).filter((_, index) => isOther(members[index] as Field));
    },
  }));
}

export const lastStep = (path: FieldPath): Step => path.at(-1) as Step;
export const showPath = (path: FieldPath): string => path.map(({ name }) => name).join('.');

/** The outermost field whose path ends in these dotted names. */
export function findPath(root: Type, wanted: string, deepest = 4): FieldPath | undefined {
  let level: FieldPath[] = stepsOf(root).map((step) => [step]);
  for (let depth = wanted.split('.').length + deepest - 1; depth > 0 && level.length < MOST_SEARCHED; depth--) {
    const found = level.filter((path) => `.${showPath(path)}`.endsWith(`.${wanted}`));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const hint = `Use ${listOf(found.map(showPath))}.`;
      throw new RpccError('usage', `${typeName(root)} has several fields called ${wanted}`, { hint });
    }
    level = level.flatMap((path) => stepsOf(lastStep(path).type).map((step) => [...path, step]));
  }
  return undefined;
}

export function valueAt(root: Value, path: FieldPath): Value | undefined {
  let value: Value | undefined = root;
  for (const { name } of path) value = isFields(value) ? getField(value, name) : undefined;
  return value;
}

/** Whether the message took another branch than one that the path leads through. */
export function isOffPath(root: Value, path: FieldPath): boolean {
  return path.some(({ isChoice }, index) => isChoice && valueAt(root, path.slice(0, index + 1)) === undefined);
}

/** The paths of the branches that a message may take in place of one that the path leads through. */
export function branchesOff(path: FieldPath): FieldPath[] {
  return path.flatMap(({ others }, index) => others().map((other) => [...path.slice(0, index), other]));
}

/** A copy with the field set, or left out if `value` is undefined. */
export function withValueAt(root: Value | undefined, [step, ...rest]: FieldPath, value: Value | undefined): Value {
  if (!step) return value as Value;
  const fields: Fields = isFields(root) ? { ...root } : {};
  const inner = getField(fields, step.name);
  if (value !== undefined || (rest.length > 0 && isFields(inner)))
    setField(fields, step.name, withValueAt(inner, rest, value));
  else if (rest.length === 0) delete fields[step.name];
  return fields;
}

/** A copy without the field or branch. A struct that this leaves empty need not be given any more. */
export function typeWithout(root: Type, path: FieldPath): Type {
  const [step, ...rest] = path;
  if (root.kind === 'optional') return { ...root, item: typeWithout(root.item, path) };
  const members = membersOf(root).flatMap((field): Field[] => {
    if (field.name !== step?.name) return [field];
    if (rest.length === 0) return [];
    const type = typeWithout(field.type, rest);
    return [{ ...field, type, omissible: field.omissible || membersOf(type).length === 0 }];
  });
  if (root.kind === 'union') return { ...root, branches: members };
  return root.kind === 'struct' ? { ...root, fields: members } : root;
}

/** Fills in what the structs of a message need and lack. */
export function completed(type: Type, value: Value, zero: (type: Type) => Value): Value {
  const members = membersOf(unwrap(type));
  if (members.length === 0 || !isFields(value)) return value;
  const fields: Fields = {};
  for (const { name, type: inner, omissible } of members) {
    const given = getField(value, name);
    if (given !== undefined) setField(fields, name, completed(inner, given, zero));
    else if (!omissible && unwrap(type).kind === 'struct') setField(fields, name, zero(inner));
  }
  return fields;
}
