import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bebopEntry } from '../../../src/dialects/bebop/entry.ts';
import { formatMilliseconds, parseMilliseconds } from '../../../src/dialects/bebop/iso-time.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { decode, encode, faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { fixture, tempFolder } from '../../support/rpcc.ts';

const load = (text, settings = {}) => loadContract(bebopEntry, { text, ...settings });

test('reports every error of a file in one run, each once', async () => {
  const text = `struct A { int8 a; Bee b
  int32 B; 1 -> bool c; }
message M { 1 -> A a; 3 -> bool b;
mesage N {}
struct Open { map[A, bool] m;
enum E : byte { X = 256; Y; Z = 1; W = 1; }
union U { 1 -> struct S {} 1 -> message T {} 2 -> A; }
@opcode("ABC") @flags struct P { S s; @deprecated("old") bool d; }
struct Q { R r; } struct R { Q q; }
const int16 C = 40000;
service V { get(E): A; 1 -> void put(); }`;
  expect(await faultsOf(bebopEntry, { text })).toEqual([
    '1:12 there is no type "int8"',
    '1:20 there is no type "Bee"',
    '1:25 expected ";" after "b"',
    '2:9 B differs from b only in case',
    '2:12 expected a type, got "1"',
    '4:1 expected an index, as in "1 ->", got "mesage"',
    '5:1 expected "}", got "struct"',
    '5:19 expected a number, bool, string, guid or date as a map key, got A',
    '6:1 expected "}", got "enum"',
    '6:17 X is 256, which does not fit byte (0 to 255)',
    '6:27 expected "=", got ";"',
    '6:36 W has the value 1, as Z does',
    '7:41 T has the number 1, as S does',
    '7:51 expected "struct" or "message", got "A"',
    '8:9 expected a uint32 or four ASCII characters as an opcode, got "ABC"',
    '8:17 a struct cannot have the decorator flags',
    '8:34 S is a branch of U, and cannot be used outside it',
    '8:40 a struct field cannot have the decorator deprecated',
    '9:8 Q can never end: a type in it holds itself',
    '9:26 R can never end: a type in it holds itself',
    '10:17 expected an integer from -32768 to 32767 (int16), got 40000',
    '11:17 expected a struct, message or union, got E',
    '11:34 V mixes numbered functions with Tempo methods',
  ]);
});

test.each([
  ['message M { 1 -> bool a; 3 -> bool b; }', 'the index 3 leaves a gap: M has 2 fields'],
  ['@opcode(0x44414552) struct A {} [opcode("READ")] struct B {}', 'B has the same opcode as A'],
  ['@depreciated("x") struct A {}', 'there is no decorator "depreciated"'],
  ['@deprecated struct A {}', 'expected a reason'],
  ['struct A { bool[3] b; }', 'expected "]", got "3"'],
  ['struct A { bool map; }', 'expected a field name, got "map"'],
  ['const string S = 5;', 'expected a string in quotes'],
  ['const bool B = 1;', 'expected true or false'],
  ['const string S = "${MISSING}";', 'the environment variable "MISSING" is not set'],
  ['enum E { A = 1 << 9999999999; }', 'leaves the range of every integer type'],
  ['service S { 1 -> void a(); 1 -> void b(); }', 'b has the id 1, as a does'],
  ['service S { 0 -> void a(); }', 'expected an opcode from 1 to 65535'],
  ['import "nowhere.bop"', 'cannot find "nowhere.bop"'],
  [`struct A { bool${'[]'.repeat(50_000)} b; }`, 'nested more than 200 deep'],
])('refusal %#', async (text, message) => {
  expect(await faultsOf(bebopEntry, { text })).toEqual([expect.stringContaining(message)]);
});

test('reads constants, with variables from the environment', async () => {
  const { schema } = await loadContract(bebopEntry, { path: fixture('bebop/station.bop') });
  expect(schema.constants.map(({ value }) => value)).toEqual([
    256,
    -40,
    Infinity,
    true,
    'Acme "Weather" Ltd',
    'e215a946-b26f-4567-a276-13136f0a1708',
  ]);
  const set = await load("const int32 N = ${N}; const string S = 'it''s ${N}'; const float64 F = -1e-3;", {
    env: { N: '12' },
  });
  expect(set.schema.constants.map(({ value }) => value)).toEqual([12, "it's 12", -0.001]);
});

