import { expect, test } from 'vitest';
import { protobufEntry } from '../../../src/dialects/protobuf/entry.ts';
import { findOption } from '../../../src/dialects/protobuf/language/options.ts';
import { parseProto } from '../../../src/dialects/protobuf/language/parser.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { Diagnostics } from '../../../src/syntax/diagnostics.ts';
import { decode, encode, faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { ILLEGAL, LEGAL } from '../../support/proto-texts.ts';

const load = (text, settings = {}) => loadContract(protobufEntry, { text, ...settings });
const faults = (text) => faultsOf(protobufEntry, { text });

function parse(text) {
  const diagnostics = new Diagnostics();
  const file = parseProto({ path: 'inline', text }, DEFAULT_LIMITS, diagnostics);
  diagnostics.throwIfErrors();
  return file;
}

test.each(Object.entries(LEGAL))('takes %s', async (_, [text, value, hex]) => {
  const contract = await load(text);
  expect(encode(contract, 'M', value)).toBe(hex);
  expect(encode(contract, 'M', decode(contract, 'M', hex))).toBe(hex);
});

test.each(ILLEGAL)('refuses %s', async (text, fault) => {
  expect(await faults(text)).toEqual([fault]);
});

test('of a group and another member of its oneof, the later one stays', async () => {
  const contract = await load(LEGAL['a group in a oneof'][0]);
  expect(decode(contract, 'M', '0b10050c 1801')).toBe('{"b":1}');
  expect(decode(contract, 'M', '1801 0b10050c')).toBe('{"g":{"a":5}}');
});

test('reads the next line after a missing semicolon', async () => {
  expect(await faults('message M {\n  optional int32 a = 1\n  optional Gone b = 2;\n}')).toEqual([
    '3:3 expected ";", got "optional"',
    '3:12 there is no type Gone',
  ]);
});

test.each([
  ['messages', `${'message A {'.repeat(5000)}${'}'.repeat(5000)}`, '1:2201'],
  ['groups', `message A {${'optional group G = 1 {'.repeat(5000)}${'}'.repeat(5001)}`, '1:4412'],
  ['values of options', `option (a) = ${'{ a '.repeat(5000)}{${'}'.repeat(5001)};`, '1:814'],
])('bounds the nesting of %s', async (_, text, place) => {
  expect(await faults(text)).toEqual([`${place} this is nested more than 200 deep`]);
});

test('at the highest --max-depth, running out of stack is an ordinary refusal', async () => {
  const text = `message A {${'oneof o { group G = 1 {'.repeat(5000)}${'}'.repeat(10_001)}`;
  await expect(load(text, { 'max-depth': 1000 })).rejects.toMatchObject({ exitStatus: 2 });
});

test('a low --max-depth refuses no schema that protoc takes', async () => {
  const { schema } = await load(LEGAL['messages 31 deep'][0], { 'max-depth': 2 });
  expect(schema.types).toHaveLength(31);
});

test('keeps options, and finds one however it is spelled', () => {
  const { options, definitions } = parse(`option (nanopb_fileopt).long_names = false;
    message M {
      option (nanopb_msgopt) = { msgid: 0x10 tags: ["a" "b", 'c'] [ext.more] < low: - 1 > };
      optional bytes a = 1 [(nanopb).max_size = 8];
      optional bytes b = 2 [(nanopb) = { type: FT_STATIC, max_size: 9 }];
    }`);
  const [message] = definitions;
  const sizes = message.fields.map((field) => findOption(field.options, '(nanopb)', 'max_size'));
  expect(sizes).toMatchObject([
    { kind: 'number', text: '8' },
    { kind: 'number', text: '9' },
  ]);
  expect(findOption(options, '(nanopb_fileopt)', 'long_names')).toMatchObject({ kind: 'name', text: 'false' });
  expect(findOption(options, '(nanopb_fileopt)', 'max_size')).toBeUndefined();
  expect(findOption(message.options, '(nanopb_msgopt)').fields).toMatchObject([
    { path: ['msgid'], value: { text: '0x10' } },
    { path: ['tags'], value: { bytes: Uint8Array.of(0x61, 0x62) } },
    { path: ['tags'], value: { bytes: Uint8Array.of(0x63) } },
    { path: ['(ext.more)'], value: { fields: [{ path: ['low'], value: { text: '-1' } }] } },
  ]);
});

test('keeps the comment above or behind each declaration', async () => {
  const contract = await load(`
    // Detached.

    /** A message,
     * in two lines. */
    message M {
      optional group G = 1 { // A group.
        optional E e = 1; ///< A field.
      }
      optional int32 bare = 2;
    }
    enum E { // An enum.
      // A value.
      A = 1; // Not this.
    }
    // A service.
    service S {
      rpc F(M) returns (M) { // A method.
        option deprecated = true;
      }
    }`);
  expect(typeOf(contract, 'M')).toMatchObject({
    doc: 'A message,\nin two lines.',
    fields: [{ doc: 'A group.', type: { doc: 'A group.', fields: [{ doc: 'A field.' }] } }, { doc: undefined }],
  });
  expect(typeOf(contract, 'E')).toMatchObject({ doc: 'An enum.', members: [{ doc: 'A value.' }] });
  expect(contract.schema.services).toMatchObject([{ doc: 'A service.', functions: [{ doc: 'A method.' }] }]);
});
