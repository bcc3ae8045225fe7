import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Ledger } from '../../../src/conversation/ledger.ts';
import { bebopEntry } from '../../../src/dialects/bebop/entry.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { Spans } from '../../../src/model/span.ts';
import { toHex } from '../../../src/text/hex.ts';
import { zeroValue } from '../../../src/values/zero.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { fixture, jsonLines } from '../../support/rpcc.ts';

const GET = '16000000 01 0100 0000 9f84f3ac 0300 08000000 040000006e6f7065';

async function connect(settings = { path: fixture('bebop/kv_datagram.bop') }) {
  const contract = await loadContract(bebopEntry, settings);
  const protocol = await contract.protocol();
  const conversation = new Ledger();
  function read(from, hex, spans) {
    const input = bytes(`ee${hex}`);
    const reading = protocol.read(input, 1, input.length, { from, conversation, spans });
    if (reading.status === 'message') conversation.note(reading.message);
    return reading;
  }
  return { protocol, read, fn: (name) => allFunctions(contract.schema).find((fn) => fn.name === name) };
}

test('sends the opcodes and signatures that bebopc computes', async () => {
  const { protocol, fn } = await connect();
  const ids = jsonLines(readFileSync(fixture('bebop/ids.jsonl'), 'utf8')).filter((row) => row.protocol === 'datagram');
  const sent = ids
    .map(({ call }) => fn(call[1]))
    .map((called) =>
      Buffer.from(protocol.encode({ kind: 'request', from: 'client', fn: called, values: zeroValue(called.params) })),
    );
  expect(sent.map((request) => [request.readUInt16LE(13), request.readUInt32LE(9)])).toEqual(
    ids.map((row) => [row.opcode, row.signature]),
  );
});

test('numbers calls from 1 and skips 0', async () => {
  const { protocol } = await connect();
  expect([0, 65_534, 65_535].map(protocol.callId)).toEqual([1, 65_535, 1]);
});

test('pairs replies with their requests in any order', async () => {
  const { read } = await connect();
  read('client', GET);
  read('client', '0e000000 01 0200 0000 a2bb3b54 0000 00000000');
  expect(read('device', '0b000000 02 0200 05000000 0100000043').message.values).toEqual({ value: 'C' });
  expect(read('device', '0b000000 02 0100 05000000 0100000043').message.values).toEqual({ value: bytes('43') });
  expect(read('device', '07000000 02 0900 01000000 ff').message).toMatchObject({
    id: 9,
    values: { data: bytes('ff') },
  });
});

test('gives every byte a span', async () => {
  const spans = new Spans();
  (await connect()).read('client', GET, spans);
  expect(spans.list.map(({ name, start, end, value }) => `${start / 8}-${end / 8} ${name} ${value}`)).toEqual([
    '1-5 length 22',
    '5-6 kind Request',
    '6-8 id 1',
    '8-10 timeout 0',
    '10-14 signature 0xacf3849f',
    '14-16 opcode get',
    '16-20 size 8',
    '20-24 length 4',
    '24-28 key nope',
  ]);
});

test('waits at every cut of a datagram, and refuses noise from its first bytes', async () => {
  const { read } = await connect();
  const hex = toHex(bytes(GET));
  for (let cut = 0; cut < hex.length; cut += 2) expect(read('client', hex.slice(0, cut)).status).toBe('incomplete');
  expect(read('device', hex).status).toBe('noise');
  expect(read('device', toHex(Buffer.from('boot:'))).status).toBe('noise');
  expect(read('device', '00100000 02 0700 00000000').status).toBe('noise');
});

test('says what is wrong with a reply that it awaits', async () => {
  const { read } = await connect({ path: fixture('bebop/kv_datagram.bop'), 'max-message-size': 100 });
  read('client', GET);
  const fault = (hex) => read('device', hex).error.reason;
  expect(fault('0a000000 02 0100 04000000 01000000')).toBe('expected 1 byte, got the end');
  expect(fault('0a000000 02 0100 05000000')).toBe('expected a size of 4, as the length says, got 5');
  expect(fault('06010000 02 0100 00010000')).toBe('256 bytes pass the limit of 100');
});

test.each([
  [{ name: 'ApplicationError', code: 404, text: 'no' }, '0c000000 03 0100 94010000 02000000 6e6f'],
  [{ name: 'CallNotSupported' }, '02000000 fc 0100'],
  [{ name: 'UnknownCall' }, '02000000 fd 0100'],
  [{ name: 'InvalidSignature' }, '06000000 fe 0100 9f84f3ac'],
  [{ name: 'DecodeError', text: 'no' }, '08000000 ff 0100 02000000 6e6f'],
])('writes and reads the error %o', async (fault, hex) => {
  const { protocol, read, fn } = await connect();
  expect(protocol.encode({ kind: 'error', from: 'device', fn: fn('get'), id: 1, fault })).toEqual(bytes(hex));
  expect(read('device', hex).message).toMatchObject({ kind: 'error', id: 1, fault });
});

test.each([
  ['UnknownCall', '0e000000 01 0700 0000 d092e06b 6300 00000000'],
  ['InvalidSignature', '0e000000 01 0700 0000 00000000 0100 00000000'],
  ['DecodeError', '0f000000 01 0700 0000 d092e06b 0100 01000000 00'],
])('as the device, refuses a request with %s', async (name, hex) => {
  const { protocol, read } = await connect();
  expect(read('client', hex).status).toBe('damaged');
  expect(protocol.refuseUnknown(bytes(hex), 0, bytes(hex).length).message).toMatchObject({ id: 7, fault: { name } });
});

test('tells services apart by signature, and else by --bebop-service', async () => {
  const text = 'service A { 1 -> bool a(); } service B { 1 -> void b(); }';
  expect((await connect({ text })).read('client', '0e000000 01 0100 0000 d092e06b 0100 00000000').message.fn.name).toBe(
    'b',
  );
  const { protocol, read } = await connect({ text, 'bebop-service': 'B' });
  const { fn } = read('client', '0e000000 01 0100 0000 a2bb3b54 0000 00000000').message;
  expect(protocol.answerBuiltIn(fn, {})).toEqual([{ value: 'B' }]);
  await expect(connect({ text, 'bebop-service': 'C' })).rejects.toThrow('there is no service "C"');
});
