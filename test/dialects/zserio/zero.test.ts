import { expect, test } from 'vitest';
import { checkValue } from '../../../src/values/check.ts';
import { typeOf } from '../../support/contract.ts';
import { load, loadFixture } from './inline.ts';

test.each([
  ['struct S { uint8 magic = 0xA5; optional bool b; uint8 pair[2]; };', { magic: 0xa5, b: null, pair: [0, 0] }],
  ['struct S { uint16 rate : rate > 3600; bool flags[rate / 3000]; };', { rate: 3601, flags: [false] }],
  ['struct S { bit:6 width; bit<width> raw; };', { width: 1, raw: 0 }],
  ['struct S { string name : lengthof(name) == 2; };', { name: 'xx' }],
  ['struct S { bool has; uint8 n if has; bool flags[n]; };', { has: true, n: 0, flags: [] }],
  ['enum uint8 E { @removed OLD, NEW }; struct S { E e; };', { e: 'NEW' }],
  ['choice C(uint8 k) on k { case 77: bool b; }; struct S { uint8 k; C(k) c; };', { k: 77, c: { b: false } }],
])('the stand-in for %s', async (text, value) => {
  const contract = await load(text);
  expect(contract.zeroValue(typeOf(contract, 'S'))).toEqual(value);
});

test('rules that nothing keeps are reported', async () => {
  const contract = await load('struct S { uint8 a : a > 5 && a < 3; };');
  expect(() => contract.zeroValue(typeOf(contract, 'S'))).toThrow('found no plain value that keeps the rules of S');
});

test.each(['weather/series.zs', 'maps/tile.zs', 'survey/mission.zs'])('every stand-in of %s encodes', async (path) => {
  const contract = await loadFixture(path);
  for (const { type } of contract.schema.types.filter(({ doc }) => !doc?.includes('--param'))) {
    const codec = contract.codec(type);
    const encoded = codec.encode(checkValue(type, contract.zeroValue(type)));
    expect(codec.decode(encoded, 0, encoded.length).end).toBe(encoded.length);
  }
});
