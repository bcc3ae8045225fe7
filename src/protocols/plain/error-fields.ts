import { isDeepStrictEqual } from 'node:util';
import { type Fault, RpccError, ValueError } from '../../model/errors.ts';
import type { EnumType, Type } from '../../model/type.ts';
import { membersOf } from '../../model/type.ts';
import { getField, isFields, type Value } from '../../model/value.ts';
import { checkValue } from '../../values/check.ts';
import { formatJson } from '../../values/format-json.ts';
import { zeroValue } from '../../values/zero.ts';
import { type FieldPath, isOffPath, lastStep, valueAt, withValueAt } from './field-path.ts';

const MEANS_SUCCESS = /(^|_)(ok|none|success|no_?error)$/i;

interface ErrorField {
  readonly path: FieldPath;
  readonly type: Type;
  /** None if the field reports an error just by being there. */
  readonly successes: readonly Value[];
}

function successesOf(path: FieldPath, given: readonly string[]): Value[] {
  const { type, isChoice } = lastStep(path);
  try {
    if (given.length > 0) return given.map((word) => checkValue(type, word));
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new RpccError('usage', `--envelope-ok: ${error.message}`, { hint: error.hint });
  }
  const named = type.kind === 'enum' ? type.members.filter(({ name }) => MEANS_SUCCESS.test(name)) : [];
  return named.length > 0 ? named.map(({ name }) => name) : isChoice ? [] : [zeroValue(type)];
}

/** The texts in an error and in its causes. */
function textsOf(type: Type, value: Value | undefined): string[] {
  if (type.kind === 'optional') return textsOf(type.item, value);
  if (type.kind === 'string') return value ? [value as string] : [];
  return isFields(value) ? membersOf(type).flatMap((field) => textsOf(field.type, getField(value, field.name))) : [];
}

/** The fields in which a reply reports an error: a code, a text, a message of its own, or several of these. */
export class ErrorFields {
  /** Never empty. */
  readonly faults: readonly Fault[];
  private readonly fields: readonly ErrorField[];

  /** `ok` holds the values of the first field that mean success. */
  constructor(paths: readonly FieldPath[], ok: readonly string[]) {
    this.fields = paths.map((path, index) => ({
      path,
      type: lastStep(path).type,
      successes: successesOf(path, index === 0 ? ok : []),
    }));
    const named = this.fields.flatMap(({ type, successes }) =>
      type.kind === 'enum' ? type.members.filter(({ name }) => !successes.includes(name)) : [],
    );
    const faults = named.map(({ name, value }) => ({ name, code: Number(value) }));
    // An unset code says too little to be what a mock reports first.
    faults.sort((a, b) => Number(a.code === 0) - Number(b.code === 0));
    this.faults = faults.length > 0 ? faults : [{ name: paths[0] ? lastStep(paths[0]).name : 'error' }];
  }

  get isEmpty(): boolean {
    return this.fields.length === 0;
  }

  faultIn(message: Value): Fault | undefined {
    const raised = this.fields.flatMap(({ path, type, successes }) => {
      if (isOffPath(message, path)) return [];
      // proto3 leaves a zero off the wire, and zero need not mean success.
      const hasZero = type.kind === 'enum' ? type.members.some(({ value }) => value === 0) : type.kind !== 'struct';
      const held = valueAt(message, path);
      const value = held === undefined && hasZero ? zeroValue(type) : held;
      const isAbsent = value === undefined || (value === null && type.kind !== 'void');
      return isAbsent || successes.some((success) => isDeepStrictEqual(success, value)) ? [] : [{ path, type, value }];
    });
    const coded = raised.find(({ type }) => type.kind === 'enum' || type.kind === 'int');
    const first = coded ?? raised[0];
    if (!first) return undefined;
    const named = this.faults.find(({ name }) => name === coded?.value);
    const texts = raised.flatMap(({ type, value }) => {
      const words = textsOf(type, value);
      return words.length > 0 || !isFields(value) ? words : [formatJson(type, value)];
    });
    const code = coded && !named ? Number(coded.value) : undefined;
    return { name: lastStep(first.path).name, code, ...named, text: texts.join(': ') || undefined };
  }

  withSuccess(message: Value): Value {
    return this.fields.reduce((marked: Value, { path, type, successes: [success] }) => {
      const isCode = type.kind === 'enum' || type.kind === 'int' || type.kind === 'bool';
      return isCode && success !== undefined && !isOffPath(marked, path) ? withValueAt(marked, path, success) : marked;
    }, message);
  }

  /** A message that holds nothing but the fault. */
  report(fault: Fault): Value {
    return this.fields.reduce(
      (message: Value, field) => withValueAt(message, field.path, this.valueFor(field, fault)),
      {},
    );
  }

  private valueFor({ type, successes }: Omit<ErrorField, 'path'>, fault: Fault): Value {
    switch (type.kind) {
      case 'enum':
        return memberFor(type, successes, fault);
      case 'int':
        return (
          [fault.code ?? 0, 1, 2].find((code) => !successes.includes(code) && code >= type.min && code <= type.max) ?? 0
        );
      case 'bool':
        return successes[0] !== true;
      case 'string':
        return fault.text ?? fault.name;
      case 'struct': {
        const text = type.fields.findLast((field) => field.type.kind === 'string');
        return text ? { [text.name]: fault.text ?? fault.name } : {};
      }
      default:
        return zeroValue(type);
    }
  }
}

function memberFor({ members }: EnumType, successes: readonly Value[], fault: Fault): Value {
  const failures = members.filter(({ name }) => !successes.includes(name));
  return (failures.find(({ name }) => name === fault.name) ?? failures.at(-1))?.name ?? fault.code ?? 1;
}
