import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Ledger } from '../../../src/conversation/ledger.ts';
import { lotusEntry } from '../../../src/dialects/lotus/entry.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { Spans } from '../../../src/model/span.ts';
import { toSpacedHex } from '../../../src/text/hex.ts';
import { bytes, loadContract } from '../../support/contract.ts';

const text = `settings: {rx_buffer_size: 16}
services:
  - name: s
    functions:
      - {name: add, params: [{name: a, type: int8_t}, {name: b, type: int8_t}], returns: [{name: sum, type: int16_t}]}
      - {name: say, params: [{name: text, type: string}], returns: [{name: ok, type: bool}, {name: why, type: string}]}
      - {name: tag, params: &tag [{name: text, type: string_3}, {name: n, type: uint8_t}], returns: [{name: old, type: string_3}]}
      - {name: last, params: [{name: text, type: string_3}]}
    streams:
      - {name: down, origin: server, finite: true, params: [{name: n, type: uint8_t}]}
      - {name: up, origin: client, finite: true, params: *tag}
  - {name: three, id: 3, functions: [{name: f}]}
`;

async function speak(name = 'lotus') {
  const contract = await loadContract(lotusEntry, { text, protocol: name });
  const protocol = await contract.protocol();
  const fns = Object.fromEntries(allFunctions(contract.schema).map((fn) => [fn.name, fn]));
  const read = (from, hex, context = {}) =>
    protocol.read(bytes(hex), 0, bytes(hex).length, { from, conversation: new Ledger(), ...context });
  function encode(message) {
    const frame = protocol.encode(message);
    return frame && toSpacedHex(frame);
  }
  return { protocol, fns, read, encode };
}

const { protocol, fns, read, encode } = await speak();

test.for([
  ['04 00 00 03 07', { from: 'client', kind: 'request', fn: fns.add, values: { a: 3, b: 7 } }],
  ['04 00 00 0a 00', { from: 'device', kind: 'reply', fn: fns.add, values: { sum: 10 } }],
  ['04 00 01 ff 00', { from: 'client', kind: 'request', fn: fns.say, values: { text: '\udcff' } }],
  ['03 00 04 01', { from: 'client', kind: 'request', fn: fns.down, values: {} }],
  ['03 00 04 00', { from: 'client', kind: 'request', fn: fns.down, signal: 'stop' }],
  ['04 00 04 09 01', { from: 'device', kind: 'stream', fn: fns.down, values: { n: 9 }, final: true }],
  [
    '08 00 05 61 00 00 00 02 00',
    { from: 'client', kind: 'stream', fn: fns.up, values: { text: 'a', n: 2 }, final: false },
  ],
  ['02 00 05', { from: 'device', kind: 'stream', fn: fns.up, signal: 'stop' }],
])('%s is read and written, and is incomplete until its last byte', ([hex, message]) => {
  const { length } = bytes(hex);
  expect(encode(message)).toBe(hex);
  expect(read(message.from, `${hex} ff`)).toEqual({ status: 'message', message, end: length });
  for (let cut = 0; cut < length; cut++) expect(read(message.from, hex.slice(0, cut * 3)).status).toBe('incomplete');
});

test('the steps that LotusRPC has no frame for are no bytes', () => {
  for (const signal of ['start', 'end', 'stop']) {
    expect(encode({ from: 'client', kind: 'request', fn: fns.up, signal })).toBeUndefined();
  }
  expect(encode({ from: 'client', kind: 'request', fn: fns.add, signal: 'stop' })).toBeUndefined();
  expect(encode({ from: 'device', kind: 'reply', fn: fns.down, signal: 'end' })).toBeUndefined();
});

test('spans name the header, the fields and the end mark', () => {
  const spans = new Spans();
  read('device', '04 00 04 09 01', { spans });
  expect(spans.list.map(({ name, start, end, value }) => `${start / 8}-${end / 8} ${name} ${value}`)).toEqual([
    '0-1 size 4',
    '1-2 service s',
    '2-3 function down',
    '3-4 n 9',
    '4-5 final true',
  ]);
});

test.for(['00', '01 00', '05 07', '05 00 09'])('%s is noise at once', (hex) => {
  expect(read('device', hex)).toEqual({ status: 'noise' });
});

test.for([
  ['40 00 00', 'at byte 3: expected 2 bytes for s add, got a frame with 62'],
  ['03 00 00 0a', 'at byte 3, in sum: expected 2 bytes, got only 1 byte'],
  ['05 00 00 0a 00 00', 'at byte 5: expected the end, got 1 more byte'],
  ['40 00 01 02', 'at byte 3, in ok: expected 0 or 1, got 2'],
  ['40 00 01 01 00', 'at byte 5: expected the end, got 60 more bytes'],
  ['04 00 01 01 61', 'at byte 4, in why: expected text that ends in a NUL, got only 1 byte'],
  ['04 00 04 09 02', 'at byte 4, in final: expected 0 or 1, got 2'],
])('%s is damaged, without waiting for more', ([hex, message]) => {
  const { status, error, end } = read('device', hex);
  expect([status, error.message, error.incomplete, end]).toEqual(['damaged', message, false, bytes(hex).length]);
});

