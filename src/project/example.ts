import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Field, Type } from '../model/type.ts';
import { type Fields, getField, type Value } from '../model/value.ts';
import { formatJson, isScalar } from '../values/format-json.ts';
import { zeroValue } from '../values/zero.ts';
import { fieldsOf } from './arguments.ts';
import { nextWords, shortName } from './find-function.ts';

/** Longer fixed arrays make no helpful example. */
const MOST_WORDS = 16;

/** A word as a shell needs it. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function wordOf(type: Type, value: Value): string {
  if (type.kind === 'optional' && value === null) return '_';
  const json = formatJson(type, value);
  if (isScalar(type)) return json.replace(/^"|"$/g, '');
  return json.replace(/"([a-z_]\w*)":/gi, '$1: ').replace(/,(?=\S)/g, ', ');
}

/** Livelier than zeros, where no other field can depend on the value. */
function sampleOf(type: Type, zero: Value, index: number): Value {
  if (type.kind === 'int') return type.max > index ? index + 1 : zero;
  if (type.kind === 'string') return 'text'.slice(0, type.maxBytes);
  if (type.kind === 'bytes' && type.length === undefined && type.maxLength !== 0) return Uint8Array.of(0xff);
  return type.kind === 'float' ? 1.5 : type.kind === 'bool' || zero;
}

function argumentWords(fn: RpcFunction, contract: Contract): string[] {
  const zero = (contract.zeroValue ?? zeroValue)(fn.params);
  const fields = fieldsOf(fn.params);
  const zeroOf = ({ name }: Field): Value | undefined =>
    fn.params.kind === 'struct' ? getField(zero as Fields, name) : zero;
  const shown = fields.filter(
    (field, index) => zeroOf(field) !== undefined || (index < 2 && !contract.zeroValue && !field.oneof),
  );
  const isByName = shown.some((field, index) => field !== fields[index]);
  return shown.flatMap((field, index) => {
    const { name, type } = field;
    const plain = zeroOf(field) ?? zeroValue(type);
    const value = contract.zeroValue ? plain : sampleOf(type, plain, index);
    const isSpelledOut = type.kind === 'array' && type.length && type.length <= MOST_WORDS && isScalar(type.item);
    const words = isSpelledOut ? (value as Value[]).map((item) => wordOf(type.item, item)) : [wordOf(type, value)];
    return isByName ? [`--${name}`, ...words] : words;
  });
}

/** The shortest words that call a function. */
export function callWords(fn: RpcFunction, { schema }: Contract): string[] {
  const [first = '', ...rest] = [...fn.service.words, fn.name];
  if (!first.includes('.')) return [first, ...rest];
  const functions = schema.services.flatMap((service) => service.functions.slice(0, 1));
  return [shortName(first, nextWords({ path: [], functions })), ...rest];
}

/** A call that can be pasted into a shell, without `rpcc`. */
export function exampleCall(fn: RpcFunction, contract: Contract): string {
  const words = callWords(fn, contract);
  try {
    return [...words, ...argumentWords(fn, contract)].map(shellWord).join(' ');
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return `${words.join(' ')} --data @FILE`;
  }
}
