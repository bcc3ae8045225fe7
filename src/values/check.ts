import { ValueError, within } from '../model/errors.ts';
import { DEFAULT_LIMITS, type Limits, limitHint } from '../model/limits.ts';
import { type Field, type MapType, type StructType, type Type, typeName, type UnionType } from '../model/type.ts';
import { type Fields, type PathStep, setField, toInt, type Value } from '../model/value.ts';
import { HeapWatch } from '../syntax/heap.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { count, listOf } from '../text/wording.ts';
import { Bare, describeInput, pairsOf, textOf } from './input.ts';
import * as scalars from './scalars.ts';
import { refuse } from './scalars.ts';

export interface CheckOptions {
  readonly limits?: Limits;
  /** Lets bytes be given as `@file`. */
  readonly readFile?: ((path: string) => Uint8Array) | undefined;
  /** Lets an integer pass that is out of its type's range. */
  readonly anyInteger?: boolean;
}

/**
 * Turns input into a value of the type, or throws a ValueError with the path to the fault.
 * Input is words as typed, the result of `parseData`, a value's JSON form, or a `Value`.
 */
export function checkValue(type: Type, input: unknown, options: CheckOptions = {}): Value {
  return new Checker(options).check(type, input);
}

/** Refuses a name that a struct or union does not have. */
export function unknownField(name: string, fields: readonly Field[], noun = 'field'): ValueError {
  const names = fields.map((field) => field.name);
  return new ValueError(`there is no ${noun} ${quote(name)}`, { hint: suggest(name, names) });
}

/** Whether input may leave this field out. */
export function isSkippable({ type, omissible }: Field): boolean {
  return omissible === true || type.kind === 'optional' || type.kind === 'void';
}

class Checker {
  private readonly limits: Limits;
  private readonly readFile: CheckOptions['readFile'];
  private readonly anyInteger: boolean;
  private readonly heap = new HeapWatch('the value');
  private depth = 0;

  constructor({ limits = DEFAULT_LIMITS, readFile, anyInteger = false }: CheckOptions) {
    this.limits = limits;
    this.readFile = readFile;
    this.anyInteger = anyInteger;
  }

  check(type: Type, input: unknown): Value {
    switch (type.kind) {
      case 'int':
        return (this.anyInteger ? scalars.parseInteger(input) : undefined) ?? scalars.checkInt(type, input);
      case 'float':
        return scalars.checkFloat(type, input);
      case 'bool':
        return scalars.parseBool(input) ?? refuse('true or false', input);
      case 'string':
        return scalars.checkString(type, input);
      case 'bytes': {
        const path = /^@(.+)/s.exec(textOf(input) ?? '')?.[1];
        return scalars.checkBytes(type, path && this.readFile ? this.readFile(path) : input);
      }
      case 'enum':
        return scalars.checkEnum(type, input);
      case 'flags':
        return scalars.checkFlags(type, input);
      case 'guid':
        return scalars.checkGuid(input);
      case 'date':
        return scalars.checkDate(input);
      case 'void':
        return input === null || input === undefined || pairsOf(input)?.length === 0 ? null : refuse('null', input);
      case 'json':
        return this.json(type, input);
      case 'optional':
        if (input === null || input === undefined) return null;
        if (type.item.kind !== 'optional') return this.check(type.item, input);
        return [this.check(type.item, this.list(input, 1)[0])];
      case 'array':
        return this.list(input, type.length).map((item, index) => this.member(type.item, item, index));
      case 'tuple': {
        const items = this.list(input, type.items.length);
        return type.items.map((item, index) => this.member(item, items[index], index));
      }
      case 'map':
        return this.map(type, input);
      case 'struct':
        return this.struct(type, input);
      case 'union':
        return this.union(type, input);
    }
  }

  private member(type: Type, input: unknown, step: PathStep): Value {
    this.heap.addItem();
    try {
      this.admit(++this.depth, 'max-depth', 'levels of nesting');
      return this.check(type, input);
    } catch (error) {
      throw within(error, step);
    } finally {
      this.depth--;
    }
  }

