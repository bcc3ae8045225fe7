import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { zserioEntry } from '../../../../src/dialects/zserio/entry.ts';
import { RpccError } from '../../../../src/model/errors.ts';
import { allFunctions } from '../../../../src/model/schema.ts';
import { Spans } from '../../../../src/model/span.ts';
import { checkValue } from '../../../../src/values/check.ts';
import { formatJson } from '../../../../src/values/format-json.ts';
import { bytes, loadContract } from '../../../support/contract.ts';
import { httpServer } from '../../../support/http-server.ts';
import { cli, startCli } from '../../../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../../../support/rpcc.ts';

const TILES = { path: fixture('zswag/tiles.zs'), openapi: fixture('zswag/tiles.yaml') };
const FLAGS = `--schema ${TILES.path} --openapi ${TILES.openapi}`;
const base = new URL('http://host');
const tiles = await loadContract(zserioEntry, TILES);
const protocol = await tiles.protocol();
const get = (target, headers = []) => ({ method: 'GET', url: new URL(target, base), headers, body: bytes('') });

function write(contract, wire, name, data) {
  const fn = allFunctions(contract.schema).find((one) => one.name === name);
  return wire.writeRequest({ fn, values: [checkValue(fn.params, data)], base });
}

function read(wire, request, spans) {
  const { fn, values } = wire.readRequest(request, spans);
  return [fn.name, JSON.parse(formatJson(fn.params, values[0]))];
}

const targetOf = ({ url }) => url.pathname + url.search;

describe('the recorded requests, read as a server', () => {
  const cases = jsonLines(readFileSync(fixture('zswag/cases.jsonl'), 'utf8')).filter(({ http }) => http);
  test.each(cases)('$name', ({ call: [, name], data, http }) => {
    const request = { ...get(http.url, Object.entries(http.headers)), method: http.method, body: bytes(http.body) };
    const [found, values] = read(protocol, request);
    expect(found).toBe(name);
    // Fields that did not travel are zeros, so the two can only be compared by what they send.
    if (name !== 'countWidth') expect(write(tiles, protocol, name, values)).toEqual(write(tiles, protocol, name, data));
  });
});

test('whatever a text holds is escaped, and reads back', () => {
  const data = { text: 'a&b=c+ /?%41#', limit: 0 };
  const escaped = 'a%26b%3Dc%2B%20%2F%3F%2541%23';
  expect(targetOf(write(tiles, protocol, 'search', data))).toBe(`/maps/v1/search?limit=0&q=${escaped}`);
  expect(targetOf(write(tiles, protocol, 'searchPath', data))).toBe(`/maps/v1/search/${escaped}`);
  const texts = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => !/^\.\.?$/.test(text));
  const readsBack = (text, name) => {
    expect(read(protocol, write(tiles, protocol, name, { text, limit: 0 }))).toEqual([name, { text, limit: 0 }]);
  };
  fc.assert(fc.property(texts, fc.constantFrom('search', 'searchPath', 'searchCoded'), readsBack), { seed: 1 });
  expect(() => write(tiles, protocol, 'searchPath', { text: '..', limit: 0 })).toThrow('text: a path cannot hold ".."');
});

