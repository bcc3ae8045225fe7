import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MapgetProtocol } from '../../../src/dialects/mapget/protocol.ts';
import { functionNamed } from '../../../src/dialects/mapget/schema.ts';
import { tileIdAt } from '../../../src/dialects/mapget/tile-id.ts';
import { DecodeError } from '../../../src/model/errors.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { Spans } from '../../../src/model/span.ts';
import { bytes } from '../../support/contract.ts';
import { httpServer } from '../../support/http-server.ts';
import { cli } from '../../support/in-process.ts';
import { fixture, jsonLines } from '../../support/rpcc.ts';

const recorded = (name) => jsonLines(readFileSync(fixture(`mapget/${name}.jsonl`), 'utf8'));
const rpcc = (line) => cli(`--dialect mapget --timeout 60s ${line}`);
const BINARY = recorded('binary-replies');
const LINES = recorded('cases').find(({ name }) => name === 'tiles-two');

function tilesReader(type, spans, limits = DEFAULT_LIMITS) {
  const head = { status: 200, headers: [['content-type', `application/${type}`]] };
  return new MapgetProtocol(limits).readResponse(functionNamed('tiles'), head, spans);
}

describe('tile ids', () => {
  test.each(recorded('tile-ids'))('classic at $lon, $lat, level $level', ({ lon, lat, level, id }) => {
    expect(tileIdAt(lon, lat, level, 'classic')).toBe(id);
  });

  test('packed', () => {
    expect(tileIdAt(11.575, 48.137, 13, 'packed')).toBe(545554684);
    expect(tileIdAt(-74.006, 40.713, 10, 'packed')).toBe(68467054);
    expect(tileIdAt(151.21, -33.87, 15, 'packed')).toBe(-1133516644);
    expect(tileIdAt(0, 90, 5, 'packed')).toBe(tileIdAt(0, 89.9, 5, 'packed'));
  });

  test.each([
    [0, 37443649732621],
    [2, 545554684],
  ])('a server of protocol %d is asked for %d', async (major, id) => {
    const sources = JSON.stringify([{ mapId: 'M', protocolVersion: { major } }]);
    const { url, seen } = await httpServer(({ method }) => ({ body: method === 'GET' ? sources : '' }));
    await rpcc(`--url ${url}/api tiles M L --lon 11.575 --lat 48.137 --level 13`);
    const body = `{"requests":[{"mapId":"M","layerId":"L","tileIds":[${id}]}]}`;
    expect(seen).toMatchObject([{ url: '/api/sources' }, { url: '/api/tiles', body }]);
  });
});

