import { expect, test } from 'vitest';
import { bebopEntry } from '../../../src/dialects/bebop/entry.ts';
import { camelCase, pascalCase } from '../../../src/dialects/bebop/method-id.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { Spans } from '../../../src/model/span.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { fixture } from '../../support/rpcc.ts';

const contract = await loadContract(bebopEntry, { path: fixture('bebop/forecast_tempo.bop'), 'max-message-size': 100 });
const tempo = await contract.protocol();
const fn = (name) => allFunctions(contract.schema).find((candidate) => candidate.name === name);

const OK = { status: 200, headers: [['tempo-status', '0']] };
const FRAME = '000008 00 00 00000001 01000000 00009040 0d0a';
const END = '000000 00 01 00000001';
const SAMPLE = { seq: 1, celsius: 4.5 };

function respond(name, head, chunks, spans) {
  const reader = tempo.readResponse(fn(name), head, spans);
  return [...chunks.flatMap((chunk) => reader.push(chunk)), ...reader.end()];
}

test('re-cases names as bebopc does', () => {
  expect('ab API KVStore station_admin MY_API get_x_pos'.split(' ').map(pascalCase).join(' ')).toBe(
    'AB Api KVStore StationAdmin MyApi GetxPos',
  );
  expect(
    'go Ab ID GET2 GET_ALL GET HTTPGet get2nd total_v2x set_LED a_b x_ray'.split(' ').map(camelCase).join(' '),
  ).toBe('go Ab ID GET2 getAll get HTTPGet get2Nd totalV2X setLED a_b x_ray');
});

test('reads a long stream a byte at a time, with spans that index the whole body', () => {
  const body = bytes(FRAME.repeat(300) + END);
  const chunks = Array.from(body, (byte) => Uint8Array.of(byte));
  const spans = new Spans();
  for (const messages of [respond('watch', OK, chunks), respond('watch', OK, chunks, spans)]) {
    expect(messages.map(({ values, signal }) => values ?? signal)).toEqual([...Array(300).fill(SAMPLE), 'end']);
  }
  const leaves = spans.list.filter(({ role }) => role !== 'group');
  expect([...leaves.map(({ start }) => start), body.length * 8]).toEqual([0, ...leaves.map(({ end }) => end)]);
});

test.each([
  ['', 'at byte 19: expected the frame that ends the stream, got the end of the body'],
  ['000008 00', 'at byte 23: expected the rest of a frame'],
  [FRAME.replace('0d0a', '0a0a'), 'at byte 36: expected 0d 0a, got 0a 0a'],
  [`${END} 00`, "at byte 28: expected nothing after the stream's end"],
  ['000100 00 00 00000001', 'at byte 19: 256 bytes pass the limit of 100'],
])('gives the good messages of a stream before its fault %#', (rest, message) => {
  const reader = tempo.readResponse(fn('watch'), OK);
  expect(reader.push(bytes(FRAME + rest))).toMatchObject([{ values: SAMPLE }]);
  expect(() => reader.end()).toThrow(message);
});

test('judges a response by tempo-status, and takes none without it', () => {
  const denied = {
    status: 200,
    headers: [
      ['tempo-status', '7'],
      ['tempo-message', 'no'],
    ],
  };
  expect(respond('ping', denied, [])).toMatchObject([{ fault: { name: 'PERMISSION_DENIED', code: 7, text: 'no' } }]);
  expect(respond('ping', { status: 200, headers: [] }, [bytes('3c68')])).toMatchObject([
    { fault: { name: 'HTTP 200' } },
  ]);
  const json = { status: 200, headers: [...OK.headers, ['content-type', 'application/tempo+json']] };
  expect(() => respond('upload', json, [Buffer.from('null')])).toThrow('expected the content type');
});

test('as the server, reads a request by its id alone', () => {
  const request = { method: 'POST', url: new URL('http://localhost/any'), body: bytes(FRAME + END) };
  expect(tempo.readRequest({ ...request, headers: [['tempo-method', '3834167185']] })).toEqual({
    fn: fn('upload'),
    values: [SAMPLE],
  });
  expect(tempo.readRequest({ ...request, headers: [['tempo-method', '1']] })).toBeUndefined();
});

test('as the server, writes streams and errors', () => {
  const device = { from: 'device', fn: fn('watch') };
  const messages = [
    { ...device, kind: 'stream', values: SAMPLE },
    { ...device, kind: 'reply', signal: 'end' },
  ];
  expect(Buffer.concat(messages.map(tempo.writeBody))).toEqual(Buffer.from(bytes(FRAME + END)));
  expect(tempo.writeHead({ ...device, kind: 'error', fault: { name: 'UNAVAILABLE', text: 'é\r\n' } })).toEqual({
    status: 503,
    headers: [
      ['tempo-status', '14'],
      ['tempo-message', '%c3%a9%0d%0a'],
    ],
  });
  expect(tempo.writeHead({ from: 'device', kind: 'error', fault: tempo.notFound }).status).toBe(404);
});
