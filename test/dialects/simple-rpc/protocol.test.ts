import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { Ledger } from '../../../src/conversation/ledger.ts';
import { simpleRpcEntry } from '../../../src/dialects/simple-rpc/entry.ts';
import { toHex } from '../../../src/text/hex.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';
import { fixture, jsonLines } from '../../support/rpcc.ts';
import { scriptedDevice } from '../../support/scripted-device.ts';

const KV = '--schema fixtures/simple-rpc/kv.rpc';
const MOTOR = '--schema fixtures/simple-rpc/motor.rpc';
const ADD = '07000000 00 afe1546a 01 02';

const kvProtocol = async () => (await loadContract(simpleRpcEntry, { path: fixture('simple-rpc/kv.rpc') })).protocol();

async function addAnswered(reply) {
  const { url } = await scriptedDevice('tcp', async (end) => {
    await end.expect(ADD);
    await end.write(reply);
  });
  return cli(`${KV} --url ${url} --timeout 30 --json Store add 1 2`);
}

test('says that error 2 means ids from another run', async () => {
  const { status, stderr } = await addAnswered('02000000 00 02');
  expect(status).toBe(1);
  expect(stderr).toMatch(/ENOENT \(2\).*another run of the generator/s);
});

test('passes over the reply to another call', async () => {
  expect(await addAnswered('03000000 05 00 09  03000000 00 00 03')).toMatchObject({ status: 0, stdout: '{"sum":3}\n' });
});

test('refuses a reply with more outputs than the schema has', async () => {
  const { status, stderr } = await addAnswered('04000000 00 00 03 04');
  expect(status).toBe(1);
  expect(stderr).toMatch('at byte 7: expected the end, got 1 more byte');
});

test('pairs pipelined replies with their requests, and tells who sent what', async () => {
  const dump = `${ADD} 05000000 01 95a6a068  02000000 01 00  03000000 00 00 03  02000000 07 10`;
  const { stdout } = await cli([...KV.split(' '), '--json', 'decode', dump]);
  expect(jsonLines(stdout).map((frame) => [frame.kind, frame.function])).toEqual([
    ['request', 'add'],
    ['request', 'ping'],
    ['reply', 'ping'],
    ['reply', 'add'],
    ['error', undefined],
  ]);
});

test.each(['tcp', 'udp'])('sends a udp function as one datagram, given a %s URL', async (scheme) => {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const arrival = once(socket, 'message');
  const result = await cli(`${MOTOR} --url ${scheme}://127.0.0.1:${socket.address().port} --json Motor heartbeat 7`);
  expect(result).toMatchObject({ status: 0, stdout: '{}\n' });
  expect(toHex((await arrival)[0])).toBe('08000000ceb9b56d07000000');
});

test('sends a udp function with an xid over any other link, and does not wait', async () => {
  const device = await scriptedDevice('ws', (end) => end.read(13));
  expect(await cli(`${MOTOR} --url ${device.url} Motor heartbeat 7`)).toMatchObject({ status: 0 });
  await device.finished;
  expect(device.received).toBe('0900000000ceb9b56d07000000');
});

test('sends no ordinary function over UDP', async () => {
  const { status, stderr } = await cli(`${MOTOR} --url udp://127.0.0.1:8848 encode Motor getPosition 1`);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Motor getPosition is not a udp function')]);
});

test('waits for the whole of a packet, wherever it is cut', async () => {
  const protocol = await kvProtocol();
  const packet = bytes(ADD);
  const context = { from: 'client', conversation: new Ledger() };
  const statuses = [...packet.keys()].map((end) => protocol.read(packet, 0, end, context).status);
  expect(new Set(statuses)).toEqual(new Set(['incomplete']));
  expect(protocol.read(packet, 0, packet.length, context).message.values).toEqual({ a: 1, b: 2 });
});

test.each([
  ['an unknown id', '05000000 09 11111111', '020000000902'],
  ['a packet that ends before its id', '03000000 09 1111', '020000000916'],
])('as the device, refuses %s', async (_, hex, answer) => {
  const protocol = await kvProtocol();
  const request = bytes(hex);
  expect(toHex(protocol.encode(protocol.refuseUnknown(request, 0, request.length).message))).toBe(answer);
});
