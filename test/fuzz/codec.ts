import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { Spans } from '../../src/model/span.ts';
import { formatFields } from '../../src/render/annotated-fields.ts';
import { PLAIN } from '../../src/render/style.ts';
import { formatValue } from '../../src/render/value.ts';
import { toHex } from '../../src/text/hex.ts';
import { checkValue } from '../../src/values/check.ts';
import { formatJson } from '../../src/values/format-json.ts';
import { parseData } from '../../src/values/parse-data.ts';
import { zeroValue } from '../../src/values/zero.ts';
import { randomValue } from '../support/random-value.ts';
import { unlessRefused } from './fuzz.ts';
import { mutateBytes, mutateText } from './mutate.ts';

/** These have one encoding for each value, NaN aside. */
const CANONICAL = ['bare'];
/** Random values of types that fix a greater length would take longer than all else. */
const LONGEST = 1000;

export function isSmall(type, seen = new Set()) {
  if (!type || seen.has(type)) return true;
  seen.add(type);
  const members = (type.fields ?? type.branches ?? []).map((field) => field.type);
  const parts = [type.item, type.key, type.value, ...(type.items ?? []), ...members];
  return !(type.length > LONGEST) && parts.every((part) => isSmall(part, seen));
}

export const someValue = (contract, type, random) =>
  random.chance(0.3) ? (contract.zeroValue ?? zeroValue).call(contract, type) : randomValue(type, random, 3);

const fromJson = (type, text) => checkValue(type, parseData({ path: 'data', text }, DEFAULT_LIMITS));

/** Decodes with and without spans, shows the result in each way, and encodes it again. */
export function tryDecoding(contract, type, bytes, trial) {
  const codec = contract.codec(type);
  const spans = new Spans();
  const plain = unlessRefused(() => codec.decode(trial.note('decoding', bytes), 0, bytes.length));
  const annotated = unlessRefused(() => codec.decode(bytes, 0, bytes.length, spans));
  formatFields(bytes, spans.list, { style: PLAIN, width: trial.random.pick([20, 80, Infinity]) });
  assert.deepEqual(annotated, plain, 'spans change what is decoded');
  if (!plain) return;
  assert(plain.end <= bytes.length, 'the value ends after the bytes');
  formatValue(type, plain.value, PLAIN, 80);
  const json = trial.note('decoded', formatJson(type, plain.value));
  JSON.parse(json);
  const again = unlessRefused(() => codec.encode(fromJson(type, json)));
  if (CANONICAL.includes(contract.schema.dialect) && !json.includes('"NaN"')) {
    assert.equal(again && toHex(again), toHex(bytes.subarray(0, plain.end)), 'the value encodes as other bytes');
  }
  if (!again) return;
  const reread = unlessRefused(() => formatJson(type, codec.decode(again, 0, again.length).value));
  assert(reread !== undefined, 'what was encoded does not decode');
}

/** Encodes a value whose JSON may be broken, and decodes the bytes, which may be broken too. */
export function tryCodec(contract, type, trial) {
  const { random } = trial;
  const bytes = unlessRefused(() => {
    const codec = contract.codec(type);
    if (!isSmall(type)) return undefined;
    const json = formatJson(type, someValue(contract, type, random));
    return codec.encode(fromJson(type, trial.note('encoding', random.chance(0.3) ? mutateText(json, random) : json)));
  });
  if (bytes) tryDecoding(contract, type, random.chance(0.8) ? mutateBytes(bytes, random) : bytes, trial);
}
