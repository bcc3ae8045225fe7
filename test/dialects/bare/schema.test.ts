import { expect, test } from 'vitest';
import { bareEntry } from '../../../src/dialects/bare/entry.ts';
import { decode, encode, faultsOf, loadContract, typeOf } from '../../support/contract.ts';

const load = (text, settings = {}) => loadContract(bareEntry, { text, ...settings });

test('reports every error of a file in one run, each once', async () => {
  const text = `type A struct { a: u8, b u16 c: Nmae a: void }
type Name list<str
type B union { u8 | u8 | Name = 0 }
type C struct { open: map<f32><u8>
type D enum { X = 0x1 Y Z = 0 }
type E struct { again: list<E>[2] }
type F F`;
  expect(await faultsOf(bareEntry, { text })).toEqual([
    '1:22 unexpected ","',
    '1:26 expected ":", got "u16"',
    '1:33 there is no type "Nmae"',
    '1:38 the field a is declared twice',
    '1:41 void can only be a member of a union',
    '3:1 expected ">", got "type"',
    '3:21 this type is in the union twice',
    '3:26 the tag 0 is used twice',
    '4:27 expected an integer, bool, str or enum as a map key, got f32',
    '5:1 expected "}", got "type"',
    '5:19 expected a value from 0 to 18446744073709551615 in decimal, got "0x1"',
    '5:25 Z has the value 0, as Y does',
    '6:6 E can never end: a type in it holds itself',
    '7:8 F is an alias of itself',
  ]);
});

test('bounds nesting, in one type and through many', async () => {
  expect(await faultsOf(bareEntry, { text: `type A ${'[]'.repeat(50_000)}u8` })).toEqual([
    '1:408 this is nested more than 200 deep',
  ]);
  const chain = Array.from({ length: 5000 }, (_, link) => `type S${link + 1} { inner: S${link} }`);
  expect(await faultsOf(bareEntry, { text: `type S0 u8\n${chain.join('\n')}` })).toEqual([
    '202:6 S201 is nested more than 200 deep',
  ]);
});

test('keeps the comments that stand directly above an item', async () => {
  const contract = await load(
    '# A header.\n\n# A point.\ntype P struct {\n  # Across.\n  x: u8 # trailing\n  y: u8\n}',
  );
  const { doc, fields } = typeOf(contract, 'P');
  expect([doc, ...fields.map((field) => field.doc)]).toEqual(['A point.', 'Across.', undefined]);
});

test('names a member of a union by its alias, its keyword or else its tag', async () => {
  const contract = await load('type A u8\ntype U union { A | u8 | data | data[2] | list<u8> = 9 }');
  expect(typeOf(contract, 'U').branches.map(({ name }) => name)).toEqual(['A', 'u8', 'data', '3', '9']);
  expect(encode(contract, 'U', '{"9": [7]}')).toBe('090107');
});

test("takes go-bare's field names and enum widths, mixed with the current syntax", async () => {
  const contract = await load('type R { the_mode: Mode __proto__: list<string> }\nenum Mode u16 { A = 5 B }');
  expect(decode(contract, 'R', '0600 010161')).toBe('{"the_mode":"B","__proto__":["a"]}');
});

test('tells the levels of nested optionals apart', async () => {
  const contract = await load('type O optional<optional<u8>>');
  expect(['00', '0100', '010107'].map((hex) => decode(contract, 'O', hex))).toEqual(['null', '[null]', '[7]']);
});

test("holds to go-bare's limits when they are set", async () => {
  const limits = { 'max-list-length': 4096, 'max-map-size': 1024, 'max-message-size': 5000 };
  const contract = await load('type L list<bool>\ntype M map<u8><u8>\ntype D data', limits);
  expect(JSON.parse(decode(contract, 'L', `8020${'00'.repeat(4096)}`))).toHaveLength(4096);
  expect(() => decode(contract, 'L', '8120')).toThrow('4097 items pass the limit of 4096');
  expect(() => decode(contract, 'M', '8108')).toThrow('1025 items pass the limit of 1024');
  expect(() => decode(contract, 'D', '8827')).toThrow('5000 more bytes would pass the limit of 5000');
});

test('tells bytes that are cut short from bytes that are wrong', async () => {
  const contract = await load('type R struct { on: bool name: str }');
  expect(() => decode(contract, 'R', '01 02 61')).toThrow(expect.objectContaining({ incomplete: true }));
  expect(() => decode(contract, 'R', '02 02 61')).toThrow(expect.objectContaining({ incomplete: false }));
});
