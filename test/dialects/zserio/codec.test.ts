import { describe, expect, test } from 'vitest';
import { RpccError } from '../../../src/model/errors.ts';
import { Spans } from '../../../src/model/span.ts';
import { checkValue } from '../../../src/values/check.ts';
import { bytes, decode, encode, typeOf } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';
import { createRandom } from '../../support/random-value.ts';
import { load, loadFixture } from './inline.ts';
import { survey, surveyMakers, surveyType } from './survey.ts';

describe('spans', () => {
  test('name padding, presence bits and packing descriptors, in bits from the start of the input', async () => {
    const contract = await load('struct S { optional bit:2 a; optional bool b; align(8): packed int16 c[]; };');
    const spans = new Spans();
    contract.codec(typeOf(contract, 'S')).decode(bytes('ff c0 03 82 00 0e c0 ff'), 1, 8, spans);
    expect(spans.list.map(({ name, role, start, end, value }) => [name, role, start, end, value])).toEqual([
      ['present', 'wire', 8, 9, undefined],
      ['a', 'value', 9, 11, 2],
      ['b', 'value', 11, 12, null],
      ['padding', 'wire', 12, 16, undefined],
      ['c', 'group', 16, 51, undefined],
      ['count', 'wire', 16, 24, 3],
      ['packing', 'wire', 24, 31, '2-bit deltas'],
      [0, 'value', 31, 47, 7],
      [1, 'value', 47, 49, 8],
      [2, 'value', 49, 51, 6],
      ['padding', 'wire', 51, 56, undefined],
    ]);
  });

  test.each(Object.entries(surveyMakers(createRandom(1))))('cover every bit of a %s once', (name, make) => {
    const codec = survey.codec(surveyType(name));
    for (let round = 0; round < 20; round++) {
      const encoded = codec.encode(make());
      const spans = new Spans();
      codec.decode(encoded, 0, encoded.length, spans);
      const leaves = spans.list.filter(({ role }) => role !== 'group');
      expect([...leaves.map(({ start }) => start), encoded.length * 8]).toEqual([0, ...leaves.map(({ end }) => end)]);
      expect(encoded.length >= codec.size.min && encoded.length <= codec.size.max).toBe(true);
    }
  });
});

const rules = await load(`
  struct Item { bit:3 lead; bit:4 level : level < 2 * 5; };
  struct Items { Item items[2]; };
  struct Sized { bit:7 width; bit<width> raw; };
  struct Counted { int8 n; bool flags[8 / n]; };
  struct Absent { optional uint8 n; bool flags[n]; };
  struct Cond { bool has; uint8 extra if has; };
  choice Pick(uint8 key) on key { case 1: uint8 one; case 2: ; };
  struct Picked { uint8 key; Pick(key) pick; };
  struct Far { bit:2 at; uint32 filler; at: bool b; };
  struct Indexed { uint8 at[]; at[@index]: bool flags[]; };
  struct Deltas { packed uint8 values[2]; };
  struct Text { string text; };
  struct Bits { extern bits; };
  struct Grown { bit:3 version; extend uint8 a; extend optional uint8 b; extend uint8 c = 7; };
  struct Odd { uint8 __proto__; bool constructor[__proto__]; };`);

describe('refusals', () => {
  test.each([
    ['Items', '0030', 'at byte 1 (bit 10), in items[1].level: the constraint "level < 2 * 5" does not hold for 12'],
    ['Sized', '0000', 'at byte 0 (bit 7), in raw: expected a width from 1 to 64, but "width" is 0'],
    ['Counted', '00', 'at byte 1, in flags: "8 / n" has no value: it divides by zero'],
    ['Counted', 'ff', 'at byte 1, in flags: expected a length of 0 or more, but "8 / n" is -8'],
    ['Absent', '00', 'at byte 0 (bit 1), in flags: "n" has no value: n is absent'],
    ['Picked', '03', 'at byte 1, in pick: "key" is 3, for which there is no case'],
    ['Indexed', '01040180', 'at byte 3, in flags[0]: the offset "at[@index]" is 4, but this starts at byte 3'],
    ['Deltas', '83fe80', 'at byte 1 (bit 15), in values[1]: expected 0 to 255 (uint8), got 256 by a delta from 255'],
    ['Text', '01ff', 'at byte 1, in text: expected UTF-8 text, got other bytes'],
  ])('of the %s bytes %s', (name, hex, message) => {
    expect(() => decode(rules, name, hex)).toThrow(expect.objectContaining({ message, exitStatus: 1 }));
  });

  test.each([
    [
      'Items',
      '{items: [{lead: 0, level: 0}, {lead: 0, level: 12}]}',
      'items[1].level: the constraint "level < 2 * 5" does not hold for 12 (at bit 10)',
    ],
    ['Sized', '{width: 3, raw: 8}', 'raw: expected an integer from 0 to 7, as "width" is 3, got 8 (at bit 7)'],
    ['Counted', '{n: 4, flags: [true]}', 'flags: expected 2 items, as "8 / n" says, got 1 (at bit 8)'],
    ['Cond', '{has: true}', 'extra: expected a value, as "has" is true, got nothing (at bit 1)'],
    [
      'Picked',
      '{key: 2, pick: {one: 1}}',
      'pick: expected no branch ({}), which "key" selects, got the branch one (at bit 8)',
    ],
    ['Far', '{filler: 0, b: true}', 'the offset "at" would be 5, which does not fit bit:2'],
    ['Indexed', '{at: [], flags: [true]}', 'flags[0]: "at[@index]" has no value: it takes item 0 of 0 items'],
    ['Bits', '{bits: {buffer: ff, bitSize: 9}}', 'bits: expected 2 bytes for 9 bits, got 1'],
    ['Grown', '{version: 1, c: 1}', 'a: expected a value, as a later extended field has one, got nothing (at bit 8)'],
  ])('of the %s value %s', (name, data, message) => {
    expect(() => encode(rules, name, data)).toThrow(expect.objectContaining({ message, exitStatus: 2 }));
  });

  test('say when more bytes might help', () => {
    expect(() => decode(rules, 'Text', '0241')).toThrow(expect.objectContaining({ incomplete: true }));
  });

  test('are all that damaged bytes can cause', () => {
    const random = createRandom(2);
    let refused = 0;
    for (const [name, make] of Object.entries(surveyMakers(random))) {
      const codec = survey.codec(surveyType(name));
      for (let round = 0; round < 40; round++) {
        const damaged = codec.encode(make());
        damaged[random.below(damaged.length)] ^= 1 << random.below(8);
        try {
          codec.encode(checkValue(surveyType(name), codec.decode(damaged, 0, damaged.length).value));
        } catch (error) {
          if (!(error instanceof RpccError)) throw error;
          refused++;
        }
      }
    }
    expect(refused).toBeGreaterThan(20);
  });
});

