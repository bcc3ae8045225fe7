import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CredentialFilter } from '../../../src/capture/http/credentials.ts';
import { DIALECTS } from '../../../src/dialects/table.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';
import { fixture } from '../../support/rpcc.ts';
import { chunkSizes, dissect, rechunk, startDissector } from '../dissect.ts';

const path = fixture('bebop/forecast_tempo.bop');
const tempo = await (
  await loadContract(
    DIALECTS.find(({ name }) => name === 'bebop'),
    { path },
  )
).protocol();

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const sized = (head, body) => join(`${head}Content-Length: ${body.length}\r\n\r\n`, body);
const piece = (body) => join(`${body.length.toString(16)}\r\n`, body, '\r\n');
const post = (id, hex, more = '') =>
  sized(`POST /?api_key=k3y&v=1 HTTP/1.1\r\nTempo-Method: ${id}\r\n${more}`, bytes(hex));
const OK = 'HTTP/1.1 200 OK\r\ntempo-status: 0\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const UPTIME = post(77183142, '', 'Authorization: Bearer s3cret\r\n');
const TOTAL = bytes('80510100');
const WATCH = post(1269091384, '02');
const SAMPLE = bytes('00000800000000000101000000000090400d0a');
const END = bytes('000000000100000001');

const contents = (lines) =>
  lines.map(({ kind, values, signal, problem }) => [kind, values ?? signal ?? problem?.reason]);
const read = async (...parts) => contents(await dissect(tempo, [{ bytes: join(...parts) }]));

test.each([
  ['a length', sized(OK, TOTAL)],
  ['chunks and trailers', join(CHUNKED, piece(TOTAL.subarray(0, 1)), piece(TOTAL.subarray(1)), '0\r\nx: y\r\n\r\n')],
  ['gzip', sized(`${OK}Content-Encoding: gzip\r\n`, gzipSync(TOTAL))],
  ['no end but the close', join(`${OK}\r\n`, TOTAL)],
  ['an interim response before it', join('HTTP/1.1 100 Continue\r\n\r\n', sized(OK, TOTAL))],
])('reads a response with %s', async (_, response) => {
  expect(await read(UPTIME, response)).toEqual([
    ['request', {}],
    ['reply', { count: 86400 }],
  ]);
});

test('gives each message of a stream as its chunk arrives', async () => {
  const { dissector, lines } = await startDissector(tempo);
  dissector.push({ bytes: join(WATCH, CHUNKED, piece(SAMPLE)) });
  expect(contents(lines())).toEqual([
    ['request', { hours: 2 }],
    ['stream', { seq: 1, celsius: 4.5 }],
  ]);
  dissector.push({ bytes: join(piece(END), '0\r\n\r\n') });
  expect(contents(lines())).toEqual([['reply', 'end']]);
});

test('goes on after an exchange that is no call', async () => {
  expect(await read('GET /favicon.ico HTTP/1.1\r\n\r\n', sized('HTTP/1.1 404 No\r\n', 'gone'), UPTIME)).toEqual([
    ['junk', 'the schema has no function at GET "/favicon.ico"'],
    ['junk', 'this response (404) follows no request that could be read'],
    ['request', {}],
  ]);
});

test('refuses a cut body, and one that unpacks beyond the limit', async () => {
  expect((await read(UPTIME, sized(OK, TOTAL).subarray(0, -1)))[1]).toEqual([
    'junk',
    'expected a body of 4 bytes, got the end',
  ]);
  const bomb = join(UPTIME, sized(`${OK}Content-Encoding: gzip\r\n`, gzipSync(Buffer.alloc(5000))));
  const lines = await dissect(tempo, [{ bytes: bomb }], { ...DEFAULT_LIMITS, 'max-unpacked-size': 1000 });
  expect(lines[1].problem.reason).toBe('the body unpacks to more than 1000 bytes');
});

test('any chunking gives the same frames, which hold every byte once', async () => {
  const whole = fc.constantFrom(UPTIME, WATCH, sized(OK, TOTAL), join(CHUNKED, piece(SAMPLE), piece(END), '0\r\n\r\n'));
  const cut = fc.tuple(whole, fc.nat(120)).map(([part, length]) => part.subarray(0, length));
  const traffic = fc.array(fc.oneof(whole, whole, cut, fc.uint8Array()), { maxLength: 6 });
  const property = fc.asyncProperty(traffic, chunkSizes, async (parts, sizes) => {
    const chunks = [{ bytes: join(...parts) }];
    const lines = await dissect(tempo, chunks);
    expect(await dissect(tempo, rechunk(chunks, sizes))).toEqual(lines);
    expect(lines.reduce((sum, { length }) => sum + length, 0)).toBe(chunks[0].bytes.length);
  });
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 60) });
});

test('the view shows heads without their credentials, cut ones too', async () => {
  const input = join(UPTIME, sized(OK, TOTAL), UPTIME.subarray(0, -4));
  const { stdout } = await cli(`decode --schema ${path} --input raw`, { input });
  expect(stdout).toMatch(/POST \/\?api_key=\*+&v=1 HTTP\/1.1\n.*\n {2}Authorization: \*+\n/);
  expect(stdout).toMatch(/80 51 01 00 +count +86400/);
  expect(stdout).not.toMatch(/s3cret|k3y/);
});

test('a recording hides credentials wherever the chunks are cut, and keeps its length', () => {
  const text = (key, pass, token) =>
    `GET /a?tile=5&x-own=${key} HTTP/1.1\r\nCookie: ${pass}\r\nAccept: x\r\n\r\n{"access_token": "${token}", "n": 1}`;
  for (const size of [1, 7, 1000]) {
    const filter = new CredentialFilter(['X-Own']);
    const parts = rechunk([{ bytes: Buffer.from(text('abc', 'id=1', 'jwt')) }], [size]);
    expect(join(...parts.map((part) => filter.hide(part).bytes)).toString()).toBe(text('***', '****', '***'));
  }
});

test('says to use --type for a body by itself', async () => {
  const { status, stderr } = await cli(`decode --schema ${path} 80510100`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('name its type with --type')]);
});
