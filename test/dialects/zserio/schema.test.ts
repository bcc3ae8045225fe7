import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { zserioEntry } from '../../../src/dialects/zserio/entry.ts';
import { typeName } from '../../../src/model/type.ts';
import { encode, faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { fixture, tempFolder } from '../../support/rpcc.ts';
import { faults, load, loadFixture } from './inline.ts';

describe('the model', () => {
  test('has services, with raw bytes for payloads, and topics as types', async () => {
    const contract = await loadFixture('weather/series.zs');
    const [{ name, functions }] = contract.schema.services;
    expect(name).toBe('weather.series.Station');
    expect(functions.map((fn) => [fn.name, typeName(fn.params), typeName(fn.returns)])).toEqual([
      ['history', 'weather.series.Temps', 'weather.series.Log'],
      ['status', 'weather.basics.Empty', 'weather.basics.Status'],
      ['raw', 'bytes', 'bytes'],
    ]);
    expect(contract.schema.types.filter(({ keyword }) => keyword === 'topic').map(({ doc }) => doc)).toEqual([
      'Topic "weather/report" (publish).',
      'Topic "weather/+/status" (subscribe).',
      'Topic "weather/raw" (publish and subscribe).',
    ]);
    expect(encode(contract, 'weather.series.Feed.raw', '"c0ffee"')).toBe('c0ffee');
  });

  test('has docs, defaults and the clauses that shape the wire', async () => {
    const contract = await load(`
      struct Row(uint8 n) { bit<n> cell; };
      /*! A **frame**. !*/
      struct Frame {
        /** Where the rows are. */
        uint16 at;
        uint8 n = 2 : n > 0;
        align(16): at: packed Row(n) rows[n + 1] if n < 9;
      };`);
    const { doc, fields } = typeOf(contract, 'Frame');
    expect(doc).toBe('A **frame**.');
    expect(fields).toMatchObject([
      { doc: 'Where the rows are.', omissible: true },
      { omissible: true, default: 2, clause: ': n > 0' },
      { type: { kind: 'optional' }, clause: 'align(16) at at packed (n) [n + 1] if n < 9' },
    ]);
  });

  test.each([
    ['int32', '-7 / 2', -3],
    ['int32', '-7 % 2', -1],
    ['int32', '-7 >> 1', -4],
    ['int32', '1 + 2 * 3 << 1 | 1 ^ 010 & 1111b', 15],
    ['int32', '~5 + numbits(9) + numbits(1) + lengthof("é\\x41\\0101")', 3],
    ['uint64', '(1 << 64) - 1', 2n ** 64n - 1n],
    ['uint64', '(0xFFFFFFFFFFFFFFFF * 3 / 5 & 0x1FFFFFFFFF) >> 4', 0x199999999],
    ['bool', '3 > 2 == (1 != 0) && !(1.5 < 1)', true],
    ['float64', 'false ? 1 : true ? 1e1 / 4 : .5f', 2.5],
  ])('folds the %s %s', async (type, expression, value) => {
    const { schema } = await load(`const ${type} X = LATER; const ${type} LATER = ${expression};`);
    expect(schema.constants[0].value).toBe(value);
  });

  test('tells widths from templates, and bit fields from labels', async () => {
    const contract = await load(`
      subtype bit Bits;
      struct Box<T> { T value; };
      struct S { bit:3 a; Bits<3> b; bit<a > b ? a >> 1 : 1> c; Box<Box<bit:2>> d; };`);
    expect(encode(contract, 'S', '{a: 7, b: 0, c: 5, d: {value: {value: 3}}}')).toBe('e2e0');
  });

  test('orders enums by their numbers, also through a field that is named like its type', async () => {
    const contract = await load('enum uint8 Size { S, M, L }; struct Box { Size Size; uint8 lid if Size < Size.L; };');
    expect(encode(contract, 'Box', '{Size: M, lid: 7}')).toBe('0107');
    expect(encode(contract, 'Box', '{Size: L}')).toBe('02');
  });

  test("resolves a template's items in each instantiation", async () => {
    const contract = await load(`
      enum uint8 Low { ONE }; enum uint8 High { ONE = 9 };
      choice Pick<T>(T key) on key { case T.ONE: uint8 one; };
      struct S { Low a; High b; Pick<Low>(a) x; Pick<High>(b) y; };`);
    expect(encode(contract, 'S', '{a: ONE, b: ONE, x: {one: 1}, y: {one: 2}}')).toBe('00090102');
  });
});

describe('faults', () => {
  test('of syntax come all in one run', async () => {
    expect(
      await faults('struct A { uint8 if; bit:65 b; uint8 c[09]; };\nstrcut B {};\nconst string S = "\\q";'),
    ).toEqual([
      '1:18 expected a field name, got "if"',
      '1:26 expected a width from 1 to 64, got 65',
      '1:40 "09" is not a number',
      '2:1 expected a declaration, got "strcut"',
      '3:19 the escape "\\q" is unknown or incomplete',
    ]);
  });

  test('of meaning come all in one run, without their consequences', async () => {
    const text = 'struct A { Missing m; uint8 a[m.n]; uint8 b if a; uint8 c[d]; uint8 d = 256; };';
    expect(await faults(text)).toEqual([
      '1:12 there is no type Missing',
      '1:48 expected a bool, got an array',
      '1:59 this needs the field d, which has not been read at this point',
      '1:73 expected 0 to 255 (uint8), got 256',
    ]);
  });

  test.each([
    ['const int8 A = B; const int8 B = A;', 'A is defined in terms of itself'],
    ['const int8 A = 1 / 0;', 'this has no value: it divides by zero'],
    ['const int8 A = 1 << 99999999999;', 'it shifts by 99999999999 bits'],
    ['enum uint8 E { A = 1, B = 1 };', 'B has the value 1, as A has'],
    ['enum uint8 E { A }; struct S { E e; uint8 x[e]; };', 'expected an integer, got E'],
    ['struct S { uint8 a[f()]; uint8 n; function uint8 f() { return n; } };', 'this needs the field n'],
    ['struct P(uint8 n) {}; struct S { P p; };', 'expected 1 argument for P (n), got 0'],
    ['struct A { B b; }; struct B { A a[2]; };', 'A holds itself through a'],
    ['struct S { varuint at; at: uint8 x; };', 'an offset must be a field, unsigned and of a fixed width'],
    ['struct S { uint8 a[@index]; };', '@index belongs in'],
    ['struct S { implicit string s[]; };', 'its items need a fixed size in whole bytes'],
    ['struct S { implicit uint8 s[]; bool b; };', 'b follows an implicit array'],
    ['struct E { extend bool b; }; struct S { E e; };', 'must be outermost'],
    ['choice C(uint8 n) on n { case 1: ; case 2 - 1: ; };', 'the case 2 - 1 occurs twice'],
    ['struct T<X> { uint8 a : a < X; }; instantiate T<bool> B;', 'expected a value, got the type X'],
    ['service S { uint8 get(bytes); };', 'expected bytes, or a struct or union without parameters, got uint8'],
    ['sql_table T { uint8 a; }; struct S { T t; };', 'T is SQL, which has no encoding'],
    ['zserio_compatibility_version("2.4.2"); struct S { packed int8 a[]; };', 'packed arrays changed in 2.5.0'],
  ])('%s', async (text, fault) => {
    expect(await faults(text)).toEqual([expect.stringContaining(fault)]);
  });
});

describe('packages', () => {
  const library = {
    'lib/a.zs': 'package lib.a; import lib.deep.*; struct X { uint8 a; };',
    'lib/b.zs': 'package lib.b; struct X { uint16 b; };',
    'lib/deep.zs': 'package lib.deep; struct Deep {};',
  };
  const entry = (text) => ({
    path: join(tempFolder({ ...library, 'app/main.zs': `package app.main; ${text}` }), 'app/main.zs'),
  });

  test('a single import outranks a wildcard, and a full name reaches past both', async () => {
    const contract = await loadContract(
      zserioEntry,
      entry('import lib.a.*; import lib.b.X; struct S { X x; lib.a.X y; };'),
    );
    expect(encode(contract, 'app.main.S', '{x: {b: 1}, y: {a: 2}}')).toBe('000102');
  });

  test.each([
    ['import lib.a.*; import lib.b.*; struct S { X x; };', 'X may mean lib.a.X or lib.b.X'],
    ['import lib.a.*; struct S { lib.deep.Deep d; };', 'there is no type lib.deep.Deep'],
    ['import lib.a.Y;', 'lib.a has no Y'],
    ['import lib.c.*;', 'cannot find "lib/c.zs"'],
  ])('%s', async (text, fault) => {
    expect(await faultsOf(zserioEntry, entry(text))).toEqual([expect.stringContaining(fault)]);
  });

  test('a file that was copied out of its tree loads with a warning, and finds imports through -I', async () => {
    const path = join(tempFolder({ 'copy.zs': 'package app.main; import lib.b.*; struct S { X x; };' }), 'copy.zs');
    const contract = await loadContract(zserioEntry, { path, includes: [tempFolder(library)] });
    expect(encode(contract, 'app.main.S', '{x: {b: 1}}')).toBe('0001');
    expect(contract.warnings).toMatchObject([{ message: "zserio's compiler expects this package in app/main.zs" }]);
  });
});

test('recognises its own language, and not its neighbours', () => {
  for (const path of ['legacy.zs', 'maps/geo.zs', 'weather/series.zs']) {
    expect(zserioEntry.recognises(readFileSync(fixture(`zserio/${path}`), 'utf8'))).toBe(true);
  }
  for (const text of [
    'package a; import "b.proto"; message M {}',
    'struct P { int32 x; }',
    'type A struct { a: u8 }',
  ]) {
    expect(zserioEntry.recognises(text)).toBe(false);
  }
});