describe('writing', () => {
  test('computes offsets, whatever was given for them', () => {
    expect(encode(rules, 'Indexed', '{at: [9, 9], flags: [true, false]}')).toBe('020405028000');
    expect(encode(rules, 'Indexed', '{flags: [true, false]}')).toBe('020405028000');
  });

  test('warns of a value that its condition leaves out', () => {
    expect(encode(rules, 'Cond', '{has: false, extra: 1}')).toBe('00');
    expect(rules.warnings).toMatchObject([{ message: 'extra is not written, as "has" is false' }]);
  });

  test.each(['20', '2005', '20050007'])('gives back the old data %s as it was', (hex) => {
    expect(encode(rules, 'Grown', decode(rules, 'Grown', hex))).toBe(hex);
  });

  test('fills in the default of an extended field', () => {
    expect(encode(rules, 'Grown', '{version: 1, a: 5}')).toBe('20050007');
  });

  test("takes the names of Object's own properties like any other", () => {
    expect(encode(rules, 'Odd', '{"__proto__": 1, "constructor": [true]}')).toBe('0180');
    expect(decode(rules, 'Odd', '0180')).toBe('{"__proto__":1,"constructor":[true]}');
  });
});

test('offsets and alignment count from the start of the value, not of the input', () => {
  const input = bytes('ffffff 020405028000');
  expect(rules.codec(typeOf(rules, 'Indexed')).decode(input, 3, input.length)).toEqual({
    value: { at: [4, 5], flags: [true, false] },
    end: 9,
  });
});

test('bytes after a value are shown as ignored, with a warning', async () => {
  const { status, stdout, stderr } = await cli(
    '--schema fixtures/zserio/weather/series.zs decode --type Temps 00 ab cd',
  );
  expect(stdout).toMatch(/ab cd +ignored/);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/ignored 2 bytes after the value\n.*--many/)]);
});

test('extended fields and implicit arrays leave a value without an end of its own', () => {
  expect(['Grown', 'Tail', 'Packed'].map((name) => survey.codec(surveyType(name)).openEnded)).toEqual([
    true,
    true,
    false,
  ]);
});

describe('parameters of the outermost type', () => {
  const text = `
    enum uint8 Kind { SHORT, LONG };
    struct Head(uint8 scale) { uint8 n = 1; function uint8 size() { return n * scale; } };
    struct Body(Kind kind, Head head) { bit:4 cells[head.size()]; uint8 tail if kind == Kind.LONG; };`;

  test('come from --param, compounds and their own parameters too', async () => {
    const contract = await load(text, { param: ['kind=LONG', 'head={}', 'head.scale=2'] });
    expect(decode(contract, 'Body', '1203')).toBe('{"cells":[1,2],"tail":3}');
    expect(encode(contract, 'Body', '{cells: [1, 2], tail: 3}')).toBe('1203');
  });

  test.each([
    [['kind=LONG'], 'Body needs its parameter head (Head)'],
    [['kind=LUNG'], '--param kind: expected a name of Kind, got "LUNG"'],
    [['kind'], 'expected NAME=VALUE after --param, got "kind"'],
  ])('%j is a fault of usage', async (param, message) => {
    const contract = await load(text, { param });
    expect(() => decode(contract, 'Body', '00')).toThrow(expect.objectContaining({ message, exitStatus: 2 }));
  });

  test('hold an offset that the writer checks, as it cannot change it', async () => {
    const at = (offset) => loadFixture('maps/tile.zs', { param: [`toc={bodyAt: ${offset}, version: 0}`] });
    const [right, wrong] = [await at(1), await at(2)];
    expect(encode(right, 'maps.tile.Body', '{lead: 0, text: A}')).toBe('000141');
    expect(() => encode(wrong, 'maps.tile.Body', '{lead: 0, text: A}')).toThrow('would be 1, but it is already 2');
  });
});