test.for(['lotus', 'lotus-0.10', 'lotus-0.9'])('in %s, no verdict changes when more bytes follow', async (name) => {
  const { protocol: wire } = await speak(name);
  const byte = fc.oneof(fc.nat(1), fc.nat(1), fc.nat(9), fc.constant(255));
  const frame = fc.tuple(fc.nat(11), fc.constantFrom(0, 0, 255), fc.nat(6), fc.array(byte, { minLength: 9 }));
  const isStable = (parts, from) => {
    const input = Uint8Array.from(parts.flat());
    const context = { from, conversation: new Ledger() };
    const verdicts = Array.from(input, (_, last) => wire.read(input, 0, last + 1, context).status);
    return /^(incomplete )*(?!incomplete)(\w+)( \2)*$/.test(verdicts.join(' '));
  };
  fc.assert(fc.property(frame, fc.constantFrom('client', 'device'), isStable), { seed: 1, numRuns: 3000 });
});

test('a request above rx_buffer_size, and a message above a frame, are refused', () => {
  const say = (length) =>
    encode({ from: 'client', kind: 'request', fn: fns.say, values: { text: 'x'.repeat(length) } });
  expect(bytes(say(12))).toHaveLength(16);
  expect(() => say(13)).toThrow("this request takes 17 bytes, but the device's rx_buffer_size is 16");
  const values = { ok: true, why: 'x'.repeat(252) };
  expect(() => encode({ from: 'device', kind: 'reply', fn: fns.say, values })).toThrow('a frame holds at most 256');
});

test('the filler for getting back in step is no service', () => {
  expect(protocol.resync).toEqual({ filler: 4, flood: 260, tries: 5 });
});

describe('errors', () => {
  const refusal = (hex, wire = protocol) => wire.refuseUnknown(bytes(hex), 0, bytes(hex).length);

  test('one names the call that it answers', () => {
    const { message } = read('device', '0a ff 00 01 00 01 00000000 00');
    expect(message).toMatchObject({ kind: 'error', fn: fns.say, values: { p1: 0, p2: 1 } });
    expect(message.fault.text).toBe('service 0 has no function or stream with id 1 (s say)');
  });

  test("one of the firmware's own keeps its text, and belongs to whatever call is open", () => {
    const hex = encode({ from: 'device', kind: 'error', fn: fns.say, fault: { name: 'Hot', code: 9, text: 'ow' } });
    expect(hex).toBe('0c ff 00 09 00 01 00 00 00 00 6f 77 00');
    const fault = { name: 'LrpcMetaError', code: 9, text: 'ow (p1 0, p2 1, p3 0)' };
    expect(read('device', hex).message).toMatchObject({ fn: undefined, fault });
  });

  test('they are messages to whoever listens to the error stream', () => {
    const conversation = new Ledger();
    conversation.note({ from: 'client', kind: 'request', fn: fns.error, values: {} });
    expect(read('device', '0a ff 00 01 00 01 00000000 00', { conversation }).message.kind).toBe('stream');
  });

  test('unknown calls are answered as a device answers them', async () => {
    expect(encode(refusal('02 28 07').message)).toBe('0a ff 00 00 28 07 00 00 00 00 00');
    expect(encode(refusal('03 00 09 01').message)).toBe('0a ff 00 01 00 09 00 00 00 00 00');
    expect(['03 00 09', '04 00 00', '00', '40'].map((hex) => refusal(hex).status)).toEqual([
      'incomplete',
      'noise',
      'noise',
      'noise',
    ]);
    const old = await speak('lotus-0.9');
    expect(old.encode(refusal('03 28 07', old.protocol).message)).toBe(`14 ff${' 00'.repeat(18)}`);
  });

  test('the error frame of 0.9 gives the wrong protocol away', () => {
    expect(read('device', `14 ff${'00'.repeat(18)}`).message.fault.hint).toContain('--protocol lotus-0.9');
  });
});

describe('string_N before 1.0', async () => {
  const old = await speak('lotus-0.9');

  test('is sent unpadded, and answered padded', () => {
    expect(old.encode({ from: 'client', kind: 'request', fn: old.fns.tag, values: { text: 'a', n: 7 } })).toBe(
      '06 00 02 61 00 07',
    );
    expect(old.encode({ from: 'device', kind: 'reply', fn: old.fns.tag, values: { old: 'a' } })).toBe(
      '07 00 02 61 00 00 00',
    );
  });

  test('is read from 0.9.0, which does not pad its replies', () => {
    expect(old.read('device', '05 00 02 61 00').message.values).toEqual({ old: 'a' });
  });

  test('may be padded by lrpcc only where the device reads the same', () => {
    expect(old.read('client', '07 00 03 61 00 00 00').message.values).toEqual({ text: 'a' });
    expect(old.read('client', '08 00 02 61 00 00 00 07').error.message).toContain('misreads what follows');
  });
});
