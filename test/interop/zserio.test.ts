import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { toHex } from '../../src/text/hex.ts';
import { checkValue } from '../../src/values/check.ts';
import { survey, surveyMakers, surveyType } from '../dialects/zserio/survey.ts';
import { bytes } from '../support/contract.ts';
import { createRandom } from '../support/random-value.ts';
import { fixture, jsonLines } from '../support/rpcc.ts';
import { cached, needTool, pythonWith, run } from './install.ts';

const PACKAGE = 'zserio==2.20.0';
const VALUES_PER_TYPE = 300;
const { nativeJson } = survey;
let python;
let generated;

beforeAll(() => {
  needTool('java', 'default-jre-headless');
  python = join(pythonWith('zserio', [PACKAGE]), 'python');
  const schemas = ['mission', 'units'].map((name) => readFileSync(fixture(`zserio/survey/${name}.zs`), 'utf8'));
  generated = cached('zserio-survey', PACKAGE + schemas, (folder) => {
    const switches = ['-withTypeInfoCode', '-withRangeCheckCode', '-allowImplicitArrays'];
    run(python, ['-m', 'zserio', '-src', fixture('zserio'), 'survey/mission.zs', '-python', folder, ...switches]);
  });
});

/** Each side gets the other's bytes and the other's JSON, and must arrive at its own. */
function compare(name, values) {
  const type = surveyType(name);
  const codec = survey.codec(type);
  const ours = values.map((value) => ({
    type: name,
    hex: toHex(codec.encode(value)),
    json: nativeJson.format(type, value),
  }));
  const input = ours.map((line) => `${JSON.stringify(line)}\n`).join('');
  const theirs = jsonLines(run(python, [join(import.meta.dirname, 'zserio/peer.py'), generated], { input }));
  expect(theirs).toHaveLength(values.length);
  for (const [index, { hex, json }] of theirs.entries()) {
    expect(ours[index].hex, ours[index].json).toBe(hex);
    const { value, end } = codec.decode(bytes(hex), 0, hex.length / 2);
    expect([nativeJson.format(type, value), end]).toEqual([json, hex.length / 2]);
    expect(checkValue(type, nativeJson.parse(type, { path: 'theirs', text: json }))).toEqual(value);
  }
}

const makers = Object.entries(surveyMakers(createRandom(6)));

test.each(makers)('random values of %s agree with generated Python, in bytes and in JSON', (name, make) => {
  compare(name, Array.from({ length: VALUES_PER_TYPE }, make));
});

test('float16 rounds as zserio does, at every half and around every tie', () => {
  const ties = [];
  for (let exponent = -24; exponent <= 5; exponent++) {
    for (let step = exponent === -24 ? 0 : 1024; step < 2047; step++) {
      ties.push([0, 0.49, 0.5].map((part) => (step % 2 ? -1 : 1) * (step + part) * 2 ** exponent));
    }
  }
  compare('Halves', [{ lead: 5, values: [...ties.flat(), 2 ** -25, 65519, Number.NaN, -Infinity] }]);
});
