import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { protobufEntry } from '../../src/dialects/protobuf/entry.ts';
import { toHex } from '../../src/text/hex.ts';
import { bytes, loadContract, typeOf } from '../support/contract.ts';
import { ILLEGAL, LEGAL } from '../support/proto-texts.ts';
import { createRandom } from '../support/random-value.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool, pythonWith } from './install.ts';
import { messageText } from './protobuf-schemas.ts';

const MUTANTS = 2000;

let python;
let descriptors;

beforeAll(async () => {
  needTool('protoc', 'protobuf-compiler');
  python = join(pythonWith('protoc', ['grpcio-tools==1.85.1']), 'python');
  descriptors = await loadContract(protobufEntry, { text: 'import "google/protobuf/descriptor.proto";' });
});

/** Debian's protoc is older than the editions, so those go to the one in grpcio-tools. */
function protoc(cwd, text, words, input) {
  writeFileSync(join(cwd, 'm.proto'), text);
  const [command, ...first] = text.startsWith('edition') ? [python, '-m', 'grpc_tools.protoc'] : ['protoc'];
  return spawnSync(command, [...first, '-I.', ...words, 'm.proto'], { cwd, input });
}

/** Each field and enum value of a file, as protoc understands it. Undefined if protoc refuses the file. */
function outlineByProtoc(cwd, text) {
  if (protoc(cwd, text, ['-om.pb']).status !== 0) return undefined;
  const set = readFileSync(join(cwd, 'm.pb'));
  const codec = descriptors.codec(typeOf(descriptors, 'google.protobuf.FileDescriptorSet'));
  const [file] = codec.decode(set, 0, set.length).value.file;
  function linesOf({ message_type, nested_type = message_type ?? [], enum_type = [], field = [] }, scope) {
    const maps = nested_type.filter(({ options }) => options?.map_entry).map(({ name }) => `.${scope}${name}`);
    const typeText = ({ label, type, type_name: name = `.${type.slice('TYPE_'.length).toLowerCase()}` }) =>
      maps.includes(name) ? 'map' : name.slice(1) + (label === 'LABEL_REPEATED' ? '[]' : '');
    return [
      ...field.map((each) => `${scope}${each.name} = ${each.number} ${typeText(each)}`),
      ...enum_type.flatMap(({ name, value }) => value.map((each) => `${scope}${name}.${each.name} = ${each.number}`)),
      ...nested_type.flatMap((each) => (each.options?.map_entry ? [] : linesOf(each, `${scope}${each.name}.`))),
    ];
  }
  return linesOf(file, file.package ? `${file.package}.` : '').sort();
}

function outlineOf({ schema }) {
  const typeText = ({ kind, name, item }) => (kind === 'map' ? kind : item ? `${item.name}[]` : name);
  const linesOf = ({ name: scope, type: { fields = [], members = [] } }) => [
    ...fields.flatMap(({ name, id, type }) => (name[0] === '[' ? [] : `${scope}.${name} = ${id} ${typeText(type)}`)),
    ...members.map(({ name, value }) => `${scope}.${name} = ${value}`),
  ];
  return schema.types.flatMap((named) => (named.builtIn ? [] : linesOf(named))).sort();
}

test.each(Object.entries(LEGAL))('protoc reads and encodes %s alike', async (_, [text, , hex]) => {
  const cwd = tempFolder({});
  const contract = await loadContract(protobufEntry, { text });
  const type = typeOf(contract, 'M');
  const { value } = contract.codec(type).decode(bytes(hex), 0, hex.length / 2);
  const { stdout, stderr } = protoc(cwd, text, ['--encode=M'], messageText(type, value));
  expect(toHex(stdout), String(stderr)).toBe(hex);
  expect(outlineOf(contract)).toEqual(outlineByProtoc(cwd, text));
});

test.each(ILLEGAL)('protoc too refuses %s', (text) => {
  const { status, stderr } = protoc(tempFolder({}), text, ['-om.pb']);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/m\.proto:/)]);
});

test('whatever protoc makes of a mangled schema, rpcc makes of it too', async () => {
  const cwd = tempFolder({});
  const random = createRandom(1);
  const texts = Object.values(LEGAL).flatMap(([text]) => (text.startsWith('edition') ? [] : text));
  const files = texts.map((text) => text.match(/\w+|\s+|./gs));
  const words = ['', ...new Set(files.flat())];
  let accepted = 0;
  for (let round = 0; round < MUTANTS; round++) {
    const pieces = [...random.pick(files)];
    const at = random.below(pieces.length);
    pieces[at] = random.pick(words) + random.pick(['', ` ${pieces[at]}`]);
    const text = pieces.join('');
    const theirs = outlineByProtoc(cwd, text);
    if (!theirs) continue;
    accepted++;
    expect(await loadContract(protobufEntry, { text }).then(outlineOf, String), text).toEqual(theirs);
  }
  expect(accepted).toBeGreaterThan(MUTANTS / 20);
});
