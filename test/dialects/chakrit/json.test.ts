import { describe, expect, test } from 'vitest';
import { chakritEntry } from '../../../src/dialects/chakrit/entry.ts';
import { serveHttp } from '../../../src/mock/serve-http.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { Spans } from '../../../src/model/span.ts';
import { decode, encode, loadContract } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';

const load = (text, settings) => loadContract(chakritEntry, { text, ...settings });
const read = async (type, json, settings) =>
  decode(await load(`type T { ${type} v }`, settings), 'T', Buffer.from(`{"v":${json}}`).toString('hex')).slice(5, -1);
const write = async (type, value) =>
  Buffer.from(encode(await load(`type T { ${type} v }`), 'T', `{"v":${value}}`), 'hex')
    .toString()
    .slice(5, -1);

describe('values', () => {
  test.each([
    ['time', '"2024-03-01T12:00:00.123Z"', '1709294400.123'],
    ['time', '"9999-12-31T23:59:59.123Z"', '253402300799.123'],
    ['list<time>', '["2024-03-01T12:00:10.000Z"]', '["2024-03-01T12:00:10Z"]'],
    ['map<long, unit>', '{"-9223372036854775808":{}}', '{"-9223372036854775808":{}}'],
    ['map<string, int>', '{"__proto__":1}', '{"__proto__":1}'],
    ['float', '-0.0', '-0'],
    ['Anything', '[18446744073709551616,{"a":null}]', '[18446744073709551616,{"a":null}]'],
  ])('a %s of %s travels as %s', async (type, value, json) => {
    expect([await write(type, value), await read(type, json)]).toEqual([json, value]);
  });

  test.each([
    ['time', '1709294400.1229999', '"2024-03-01T12:00:00.123Z"'],
    ['list<time>', '[ "2024-03-01T13:00:00+01:00" , null ]', '["2024-03-01T12:00:00.000Z","0001-01-01T00:00:00.000Z"]'],
    ['int', 'null', '0'],
    ['int', '1, "V": 2', '2'],
  ])('a %s of %s reads as %s', async (type, json, value) => expect(await read(type, json)).toBe(value));

  test.each([
    ['int', '1e2', 'at byte 5, in v: expected an integer of 64 bits, got 1e2'],
    ['long', '9223372036854775808', 'expected an integer of 64 bits'],
    ['float', '1e39', 'expected a number that fits a float'],
    ['data', '"AQ"', 'expected standard base64 with padding'],
    ['list<int>', '[1,]', 'in v[1]: expected an integer'],
    ['list<time>', '["2024-03-01"]', 'expected a time such as'],
    ['string', '"\\q"', 'expected a string with valid escapes'],
    ['Anything', '['.repeat(5000), 'nested more than 200 deep'],
    ['list<int>', '[1,2,3]', 'pass the limit of 2'],
  ])('a %s refuses %#', async (type, json, message) => {
    await expect(read(type, json, { 'max-list-length': 2 })).rejects.toThrow(message);
  });

  test.each([
    ['list<double>', '[1, "Infinity"]', 'v[1]: expected a finite number'],
    ['string', '"\\ud800"', 'got a lone surrogate'],
    ['map<bool, int>', '{"true":1}', 'JSON has no keys of type bool'],
  ])('a %s of %s is never sent', (type, value, message) => expect(write(type, value)).rejects.toThrow(message));
});

describe('exchanges', () => {
  const SCHEMA = 'type P { int x list<int> ys } rpc Get(int, string) P namespace rpc_ { rpc Get() unit }';

  async function answerOf(status, body, spans) {
    const contract = await load(SCHEMA);
    const reader = (await contract.protocol()).readResponse(allFunctions(contract.schema)[0], { status }, spans);
    for (const byte of Buffer.from(body)) reader.push(Uint8Array.of(byte));
    return reader.end()[0];
  }

  test.each([
    [200, '{"returns":[null],"error":"pump offline"}', { name: 'HandlerError', text: 'pump offline' }],
    [400, '{"error":"bad","returns":null}', { name: 'BadRequest', text: 'bad' }],
    [502, '<h1>Bad Gateway</h1>\n', { code: 502, text: '<h1>Bad Gateway</h1>' }],
  ])('status %i with %j is an error', async (status, body, fault) => {
    expect(await answerOf(status, body)).toMatchObject({ kind: 'error', fault });
  });

  test.each(['', '{}', '{"error":null,"returns":[]}', '{"error":null,"returns":[{}]} x', '<html>'])(
    'status 200 with %j is malformed',
    (body) => expect(answerOf(200, body)).rejects.toMatchObject({ code: 'decode' }),
  );

  test('the spans cover the whole body', async () => {
    const spans = new Spans();
    const body = '{"error":null,"returns":[{"x":1,"new":2,"ys":[]}]}';
    await answerOf(200, body, spans);
    const leaves = spans.list.filter(({ role }) => role !== 'group');
    expect(leaves.map(({ name, start, end }) => `${name} ${body.slice(start / 8, end / 8)}`)).toEqual([
      'error {"error":null,',
      'x "returns":[{"x":1,',
      'new "new":2,',
      'empty "ys":[]}]}',
    ]);
  });

  test.each([
    ['/api/rpc/Get', '[5]\n', 200, '{"error":"Get {\\"arg0\\":5,\\"arg1\\":\\"\\"}","returns":null}'],
    ['/rpc/rpc/Get', '', 200, '{"error":"Get {}","returns":null}'],
    ['/rpc/Get', '', 400, expect.stringContaining('expected an array, got the end')],
    ['/rpc/get', '[]', 404, '404 page not found\n'],
  ])('the device answers %s %j with %i', async (path, body, status, answer) => {
    async function* device({ fn, input }) {
      for await (const values of input) {
        yield { kind: 'error', from: 'device', fn, fault: { name: `${fn.name} ${JSON.stringify(values)}` } };
      }
    }
    const handler = serveHttp(device, await (await load(SCHEMA)).protocol());
    const request = { method: 'POST', url: new URL(path, 'http://device'), headers: [], body: Buffer.from(body) };
    const response = await handler(request, new AbortController().signal);
    let text = '';
    for await (const chunk of response.body) text += chunk;
    expect([response.status, text]).toEqual([status, answer]);
  });

  test('the mock answers with a struct, not with null', async () => {
    const { stdout } = await cli('--schema fixtures/chakrit/greenhouse.rpc --url mock: --json PumpControl Status');
    expect(stdout).toBe('{"return":{"rpm":0}}\n');
  });
});