describe('a value in the path never changes the route', () => {
  async function pathFor(template, data, style = 'simple') {
    const text = 'struct Ask { string a; string b; string list[]; }; service S { Ask ask(Ask); Ask me(Ask); };';
    const parameters = [...template.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
      name,
      in: 'path',
      style,
      'x-zserio-request-part': name,
    }));
    const paths = { [template]: { get: { operationId: 'ask', parameters } }, '/u/me': { get: { operationId: 'me' } } };
    const folder = tempFolder({ api: JSON.stringify({ paths }) });
    const contract = await loadContract(zserioEntry, { text, openapi: `${folder}/api` });
    return write(contract, await contract.protocol(), 'ask', { a: '', b: '', list: [], ...data }).url.pathname;
  }

  test.each([
    ['/u/{a}/cache', {}, 'a: a path cannot hold ""'],
    ['/u/{a}', {}, 'a: a path cannot hold ""'],
    ['/{a}{b}/cache', {}, 'a: a path cannot hold ""'],
    ['/u/{a}.{b}/cache', {}, 'a: a path cannot hold ""'],
    ['/u/{a}.{b}/cache', { a: '.' }, 'a: a path cannot hold "."'],
    ['/u/{a}/cache', {}, 'a: a path cannot hold ""', 'label'],
    ['/u/{a}/cache', { a: '.' }, 'a: a path cannot hold "."', 'label'],
    ['/u/{list}/cache', { list: [''] }, 'list: a path cannot hold ""'],
    ['/u/{a}', { a: 'me' }, 'a: the path "/u/me" is that of the operation "me"'],
    ['/u/{list}/me', {}, 'list: the path "/u//me" is that of the operation "me"'],
  ])('%s with %j is refused', (template, data, message, style = 'simple') =>
    expect(pathFor(template, data, style)).rejects.toThrow(message),
  );

  test.each([
    ['/u/{a}', { a: 'you' }, '/u/you'],
    ['/u/{a}', { a: '%2e%2e' }, '/u/%252e%252e'],
    ['/u/{a}', { a: '..\\me' }, '/u/..%5Cme'],
    ['/u/{a}.bin', {}, '/u/.bin'],
    ['/u/{a}/cache', {}, '/u/;a=/cache', 'matrix'],
    ['/u/{list}/cache', {}, '/u//cache'],
    ['/u/{list}/cache', {}, '/u//cache', 'label'],
  ])('%s with %j is %s', (template, data, path, style = 'simple') =>
    expect(pathFor(template, data, style)).resolves.toBe(path),
  );
});

test.each([
  [0.0078125, '0.007812'],
  [0.0234375, '0.023438'],
  [-0, '-0.000000'],
  [1e21, '1000000000000000000000.000000'],
  [-Infinity, '-inf'],
])('the float %d is written as C writes it', (maxKm, text) => {
  expect(write(tiles, protocol, 'routeQuery', { stops: [], maxKm, departure: 0 }).url.searchParams.get('km')).toBe(
    text,
  );
});

test('spans show the text of each parameter, or the bits of a whole request', () => {
  const spans = new Spans();
  read(protocol, get('/maps/v1/search?limit=10&q=inn'), spans);
  expect(String(spans.unescaped)).toBe('inn10');
  expect(spans.list).toMatchObject([
    { name: 'text', start: 0, end: 24 },
    { name: 'limit', start: 24, end: 40, value: 10 },
  ]);
  const whole = new Spans();
  read(protocol, get('/maps/v1/blobhex/208481ad1e0580'), whole);
  expect(whole.list[0]).toMatchObject({ name: 'tileId', end: 32, value: 545554861 });
});

test('a malformed request names its parameter, and another path no function', () => {
  expect(() => protocol.readRequest(get('/maps/v1/search?limit=70000'))).toThrow(/in limit: expected .*65535/);
  expect(() => protocol.readRequest(get('/maps/v1/blob'))).toThrow('in requestData: expected the encoded request');
  expect(protocol.readRequest(get('/other/search'))).toBeUndefined();
  const paths = ['tiles/', 'hex/1/', 'blob/', 'areahex/.', 'matrixx/;ids=', 'corner?sw=', 'route?kmBits=', 'raw?b='];
  const survives = (path, text) => {
    try {
      protocol.readRequest(get(`/maps/v1/${path}${text}`), new Spans());
    } catch (error) {
      expect(error).toBeInstanceOf(RpccError);
    }
  };
  fc.assert(fc.property(fc.constantFrom(...paths), fc.string(), survives), { seed: 1, numRuns: 500 });
});

