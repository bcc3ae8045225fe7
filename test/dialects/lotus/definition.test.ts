import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lotusEntry } from '../../../src/dialects/lotus/entry.ts';
import { allFunctions, functionLabel } from '../../../src/model/schema.ts';
import { faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { fixture } from '../../support/rpcc.ts';

const load = (text, options = {}) => loadContract(lotusEntry, { text, ...options });
const faults = (text, options = {}) => faultsOf(lotusEntry, { text, ...options });
const messages = async (text) => (await faults(text)).map((fault) => fault.replace(/^\S+ /, ''));
const SERVICE = 'services: [{name: s, functions: [{name: f}]}]';
const withFunction = (body) => `services: [{name: s, functions: [{name: f, ${body}}]}]`;
const withStream = (body) => `services: [{name: s, streams: [{name: t, ${body}}]}]`;
const idsOf = ({ schema }) =>
  allFunctions(schema)
    .filter((fn) => !fn.builtIn)
    .map((fn) => `${functionLabel(fn)} ${fn.service.id}.${fn.id}`);

test('every fault is reported in one run, each at its place', async () => {
  const text = `name: demo
settings: {rx_buffer_size: 2}
services:
  - name: math
    functions:
      - name: add
        parms: []
        returns: [{name: sum, type: int32}]
      - {name: add, id: 0}
enums:
  - {name: Switch, fields: [on]}
`;
  expect(await faults(text)).toEqual([
    '2:28 expected 3 or more as rx_buffer_size, got the number 2',
    '7:9 there is no key "parms" in this function',
    '8:37 there is no type "int32"',
    '9:16 there is already a function or stream named add',
    '9:25 add has the id 0, as add does',
    '11:29 expected a name, got the boolean true',
  ]);
});

test.for([
  ['', 'expected a mapping with name and services, got nothing'],
  ['{}', 'this definition has no name and no services'],
  ['name: x\nservices: []', 'this list is empty'],
  ['name: x\nservices: 3', 'expected a list as services, got the number 3'],
  ['services: [math]', 'expected a mapping as the service, got "math"'],
  ['services: [{name: s}]', 'this service has no functions or streams'],
  ['services: [{name: 1st, functions: [{name: f}]}]', 'expected a name, got "1st"'],
  ['services: [{name: s, id: 255, functions: [{name: f}]}]', 'expected 0 to 254 as id, got the number 255'],
  [
    'services: [{name: a, id: 254, functions: &f [{name: f}]}, {name: b, functions: *f}]',
    'b gets the id 255, but the highest is 254',
  ],
  ['services: [{name: s, functions: [{name: f, id: 255}, {name: g}]}]', 'g gets the id 256, but the highest is 255'],
  ['services: [{name: LrpcMeta, functions: [{name: f}]}]', 'the name LrpcMeta is reserved for the meta service'],
  ['services: [{name: s, functions: [{name: s_shim}]}]', 'the name s_shim is taken by the code generated for s'],
  [withFunction('params: []'), 'this list is empty'],
  [withFunction('params: [{name: a}]'), 'this parameter has no type'],
  [withFunction('params: [{name: a, type: string_0}]'), 'there is no type "string_0"'],
  [withFunction('params: [{name: a, type: "@Gone"}]'), 'there is no type "@Gone"'],
  [
    withFunction('params: [{name: a, type: bool, count: 0}]'),
    'expected "?" or a number of 1 or more as count, got the number 0',
  ],
  [withFunction('params: [{name: a, type: bool, count: 99999999999}]'), 'a is too large (the limit is 2000000)'],
  [withFunction('params: &v [{name: a, type: bool}], returns: *v'), 'there is already a parameter named a'],
  [
    withFunction('returns: [{name: a, type: bool}], returns_alias: a'),
    'there is already a parameter or return named a',
  ],
  [
    withFunction('params: [{name: a_b, type: bool}], returns: [{name: a, type: bool}, {name: b, type: bool}]'),
    'the name a_b is taken by the returns together, which have no returns_alias',
  ],
  [withStream('finite: true'), 'this stream has no origin'],
  [withStream('origin: device'), 'expected client or server as origin, got "device"'],
  [withStream('origin: client, finite: y'), 'expected true or false as finite, got "y"'],
  [
    withStream('origin: client, finite: on, params: [{name: final, type: bool}]'),
    'the name final is taken by the end mark of a finite stream',
  ],
  [`${SERVICE}\nname: s`, 'the name s is taken by the definition'],
  [
    `${SERVICE}\nconstants: [{name: s_shim, value: 1}]`,
    'the name s_shim is taken by the class generated for the service s',
  ],
  [`${SERVICE}\nconstants: [{name: c, value: [1]}]`, 'expected a number, a boolean or text as value, got a list'],
  [
    `${SERVICE}\nconstants: [{name: c, value: 11, cppType: bytearray}]`,
    'expected hex digits in quotes for a bytearray, got the number 11',
  ],
  [`${SERVICE}\nenums: [{name: E, fields: [A, {name: B, id: 0}]}]`, 'B has the id 0, as A does'],
  [`${SERVICE}\nstructs: [{name: S, fields: [{name: next, type: "@S", count: "?"}]}]`, 'next makes S hold itself'],
  [`${SERVICE}\nsettings: {version: 1.10}`, 'expected text as version, got the number 1.1'],
  [`${SERVICE}\nsettings: {}\nnamespace: n`, 'there is no key "namespace" in this definition'],
  [`${SERVICE}\nuser_settings: !!int x`, 'cannot read "x" with the tag "int"'],
])('refuses %j', async ([text, message]) => {
  expect(await messages(text)).toEqual([message]);
});

test('a long chain of structs is refused, and does not exhaust the stack', async () => {
  const structs = Array.from({ length: 1500 }, (_, n) => `- {name: S${n}, fields: [{name: f, type: "@S${n + 1}"}]}`);
  const text = `${SERVICE}\nstructs:\n${structs.join('\n')}\nenums: [{name: S1500, fields: [A]}]`;
  expect(await messages(text)).toContain('S0 is nested too deep (the limit is 200)');
});

test('ids count on from the item before, and the list written first is counted first', async () => {
  const text = `services:
  - {name: a, id: 017, streams: [{name: s, origin: client}], functions: [{name: f}, {name: g, id: 20}, {name: h}]}
  - {name: b, streams: [{name: s, origin: client}], functions: [{name: f}], functions_before_streams: yes}`;
  expect(idsOf(await load(text))).toEqual(['a s 15.0', 'a f 15.1', 'a g 15.20', 'a h 15.21', 'b f 16.0', 'b s 16.1']);
});

test('a missing name is taken from the file', async () => {
  expect((await load(SERVICE, { path: 'boards/pump.lrpc.yaml' })).schema.name).toBe('pump');
});

test('constants are typed as YAML 1.1 reads them', async () => {
  const values = ['1:30', '1e3', 'Off', 'n', '0xffffffffff', '2.5, cppType: string', '"AA bb", cppType: bytearray'];
  const { schema } = await load(`${SERVICE}\nconstants: [${values.map((it, n) => `{name: c${n}, value: ${it}}`)}]`);
  expect(schema.constants.map(({ type, value }) => [type.name, value])).toEqual([
    ['int32_t', 90],
    ['string', '1e3'],
    ['bool', false],
    ['string', 'n'],
    ['int64_t', 0xffffffffff],
    ['string', '2.5'],
    ['bytearray', Uint8Array.of(0xaa, 0xbb)],
  ]);
});

test('comments become docs, unless they are disabled YAML', async () => {
  const contract = await load(`${SERVICE}
enums:
  # How fast
  # it turns.
  - name: Speed
    fields:
      - Slow # a crawl
      # - name: Old
      - { name: Fast }
`);
  const { doc, members } = typeOf(contract, 'Speed');
  expect([doc, ...members.map((member) => member.doc)]).toEqual(['How fast it turns.', 'a crawl', undefined]);
});

test('what only lrpcc or LotusRPC 1.0 would refuse is a warning', async () => {
  const { warnings } = await load(`${withFunction('returns_alias: r')}\nenums: [{name: E, fields: [A]}]\nextra: 1`);
  expect(warnings.map(({ message }) => message)).toEqual([
    'there is no key "extra" in this definition, which LotusRPC 1.0 refuses',
    'there are no returns for this alias',
    'the enum E is never used',
  ]);
  expect((await load(`${SERVICE}\nname: s\nnamespace: old\nextra: 1`)).warnings).toHaveLength(1);
});

describe('the protocol', () => {
  test.for([
    [SERVICE, 'lotus'],
    [`${SERVICE}\nsettings: {namespace: n}`, 'lotus'],
    [`${SERVICE}\nnamespace: n`, 'lotus-0.9'],
    [`${SERVICE}\nembed_definition: false`, 'lotus-0.10'],
    [`${withFunction('returns: [{name: a, type: bytearray}]')}\nrx_buffer_size: 64`, 'lotus-0.10'],
  ])('of %j is %s', async ([text, name]) => {
    const protocol = await (await load(text)).protocol();
    expect(protocol.name).toBe(name);
    expect(protocol.checkVersion === undefined).toBe(name === 'lotus-0.9');
  });

  test('can be named', async () => {
    const contract = await load(SERVICE, { protocol: 'lotus-0.9' });
    expect((await contract.protocol()).hints.timeout).toContain('--protocol lotus if');
    expect(contract.schema.services.map(({ name }) => name)).toEqual(['s']);
  });
});

test.for(['math', 'motor', 'station', 'hash-anchors', 'hash-scalars', 'hash-text'])(
  'the text that a device embeds for %s loads like the original, and has its hash',
  async (name) => {
    const original = await loadContract(lotusEntry, { path: fixture(`lotus/${name}.lrpc.yaml`) });
    const saved = await loadContract(lotusEntry, { path: fixture(`lotus/dumps/${name}.txt`) });
    expect(idsOf(saved)).toEqual(idsOf(original));
    expect(await saved.hash()).toBe(await original.hash());
  },
);

test('definitions are told from other YAML', () => {
  expect(lotusEntry.recognises(readFileSync(fixture('lotus/math.lrpc.yaml'), 'utf8'))).toBe(true);
  expect(lotusEntry.recognises('openapi: 3.0.0\ninfo: {name: x}\npaths: {}')).toBe(false);
});
