import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { loadSchema } from '../../src/index.ts';
import { cli } from '../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const LAMP = {
  schema: fixture('plain/events.proto'),
  'request-type': 'Request',
  'reply-type': 'Response',
  'envelope-id': 'seq',
  framing: 'varint',
  timeout: 20,
};
const MATH = fixture('lotus/math.lrpc.yaml');
const ADDING = { handlers: { math: { add: ({ a, b }) => ({ sum: a + b }) } } };

async function closing(opening) {
  const opened = await opening;
  onTestFinished(() => opened.close());
  return opened;
}

test('a mock answers from handlers, and tells of each call', async () => {
  const schema = await loadSchema(MATH, { timeout: 20, 'version-check': false });
  const calls = [];
  const mock = await closing(schema.mock(undefined, {}, { ...ADDING, onCall: (...call) => calls.push(call) }));
  const device = await closing(schema.connect(mock.url));
  expect(await device.call('math add', { a: 3, b: 7 })).toEqual({ sum: 10 });
  expect(calls).toEqual([['math add', { a: 3, b: 7 }]]);
  expect(() => mock.emit('log')).toThrow('the lotus protocol has no event "log"');
});

test('a branch of the reply that answers no call is an event, to listen for and to await', async () => {
  const schema = await loadSchema(LAMP);
  const heard = [];
  const mock = await closing(schema.mock());
  const listeners = { onEvent: (...event) => heard.push(event), onText: (line) => heard.push(line) };
  const device = await closing(schema.connect(mock.url, {}, listeners));
  expect(await device.call('dim', { value: 9 })).toHaveProperty('answer');
  const events = device.stream('event');
  const next = events.next();
  setImmediate(() => mock.emit('event', { button: 2 }));
  expect([schema.events, (await next).value]).toEqual([['event'], { button: 2 }]);
  expect(heard).toEqual([['event', { button: 2 }], '{"event":{"button":2}}']);
  await events.return();
});

test("Pigweed's log is an event", async () => {
  const schema = await loadSchema(fixture('conversation/tokens.proto'), { protocol: 'pigweed', timeout: 20 });
  const heard = [];
  const mock = await closing(schema.mock());
  const device = await closing(schema.connect(mock.url, {}, { onEvent: (...event) => heard.push(event) }));
  await device.call('device first', {});
  mock.emit('log', { line: 'battery low' });
  await device.call('device first', {});
  expect(heard).toEqual([['log', { line: 'battery low' }]]);
});

test('a banner that comes before the first reply reaches onText', async () => {
  const board = await scriptedDevice('tcp', async (line) => {
    line.print('boot v2\r\n');
    await line.read(11).then(() => line.write('060000 0a000000'));
  });
  const lines = [];
  const schema = await loadSchema(MATH, { timeout: 20, 'version-check': false });
  const device = await closing(schema.connect(board.url, {}, { onText: (line) => lines.push(line) }));
  await device.call('math add', { a: 3, b: 7 });
  expect(lines).toEqual(['boot v2']);
});

test('a sniffer yields what passes its proxy, and records it', async () => {
  const record = `${tempFolder()}/run.pcapng`;
  const schema = await loadSchema(MATH, { timeout: 20, 'version-check': false });
  const mock = await closing(schema.mock(undefined, {}, ADDING));
  const sniffer = await schema.sniff(mock.url, { listen: 'tcp://127.0.0.1:0', record });
  await (await closing(schema.connect(sniffer.url))).call('math add', { a: 3, b: 7 });
  const frames = [];
  for await (const frame of sniffer) if (frames.push(frame) === 2) break;
  expect(frames).toMatchObject([
    { from: 'client', kind: 'request', function: 'math add', values: { a: 3, b: 7 } },
    { from: 'device', kind: 'reply', values: { sum: 10 }, request: 0, time: expect.any(Number) },
  ]);
  const { stdout } = await cli(`--schema ${MATH} decode --json --file ${record}`);
  expect(jsonLines(stdout).map(({ kind }) => kind)).toEqual(['request', 'reply']);
});

test('a sniffer that cannot open its port fails as it starts', async () => {
  await expect((await loadSchema(MATH)).sniff(`${tempFolder()}/none`)).rejects.toMatchObject({ code: 'connection' });
});

test.for([
  ['m.lrpc.yaml', '{name: m, services: [{name: s, functions: [{name: f}]}]}', 's f', {}],
  ['m.lrpc.yaml', '{name: m, services: [{name: s, functions: [{name: f}]}]}', 's f', { protocol: 'lotus-0.9' }],
  ['m.proto', 'syntax = "proto3"; message M {} service s { rpc f(M) returns (M); }', 's f', {}],
])('connect needs %s no more', async ([name, text, words, settings]) => {
  const path = `${tempFolder({ [name]: text })}/${name}`;
  const schema = await loadSchema(path, { timeout: 20 });
  rmSync(path);
  expect(await (await closing(schema.connect('mock:', settings))).call(words, {})).toEqual({});
});