test('parts may be optional, chosen, parameterized, defaulted or in snake case', async () => {
  const text = `struct Row(uint8 n) { uint8 cells[n]; function uint8 size() { return n; } };
    union Pick { uint8 small; string wordy; };
    struct Ask { uint8 rowSize = 2; Row(rowSize) row; optional int8 extra; Pick pick; bytes raw; };
    service S { Ask ask(Ask); };`;
  const parts = { n: 'row_size', r: 'row', s: 'row.size', e: 'extra', p: 'pick.small', w: 'pick.wordy', b: 'raw' };
  const parameters = Object.entries(parts).map(([name, part]) => ({
    name,
    in: 'query',
    'x-zserio-request-part': part,
    schema: { format: 'hex' },
  }));
  const folder = tempFolder({ api: JSON.stringify({ paths: { '/a': { get: { operationId: 'ask', parameters } } } }) });
  const contract = await loadContract(zserioEntry, { text, openapi: `${folder}/api` });
  const wire = await contract.protocol();
  const data = { row: { cells: [1, 2] }, pick: { wordy: 'A' }, raw: 'ff' };
  const request = write(contract, wire, 'ask', data);
  expect(targetOf(request)).toBe('/a?b=ff&n=2&r=0102&s=2&w=41');
  expect(read(wire, request)).toEqual(['ask', { ...data, rowSize: 2, extra: null }]);
});

test('every method answers through the mock, with empty arrays and without credentials', async () => {
  for (const { name, params } of allFunctions(tiles.schema)) {
    const data = formatJson(params, tiles.zeroValue(params)).replace('""', '"a"');
    expect(await cli(`${FLAGS} --url mock: --trace TileService ${name} --data ${data}`), name).toMatchObject({
      status: 0,
    });
  }
});

test('the mock refuses a malformed request and an unknown path with their statuses', async () => {
  const mock = startCli(`${FLAGS} mock --listen http://127.0.0.1:0`);
  onTestFinished(() => mock.interrupt());
  const [url] = await mock.until(/http:\/\/[\d.:]+/);
  const replies = await Promise.all(
    ['search?limit=1', 'search?limit=x', 'nope'].map((path) => fetch(`${url}/maps/v1/${path}`)),
  );
  expect(replies.map(({ status }) => status)).toEqual([200, 400, 404]);
});

test('a float that loses digits is warned of', async () => {
  const { stderr } = await cli(`${FLAGS} --url mock: TileService routeQuery [] 0.12345678 0`);
  expect(stderr).toContain('km is sent as 0.123457');
});

describe('the document', () => {
  test('has all its faults located in one run', async () => {
    const cwd = tempFolder({
      'api.yaml': `security: [{Nope: []}]
paths:
  /a/{id}:
    get:
      operationId: getTile
      parameters:
      - {name: a, in: cookie, x-zserio-request-part: tileId}
      - {name: b, in: query, x-zserio-request-part: tileid2, schema: {format: int32}}
      - {name: c, in: header, x-zserio-request-part: layer, explode: true, style: label}
    post: {}`,
    });
    const { status, stderr } = await cli(`--schema ${TILES.path} --openapi api.yaml check`, { cwd });
    expect(status).toBe(2);
    const places = ['1:13', '3:3', '7:23', '8:53', '8:79', '9:70', '9:83', '10:11'];
    expect(stderr.match(/(?<=api.yaml:)\d+:\d+/g)).toEqual(places);
    expect(stderr).toContain('Did you mean tileId?');
  });

  test('is fetched only for a call, and its server is relative to it', async () => {
    const document = 'servers: [{url: /no}, {url: v2}]\npaths: {/s: {post: {operationId: status}}}';
    const { url, seen } = await httpServer(({ method }) => ({ body: method === 'GET' ? document : '\x09' }));
    const flags = `--schema ${TILES.path} --openapi ${url}/api/openapi.json --timeout 60s --json`;
    for (const line of ['list', 'check', 'TileService status --help']) await cli(`${flags} ${line}`);
    expect(seen).toEqual([]);
    expect((await cli(`${flags} --openapi-server 1 TileService status`)).stdout).toBe('{"n":9}\n');
    expect(seen.map((request) => request.url)).toEqual(['/api/openapi.json', '/api/v2/s']);
    expect((await cli(`${flags} --openapi-server 2 TileService status`)).stderr).toContain(
      'the document has 2 servers',
    );
    expect((await cli(`${flags} TileService basic`)).stderr).toContain('has no operation for tiles.TileService basic');
  });

  test('may be left out', async () => {
    const { url, seen } = await httpServer(() => ({ body: '\x09' }));
    await cli(`--schema ${TILES.path} --url ${url}/v1/ --timeout 60s TileService search a 1`);
    expect(seen).toMatchObject([{ method: 'POST', url: '/v1/search', body: '\x01a\x00\x01' }]);
  });
});
