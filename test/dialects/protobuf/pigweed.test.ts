import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Ledger } from '../../../src/conversation/ledger.ts';
import { protobufEntry } from '../../../src/dialects/protobuf/entry.ts';
import { withFraming } from '../../../src/framing/with-framing.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { toHex } from '../../../src/text/hex.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../../support/rpcc.ts';
import { scriptedDevice } from '../../support/scripted-device.ts';

const SCHEMA = fixture('protobuf/sensor.proto');
const CALLS = jsonLines(readFileSync(fixture('protobuf/cases.jsonl'), 'utf8')).filter(({ exchange }) => exchange);
const [{ send: READ }, { reply: READING }] = CALLS[0].exchange;

async function pigweed(settings = {}) {
  const contract = await loadContract(protobufEntry, { path: SCHEMA, ...settings });
  const protocol = withFraming(await contract.protocol(), settings, DEFAULT_LIMITS);
  const read = (hex, from, conversation = new Ledger()) =>
    protocol.read(bytes(hex), 0, hex.length / 2, { from, conversation });
  return {
    protocol,
    read,
    functions: contract.schema.services[0].functions,
    write: (message) => toHex(protocol.encode({ fn: contract.schema.services[0].functions[0], ...message })),
  };
}

const { protocol, read, write, functions } = await pigweed();
const [fn, ping] = functions;

test.each(CALLS)('the device reads what the real client sent in $name', ({ call, data, requests, exchange }) => {
  const sent = exchange.filter(({ send }) => send).map(({ send }) => read(send, 'client').message);
  expect(sent.map((message) => [message.fn.name, message.id])).toEqual(sent.map(() => [call[1], 1]));
  const values = sent.flatMap((message) => message.values ?? []);
  expect(values.map(({ sensor_id }) => sensor_id)).toEqual((requests ?? [data]).map(({ sensor_id }) => sensor_id));
  if (requests) expect([sent[0].signal, sent.at(-1).signal]).toEqual(['start', 'end']);
});

test('every status travels by its name', () => {
  expect(protocol.faults).toHaveLength(16);
  for (const fault of protocol.faults) {
    expect(read(write({ kind: 'error', from: 'device', fn, id: 1, fault }), 'device').message.fault).toEqual(fault);
  }
  expect(protocol.faults).toContainEqual({ name: 'UNAUTHENTICATED', code: 16 });
});

test('a stream is cancelled with status 1', () => {
  const stop = write({ kind: 'request', from: 'client', fn, id: 1, signal: 'stop' });
  expect(stop).toMatch(/^7ea503080410011d76253c4125da66785b30013801/);
  expect(read(stop, 'client').message.signal).toBe('stop');
});

test('the device refuses an unknown service as the real server does', async () => {
  const other = await loadContract(protobufEntry, { text: 'message M {} service Other { rpc F(M) returns (M); }' });
  const device = withFraming(await other.protocol(), {}, DEFAULT_LIMITS);
  const [{ send }, { reply }] = CALLS.find(({ name }) => name === 'pigweed-no-such-service').exchange;
  expect(toHex(device.encode(device.refuseUnknown(bytes(send), 0, send.length / 2).message))).toBe(reply);
});

test('frames for other addresses, other channels and other functions answer no call', async () => {
  const reply = { kind: 'reply', from: 'device', id: 1, values: {} };
  const far = await pigweed({ 'pigweed-address': 300 });
  expect(far.write(reply)).toMatch(/^7e580503/);
  expect(read(far.write(reply), 'device').status).toBe('noise');
  expect(read((await pigweed({ 'pigweed-channel': 2 })).write(reply), 'device').message.id).toBe('2/1');
  const conversation = new Ledger();
  conversation.note({ kind: 'request', from: 'client', fn: ping, id: 1 });
  expect(conversation.note(read(READING, 'device', conversation).message).verdict).toBe('unasked');
});

test('another framing carries the packet alone', async () => {
  const { write } = await pigweed({ framing: 'u8' });
  expect(write({ kind: 'request', from: 'client', values: { sensor_id: 7 } })).toBe(`12${READ.slice(6, -10)}`);
});

test('logs, plain text and a corrupted frame do not keep the reply from the caller', async () => {
  const log = write({ kind: 'event', from: 'device', values: { line: 'battery low\n' } });
  const device = await scriptedDevice('tcp', async (link) => {
    await link.expect(READ);
    link.print('booting\r\n');
    await link.write(log + READING.replace('ac41', 'ad41') + READING);
  });
  const run = await cli(`--schema ${SCHEMA} --url ${device.url} --timeout 30 --json Sensors Read 7`);
  expect(JSON.parse(run.stdout).value).toBe(21.5);
  expect(run.stderr).toMatch(/booting.*battery low.*expected the crc32 checksum 0x\w{8}, got 0xd55a899d/s);
});

test.each([0, 0xffffffff])('a reply with the call id %d answers no call', async (id) => {
  const device = await scriptedDevice('tcp', async (link) => {
    await link.expect(READ);
    await link.write(write({ kind: 'reply', from: 'device', id, values: { value: 1 } }) + READING);
  });
  const run = await cli(`--schema ${SCHEMA} --url ${device.url} --timeout 30 --json Sensors Read 7`);
  expect(JSON.parse(run.stdout).value).toBe(21.5);
  expect(run.stderr).toContain('unasked reply');
});

test('the mock takes all four kinds of call', async () => {
  const folder = tempFolder({
    'four.proto': `syntax = "proto3"; message N { optional int32 n = 1; }
      service S { rpc One(N) returns (N); rpc Down(N) returns (stream N);
        rpc Up(stream N) returns (N); rpc Both(stream N) returns (stream N); }`,
  });
  for (const call of ['One 1', 'Down 1', 'Up --data -', 'Both --data -']) {
    const words = `--schema ${join(folder, 'four.proto')} --url mock: --timeout 30 --json S ${call}`;
    expect(await cli(words, { input: '{"n":1}\n{"n":2}\n' })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^(\{\}\n)+$/),
      stderr: '',
    });
  }
});
