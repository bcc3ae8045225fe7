import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { protobufEntry } from '../../../src/dialects/protobuf/entry.ts';
import { RpccError } from '../../../src/model/errors.ts';
import { encode, faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { fixture, tempFolder } from '../../support/rpcc.ts';

const P3 = 'syntax = "proto3";\n';
const load = (text) => loadContract(protobufEntry, { text });
const faults = (text) => faultsOf(protobufEntry, { text });

test('takes a package and an import after a definition', async () => {
  const { schema } = await load(
    `${P3}message A { z.y.B b = 1; } package z.y; import "google/protobuf/empty.proto"; message B {}`,
  );
  expect(schema.types.map(({ name }) => name)).toEqual(expect.arrayContaining(['z.y.A', 'z.y.B']));
  expect(await faults(`${P3}package a; package b;`)).not.toEqual([]);
});

test('reports all faults of a file in one run, each at its token', async () => {
  const text = `${P3}message A {
  int32 a = ;
  Missing b = 2;
  int32 c = 2;
  required int32 d = 4;
  int32 e = 5
}
enum E { ONE = 1; }`;
  expect(await faults(text)).toEqual([
    '3:13 expected an integer, got ";"',
    '4:3 there is no type Missing',
    '5:9 c has the number 2, as b does',
    '6:3 proto3 has no required fields',
    '8:1 expected ";", got "}"',
    '9:16 expected 0 as the first value of an open enum, got 1',
  ]);
});

test.each([
  ['message A { int32 a = 0; }', '2:23 expected a field number from 1 to 536870911, got 0'],
  ['message A { int32 a = 19000; }', '2:23 the numbers 19000 to 19999 are kept for protobuf itself'],
  ['message A { int32 a = 7; reserved 5 to max; }', '2:23 the number 7 is reserved'],
  ['message A { reserved "a"; int32 a = 1; }', '2:33 the name a is reserved'],
  ['message A { int32 a = 1; bool a = 2; }', '2:31 a is declared twice'],
  ['message A {} enum A { Z = 0; }', '2:19 A is declared twice'],
  ['message A { map<float, int32> a = 1; }', '2:17 expected an integer type, bool or string as the key, got "float"'],
  ['message A { int32 a = 1 [default = 3]; }', '2:19 this field cannot have a default'],
  ['enum E { A = 0; B = 0; }', '2:17 B has the same value as A, and allow_alias is not set'],
  ['enum E { A = 0; B = 2147483648; }', '2:21 expected a value of 32 bits, got 2147483648'],
  ['message A {} service S { rpc F(int32) returns (A); }', '2:32 expected a message, got int32'],
  ['message A { message B {} } message C { B b = 1; }', '2:40 there is no type B'],
  ['message A {} extend A { int32 x = 5; }', '2:35 A does not allow an extension with the number 5'],
  ['message A { int32 a = 1;', '2:25 expected "}", got the end of the file'],
  ['import "gone.proto"; message A { Gone a = 1; }', '2:8 cannot find "gone.proto" in .'],
])('refuses case %#', async (text, fault) => {
  expect(await faults(P3 + text)).toEqual([fault]);
});

test('keeps docs, exact defaults, oneofs and the names that JavaScript has a use for', async () => {
  const contract = await load(`
    // A thing.
    message constructor {
      required int32 __proto__ = 1; // Trails.
      optional uint64 big = 2 [default = 18446744073709551615];
      oneof pick { bool yes = 010; }
    }`);
  expect(typeOf(contract, 'constructor')).toMatchObject({
    doc: 'A thing.',
    identity: 'id',
    fields: [
      { name: '__proto__', doc: 'Trails.', omissible: false },
      { name: 'big', default: 18446744073709551615n, omissible: true },
      { name: 'yes', id: 8, oneof: 'pick' },
    ],
  });
  expect(encode(contract, 'constructor', '{"__proto__": 5}')).toBe('0805');
});

test('finds the innermost type of a name', async () => {
  const contract = await load(
    `${P3}package a.b; message T {} message M { message T {} T x = 1; b.T y = 2; .a.b.T z = 3; }`,
  );
  expect(typeOf(contract, 'a.b.M').fields.map(({ type }) => type.name)).toEqual(['a.b.M.T', 'a.b.T', 'a.b.T']);
});

test.each([
  ['import', 'a.T'],
  ['import public', 'a.b.T'],
])('behind an imported file, the type of an %s resolves as for protoc', async (statement, name) => {
  const folder = tempFolder({
    'main.proto': `${P3}package a.b; import "near.proto"; message M { T t = 1; }`,
    'near.proto': `${P3}package a; ${statement} "far.proto"; message T {}`,
    'far.proto': `${P3}package a.b; message T {}`,
  });
  const contract = await loadContract(protobufEntry, { path: join(folder, 'main.proto') });
  expect(typeOf(contract, 'a.b.M').fields[0].type.name).toBe(name);
});

test('of two extensions with one number, only those of one file are an error', async () => {
  const [message, first, second] = [
    'message M { extensions 5; }',
    'extend M { optional int32 a = 5; }',
    'extend M { optional bool b = 5; }',
  ];
  const folder = tempFolder({
    'main.proto': `import "other.proto"; import "m.proto"; ${first}`,
    'other.proto': `import "m.proto"; ${second}`,
    'm.proto': message,
  });
  const contract = await loadContract(protobufEntry, { path: join(folder, 'main.proto') });
  expect(contract.warnings).toMatchObject([{ message: 'b is left out of M, as a has the number 5 too' }]);
  expect(encode(contract, 'M', '{"[a]": 7}')).toBe('2807');
  expect(await faults([message, first, second].join('\n'))).toEqual(['3:26 b has the number 5, as a does']);
});

test('leaves out an extension of a MessageSet whose number no tag holds', async () => {
  const contract = await load(`message M { option message_set_wire_format = true; extensions 4 to max; }
    extend M { optional M far = 1000000000; }`);
  expect(contract.warnings).toMatchObject([{ message: 'far is left out of M, as no tag holds the number 1000000000' }]);
  expect(typeOf(contract, 'M').fields).toEqual([]);
});

test('finds imports through -I, and takes options that extend the descriptors', async () => {
  const folder = tempFolder({
    'app/main.proto': `${P3}import "sizes.proto"; import weak "absent.proto"; import "google/api/annotations.proto";
      message M { string s = 1 [(sizes).max_size = 8, (sizes) = { max_count: 2 }]; }
      service S { rpc F(M) returns (M) { option (google.api.http) = { get: "/v1/{s}" }; } }`,
    'lib/sizes.proto': `import "google/protobuf/descriptor.proto";
      message Sizes { optional int32 max_size = 1; optional int32 max_count = 2; }
      extend google.protobuf.FieldOptions { optional Sizes sizes = 1010; }`,
  });
  const { schema } = await loadContract(protobufEntry, {
    path: join(folder, 'app/main.proto'),
    includes: [join(folder, 'lib')],
  });
  expect(schema.types.filter(({ builtIn }) => !builtIn).map(({ name }) => name)).toEqual(['M', 'Sizes']);
});

test.each([
  ['any', 'Any', '{type_url: a}', '0a0161'],
  ['struct', 'Value', '{null_value: NULL_VALUE}', '0800'],
  ['field_mask', 'FieldMask', '{paths: [a]}', '0a0161'],
  ['api', 'Api', '{source_context: {file_name: a}}', '2a030a0161'],
  ['descriptor', 'FileDescriptorProto', '{public_dependency: [1]}', '5001'],
])('has google/protobuf/%s.proto', async (file, type, value, hex) => {
  expect(encode(await load(`import "google/protobuf/${file}.proto";`), `google.protobuf.${type}`, value)).toBe(hex);
});

test('hands the features of a file down to its fields', async () => {
  const contract = await load(`edition = "2024";
    option features.field_presence = IMPLICIT;
    option features.enum_type = CLOSED;
    export message M { int32 a = 1; int32 b = 2 [features.field_presence = LEGACY_REQUIRED]; reserved gone; }
    local enum E { ONE = 1; }`);
  expect(encode(contract, 'M', '{a: 0, b: 0}')).toBe('1000');
  expect(typeOf(contract, 'E').open).toBe(false);
});

test('recognises its language', () => {
  const texts = [P3, 'message A { optional int32 a = 1; }', 'message A { 1 -> int32 a; }'];
  expect(texts.map(protobufEntry.recognises)).toEqual([true, true, false]);
});

test('a mangled schema loads or is refused', async () => {
  const read = (name) => readFileSync(fixture(`protobuf/${name}.proto`), 'utf8').match(/\w+|\s+|./g);
  const files = ['sensor', 'boot2', 'pump2023'].map(read);
  const words = fc.constantFrom('', 'group', 'extend', 'option', 'max', 'null', ...new Set(files.flat()));
  const edits = fc.array(fc.tuple(fc.nat(), words), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...files), edits, async (file, changes) => {
    const pieces = [...file];
    for (const [at, word] of changes) pieces[at % pieces.length] = ` ${word} `;
    await load(pieces.join('')).catch((error) => expect(error).toBeInstanceOf(RpccError));
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
});

test.each([
  [String.raw`bytes a = 1 [default = "\001\xff\"é"]`, Uint8Array.of(1, 0xff, 0x22, 0xc3, 0xa9)],
  [String.raw`string a = 1 [default = "\u00e9\303\251" '\ud83d\ude00\U0001F600\n']`, 'éé😀😀\n'],
  ['E a = 1 [default = TRUE]', 'TRUE'],
  ['E a = 1 [deprecated = true, default = inf]', 'inf'],
  ['float a = 1 [default = -inf]', -Infinity],
  ['float a = 1 [default = 1e39]', Infinity],
  ['double a = 1 [default = - .5e1]', -5],
  ['sint32 a = 1 [default = -010]', -8],
  ['bool a = 1 [default = true]', true],
  ['int32 default = 1', undefined],
])('reads the default of %s as protoc does', async (field, expected) => {
  const contract = await load(`enum E { NO = 0; TRUE = 1; inf = 2; } message A { optional ${field}; }`);
  expect(typeOf(contract, 'A').fields[0].default).toEqual(expected);
});