test.each([
  ['tiles M', 'expected a value for layerId'],
  ['tiles M L', 'expected a value for tileIds'],
  ['tiles M L --lon 1 --level 3', 'expected a value for lat'],
  ['tiles M L --lon 1 --lat 91 --level 3', 'lat: expected degrees from -90 to 90, got 91'],
  ['locate M T quayId', 'featureId: expected pairs'],
])('%s is refused before anything is sent', async (line, message) => {
  const { url, seen } = await httpServer(() => ({}));
  expect(await rpcc(`--url ${url} ${line}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(seen).toEqual([]);
});

test.each([
  ['sources', /Demo +│ Streets │ Features │ Street +│ 13/],
  ['tiles Demo Streets 1 -2', /tile +: 1\n.*tile +: -2\n/s],
  ['tiles Demo Streets --lon 11.575 --lat 48.137 --level 13', /tile +: 545554684/],
  ['locate Demo Street streetId 7', /1 +│ not found/],
  ['status', /cache-hits +: 0/],
  ['call config', /readOnly: true/],
  ['configure {} --json', /^\{\}\n$/],
  ['abort viewer --json', /^\{\}\n$/],
])('the mock answers %s', async (line, printed) => {
  expect(await rpcc(`--url mock: --trace ${line}`)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(printed),
  });
});

test('status comes from the page where there is no /status-data', async () => {
  const page = { headers: { 'content-type': 'text/html' }, body: '<h1>x</h1><pre>{"a": 1}</pre><pre>{"b": 2}</pre>' };
  const { url } = await httpServer((request) => (request.url === '/status' ? page : { status: 404 }));
  expect((await rpcc(`--url ${url} status --json`)).stdout).toBe('{"service":{"a":1},"cache":{"b":2}}\n');
});

test.each([
  [{ status: 400, body: '{"requestStatuses":[4,2]}' }, 'BadRequest (400): in request 2, there is no such map or layer'],
  [{ status: 500, headers: { EXCEPTION_WHAT: 'bad accept' } }, 'InternalServerError (500): bad accept'],
])('a refusal says why', async (reply, message) => {
  const { url } = await httpServer(() => reply);
  expect((await rpcc(`--url ${url} tiles M L 1`)).stderr).toContain(message);
});

test('the tiles before a broken line are printed, with every digit', async () => {
  const { url } = await httpServer(() => ({ body: '{"id":9223372036854775807}\n\n{"id":x}\n' }));
  expect(await rpcc(`--url ${url} tiles M L 1 --json`)).toMatchObject({
    status: 1,
    stdout: '{"id":9223372036854775807}\n',
    stderr: expect.stringContaining('malformed at byte 34'),
  });
});

test('a line without an end is bounded', () => {
  const reader = tilesReader('jsonl', undefined, { ...DEFAULT_LIMITS, 'max-message-size': 10 });
  expect(() => reader.push(Buffer.alloc(11, '['))).toThrow('passes the limit of 10 bytes');
});

describe.each([
  ['jsonl', LINES],
  ['binary', BINARY[0]],
])('a %s reply', (type, { response }) => {
  const body = bytes(response.body.repeat(6));

  test('reads alike in any chunks, and its spans cover it', () => {
    const whole = tilesReader(type);
    const spans = new Spans();
    const split = tilesReader(type, spans);
    const messages = [...body].flatMap((byte) => split.push(Uint8Array.of(byte)));
    expect([...messages, ...split.end()]).toEqual([...whole.push(body), ...whole.end()]);
    const leaves = spans.list.filter(({ role }) => role !== 'group');
    expect([...leaves.map(({ start }) => start), body.length * 8]).toEqual([0, ...leaves.map(({ end }) => end)]);
  });

  test('that is damaged gives messages or a DecodeError', () => {
    const survives = (at, byte) => {
      const reader = tilesReader(type, new Spans());
      try {
        reader.push(bytes(response.body).fill(byte, at, at + 1));
        reader.end();
      } catch (error) {
        expect(error).toBeInstanceOf(DecodeError);
      }
    };
    fc.assert(fc.property(fc.nat(600), fc.nat(255), survives), { seed: 1, numRuns: 300 });
  });
});

test.each(BINARY)('decode splits $name', async ({ response, results }) => {
  const { status, stdout } = await rpcc(`decode --json ${response.body}`);
  expect(status).toBe(0);
  expect(jsonLines(stdout).map(({ values }) => values)).toMatchObject(results.map(({ legalInfo, ...shown }) => shown));
});

test("decode reads another client's exchange, whatever keys it adds", async () => {
  const json = '{"requests":[{"mapId":"M","layerId":"L","tileIds":[1],"novel":1}],"responseType":"binary"}';
  const { body } = BINARY[0].response;
  const request = `POST /tiles HTTP/1.1\r\ncontent-length: ${json.length}\r\n\r\n${json}`;
  const head = `HTTP/1.1 200 OK\r\ncontent-type: application/binary\r\ncontent-length: ${body.length / 2}\r\n\r\n`;
  const lines = jsonLines((await rpcc(`decode --json ${Buffer.from(request + head).toString('hex')}${body}`)).stdout);
  expect(lines[0].values).toEqual({ requests: [{ mapId: 'M', layerId: 'L', tileIds: [1] }] });
  expect(lines.slice(1).map(({ values }) => values.type)).toEqual(BINARY[0].results.map(({ type }) => type));
});