  private admit(amount: number, limit: keyof Limits, what: string): void {
    if (amount <= this.limits[limit]) return;
    throw new ValueError(`${amount} ${what} pass the limit of ${this.limits[limit]}`, { hint: limitHint(limit) });
  }

  private list(input: unknown, length: number | undefined): unknown[] {
    const isList = Array.isArray(input) || input instanceof Uint8Array;
    const fits = isList && (length === undefined || input.length === length);
    if (!fits) return refuse(length === undefined ? 'a list' : `a list of ${count(length, 'item')}`, input);
    this.admit(input.length, 'max-list-length', 'items');
    return Array.from(input);
  }

  private map(type: MapType, input: unknown): Map<Value, Value> {
    const pairs = pairsOf(input) ?? (Array.isArray(input) ? input.map((pair) => this.list(pair, 2)) : undefined);
    if (!pairs) return refuse('a mapping, or a list of pairs', input);
    this.admit(pairs.length, 'max-map-size', 'pairs');
    const map = new Map<Value, Value>();
    for (const [index, [givenKey, givenValue]] of pairs.entries()) {
      const step = textOf(givenKey) ?? index;
      const key = this.member(type.key, givenKey, step);
      if (map.has(key)) throw new ValueError(`the key ${describeInput(givenKey)} occurs twice`);
      map.set(key, this.member(type.value, givenValue, step));
    }
    return map;
  }

  private struct(type: StructType, input: unknown): Fields {
    const pairs = pairsOf(input);
    if (!pairs) {
      const names = type.fields.map(({ name }) => name);
      return refuse(names.length > 0 ? `a mapping with ${listOf(names, 'and')}` : '{}', input);
    }
    const given = new Map(pairs);
    const known = new Set<unknown>(type.fields.map(({ name }) => name));
    for (const name of given.keys()) if (!known.has(name)) throw unknownField(String(name), type.fields);
    const fields: Fields = {};
    const chosen = new Map<string, string>();
    for (const field of type.fields) {
      const { name, oneof } = field;
      const value = given.get(name);
      if (field.omissible && (value === undefined || (value === null && field.type.kind !== 'optional'))) continue;
      if (value === undefined && !isSkippable(field)) {
        throw new ValueError(`expected a value (${typeName(field.type)}), got nothing`).within(name);
      }
      const rival = oneof === undefined ? undefined : chosen.get(oneof);
      if (rival) throw new ValueError(`expected one member of ${oneof}, got both ${rival} and ${name}`);
      if (oneof !== undefined) chosen.set(oneof, name);
      setField(fields, name, this.member(field.type, value, name));
    }
    return fields;
  }

  private union(type: UnionType, input: unknown): Fields {
    // A branch that holds nothing may be given by its name alone.
    const word = textOf(input);
    const pairs = word === undefined ? pairsOf(input) : [[word, {}]];
    if (pairs?.length === 0 && type.mayBeEmpty) return {};
    const [name, value] = (pairs?.length === 1 && pairs[0]) || [];
    if (name === undefined) {
      return refuse(`a mapping with one of the keys ${listOf(type.branches.map((branch) => branch.name))}`, input);
    }
    const branch = type.branches.find((candidate) => candidate.name === name);
    if (!branch) throw unknownField(String(name), type.branches, 'branch');
    return { [branch.name]: this.member(branch.type, value, branch.name) };
  }

  private json(type: Type, input: unknown): Value {
    if (input instanceof Bare) return jsonWord(input.text);
    if (Array.isArray(input)) return input.map((item, index) => this.member(type, item, index));
    const pairs = pairsOf(input)?.map(([key, value]) => [String(key), this.member(type, value, String(key))]);
    if (pairs) return Object.fromEntries(pairs) as Fields;
    return input === null || textOf(input) !== undefined ? (input as Value) : refuse('a JSON value', input);
  }
}

function jsonWord(text: string): Value {
  if (/^(0|-?[1-9]\d{0,99})$/.test(text)) return toInt(BigInt(text));
  if (/^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(text)) return Number(text);
  return text === 'true' || (text === 'false' ? false : text);
}
