import { describe, expect, test } from 'vitest';
import { decode, encode, typeOf } from '../../support/contract.ts';
import { faults, lines, load } from './inline.ts';

const naming = (limit) => expect.objectContaining({ hint: `If that is intended, raise --${limit}.` });
const DEEPEST = { 'max-depth': 1000 };

describe('schemas', () => {
  test.each([
    ['parentheses', `const int8 A = ${'('.repeat(5000)}1${')'.repeat(5000)};`],
    ['a long sum', `const int32 A = ${'1 + '.repeat(5000)}1;`],
    ['a long path', `const int32 A = ${'a.'.repeat(5000)}b;`],
    ['template arguments', `struct B<T> {}; subtype ${'B<'.repeat(5000)}bool${'>'.repeat(5000)} A;`],
    ['constants', `${lines(1500, (n) => `const int8 C${n} = C${n + 1};`)} const int8 C1500 = 0;`],
    ['subtypes', `${lines(1500, (n) => `subtype T${n + 1} T${n};`)} subtype bool T1500;`],
    [
      'functions',
      `struct S { bool a; function bool f0() { return a; } ${lines(1500, (n) => `function bool f${n + 1}() { return f${n}(); }`)} };`,
    ],
    ['a template without end', 'struct A<T> { optional A<A<T>> next; }; subtype A<bool> B;'],
  ])('%s stop at --max-depth, and fail cleanly at its highest', async (_, text) => {
    expect((await faults(text))[0]).toContain('nested more than 200 deep');
    await expect(load(text, DEEPEST)).rejects.toMatchObject({
      exitStatus: 2,
      message: expect.stringContaining('nested'),
    });
  });

  test.each([
    ['templates', 'struct L<T> {}; struct A<T> { optional A<A<T>> a; optional A<L<T>> b; }; subtype A<bool> B;'],
    [
      'functions',
      `struct S { int8 a; function int8 f0() { return a; } ${lines(60, (n) => `function int8 f${n + 1}() { return f${n}() + f${n}(); }`)} };`,
    ],
    ['strings', `const string S0 = "x"; ${lines(60, (n) => `const string S${n + 1} = S${n} + S${n};`)}`],
  ])('%s that double stop at --max-expansion', async (_, text) => {
    expect(await faults(text, { 'max-expansion': 5000 })).toEqual([
      expect.stringMatching(/expands? to more than 5000/),
    ]);
  });

  test('a long chain of structs loads, though no value may be that deep', async () => {
    const contract = await load(`${lines(3000, (n) => `struct S${n} { S${n + 1} next; };`)} struct S3000 {};`);
    expect(() => decode(contract, 'S0', '')).toThrow(naming('max-depth'));
    expect(decode(contract, 'S2999', '')).toBe('{"next":{}}');
  });
});

describe('values', () => {
  const text = `
    struct Empty {};
    struct Many { Empty items[]; };
    struct Nested { Many lists[]; };
    struct Blob { bytes blob; };
    struct Gap { bool a; align(2000000000): bool b; };
    struct Chain { align(1): optional Chain next : true; };
    struct Offsets { uint32 n; uint8 at[n]; at[@index]: bool flags[]; };
    ${lines(60, (n) => `struct Twice${n} { Twice${n + 1} a; Twice${n + 1} b; };`)} struct Twice60 {};`;

  test.each([
    ['Many', '83ffffffff', 'max-list-length'],
    ['Nested', `64${'8768'.repeat(100)}`, 'max-items'],
    ['Twice0', '', 'max-items'],
    ['Blob', '83ffffffff', 'max-message-size'],
    ['Chain', 'ff'.repeat(200), 'max-depth'],
  ])('reading a %s stops at its limit', async (name, hex, limit) => {
    const contract = await load(text, { 'max-items': 50_000 });
    expect(() => decode(contract, name, hex)).toThrow(naming(limit));
  });

  test.each([
    ['Gap', '{a: true, b: true}', 'max-message-size'],
    ['Offsets', '{n: 4000000000, flags: []}', 'max-list-length'],
  ])('writing a %s stops at its limit', async (name, data, limit) => {
    const contract = await load(text);
    expect(() => encode(contract, name, data)).toThrow(naming(limit));
  });

  test('one that is 400 deep is read, written and printed', async () => {
    const contract = await load(text, DEEPEST);
    const type = typeOf(contract, 'Chain');
    const input = Uint8Array.from({ length: 50 }, (_, index) => (index < 49 ? 0xff : 0xfe));
    const { value } = contract.codec(type).decode(input, 0, input.length);
    expect(contract.codec(type).encode(value)).toEqual(input);
    expect(contract.nativeJson.format(type, value).match(/next/g)).toHaveLength(400);
  });

  test('one that is too deep for the stack is refused', async () => {
    const contract = await load(text);
    let value = { next: null };
    for (let depth = 0; depth < 50_000; depth++) value = { next: value };
    expect(() => contract.codec(typeOf(contract, 'Chain')).encode(value)).toThrow(
      expect.objectContaining({ exitStatus: 2 }),
    );
  });

  test('the search for a stand-in gives up on one that is too large', async () => {
    const contract = await load(text, { 'max-items': 50_000 });
    expect(() => contract.zeroValue(typeOf(contract, 'Twice0'))).toThrow('found no plain value');
  });
});