test('imports each file once, from beside the importer or from -I', async () => {
  const folder = tempFolder({
    'a.bop': 'import "sub/b.bop"\nimport "c.bop"\nstruct A { B b; C c; }',
    'sub/b.bop': 'import "../a.bop"\nstruct B { byte x; }',
    'lib/c.bop': 'struct C { byte y; }',
  });
  const contract = await loadContract(bebopEntry, { path: join(folder, 'a.bop'), includes: [join(folder, 'lib')] });
  expect(decode(contract, 'A', '0102')).toBe('{"b":{"x":1},"c":{"y":2}}');
});

test('documents with comments and decorators, and never sends a deprecated field', async () => {
  const contract = await load(
    '/** Set-up. */\n@opcode(fourcc: "READ")\nmessage M {\n@deprecated("gone")\n1 -> byte old; 2 -> byte now; }',
  );
  const { doc, fields } = typeOf(contract, 'M');
  expect([doc, fields[0].doc]).toEqual(['Set-up.\nOpcode: 0x44414552', 'Deprecated: gone (never sent)']);
  expect(encode(contract, 'M', '{old: 1, now: 2}')).toBe('03000000020200');
});

test.each([
  ['standard', '2024-02-29T12:34:56.7890001Z', '517c5dd62239dc08'],
  ['standard', '0001-01-01T00:00:00.001Z', '1027000000000000'],
  ['go', '1970-01-01T00:00:01.000Z', '8096980000000000'],
  ['go', '2024-02-29T12:34:56.789Z', '50fca7de2cb93c00'],
  ['go', '1969-12-31T23:59:59.9999999Z', 'ffffffffffffffff'],
  ['go', '0001-01-01T00:00:00.000Z', '0000000000000000'],
])('a %s date of %s is %s', async (style, date, hex) => {
  const contract = await load('struct S { date at; }', { 'bebop-dates': style });
  expect(encode(contract, 'S', `{at: "${date}"}`)).toBe(hex);
  expect(decode(contract, 'S', hex)).toBe(`{"at":"${date}"}`);
});

test('refuses a date that the wire cannot hold', async () => {
  const contract = await load('struct S { date at; }');
  expect(() => encode(contract, 'S', '{at: "0000-12-31"}')).toThrow('at: expected a time from 0001-01-01');
  expect(() => encode(contract, 'S', '{at: "2024-01-01T00:00:00.00000001Z"}')).toThrow('at most 7 digits');
});

test("the quick calendar agrees with JavaScript's", () => {
  const times = [];
  for (let time = Date.parse('0000-01-01T00:00:00Z'); time < Date.UTC(10_000, 0); time += 9_876_543_211)
    times.push(time);
  for (const year of [1900, 2000, 2024]) times.push(Date.UTC(year, 2) - 1, Date.UTC(year, 2));
  const isWrong = (time) =>
    formatMilliseconds(time) !== new Date(time).toISOString() || parseMilliseconds(formatMilliseconds(time)) !== time;
  expect(times.filter(isWrong)).toEqual([]);
});

test('with services of both kinds, the flag or else the URL chooses the protocol', async () => {
  const text = 'struct E {} service Old { 1 -> void a(); } service New { b(E): E; }';
  const usable = async (settings) => {
    const contract = await load(text, settings);
    return [
      (await contract.protocol()).name,
      ...allFunctions(contract.schema).flatMap((fn) => (fn.unusable ? [] : fn.name)),
    ];
  };
  expect(await usable({ url: 'https://localhost' })).toEqual(['tempo', 'b']);
  expect(await usable({ url: '/dev/ttyACM0' })).toEqual(['datagram', 'serviceName', 'a']);
  expect(await usable({ protocol: 'tempo' })).toEqual(['tempo', 'b']);
  expect(await (await load('struct E {}')).protocol()).toBeUndefined();
});

test('lists a function with a recursive type, but as one that cannot be called', async () => {
  const { schema } = await load('message Tree { 1 -> Tree[] kids; } service S { 1 -> Tree get(); }');
  expect(allFunctions(schema)[1].unusable).toContain('has no signature');
});
