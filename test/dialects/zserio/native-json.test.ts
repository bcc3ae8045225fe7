import { expect, test } from 'vitest';
import { checkValue } from '../../../src/values/check.ts';
import { typeOf } from '../../support/contract.ts';
import { load } from './inline.ts';

const contract = await load(`
  bitmask uint8 Mask { A = 2, B = 8 };
  enum int8 Sign { MINUS = -1 };
  subtype float64 Real; subtype uint64 Big; subtype bytes Blob; subtype extern Bits;
  struct Grown { optional bool a; extend bool b; };`);

function read(name, text) {
  const type = typeOf(contract, name);
  return checkValue(type, contract.nativeJson.parse(type, { path: 'data', text }));
}

test.each([
  ['Mask', ['A', 'B'], '"A | B"'],
  ['Mask', ['A', 4], '"6 /* partial match: A */"'],
  ['Mask', [], '"0 /* no match */"'],
  ['Big', 2n ** 64n - 1n, '18446744073709551615'],
  ['Real', 3, '3.0'],
  ['Real', 1e-7, '1e-07'],
  ['Real', -Infinity, '-Infinity'],
  ['Blob', Uint8Array.of(1, 2), '{ "buffer": [ 1, 2 ] }'],
  ['Bits', { buffer: Uint8Array.of(128), bitSize: 1 }, '{ "buffer": [ 128 ], "bitSize": 1 }'],
  ['Grown', { a: null, b: null }, '{ "a": null }'],
])('a %s is printed and read: %#', (name, value, json) => {
  expect(contract.nativeJson.format(typeOf(contract, name), value).replace(/\s+/g, ' ')).toBe(json);
  expect(read(name, json)).toEqual(value);
});

test('enums and bitmasks are read as numbers too', () => {
  expect([read('Sign', '-1'), read('Mask', '10')]).toEqual(['MINUS', ['A', 'B']]);
});

test('a fault names its field', () => {
  expect(() => read('Grown', '{"a": {"buffer": []}}')).toThrow('a: expected true or false, got a mapping');
});
