// Runs every fixtures/*/cases.jsonl: bytes and exchanges that were recorded from the real implementations.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { cli } from './support/in-process.ts';
import { portOf } from './support/listen.ts';
import { fixture, jsonLines } from './support/rpcc.ts';
import { scriptedDevice, TRANSPORTS } from './support/scripted-device.ts';

/** Leaves out what JSON does not fix: null or no key, and the zeros at the end of a time. */
function normal(value) {
  if (Array.isArray(value)) return value.map(normal);
  if (typeof value === 'string') return value.replace(/^(\d{4}-.*T.{8})(?:(\.\d*[1-9])0*|\.0*)?Z$/, '$1$2Z');
  if (typeof value !== 'object' || value === null) return value;
  const present = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(present.map(([key, item]) => [key, normal(item)]));
}

/** A member of the case as it is written: `JSON.parse` would reorder numeric keys and drop the sign of zero. */
function rawMember(line, name) {
  let depth = 0;
  let start;
  for (const { 0: token, index } of line.matchAll(/"(?:[^"\\]|\\.)*":?|[[\]{},]/g)) {
    if (depth === 1 && start !== undefined && (token === ',' || token === '}')) return line.slice(start, index);
    if (depth === 1 && token === `"${name}":`) start = index + token.length;
    depth += '[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0;
  }
  return undefined;
}

async function rpcc(one, words, status = 0, input = '') {
  const schema = one.schema ? ['--schema', one.schema] : [];
  const result = await cli([...schema, ...words, ...(one.flags ?? [])], { cwd: one.folder, env: one.env, input });
  expect([status].flat(), result.stderr).toContain(result.status);
  expect(result.stderr).not.toContain('bug in rpcc');
  return result.stdout;
}

const expectHex = (printed, hex) => expect(printed.replace(/\s/g, '')).toBe(hex);
const expectLines = (printed, values) => expect(normal(jsonLines(printed))).toEqual(normal(values));

async function checkValue(one) {
  const decode = ['decode', '--type', one.type, '--json', one.hex];
  const encode = ['encode', '--type', one.type, `--data=${rawMember(one.line, 'value')}`];
  if (one.refuse) return 'hex' in one ? rpcc(one, decode, 1) : rpcc(one, encode, 2);
  if (one.only !== 'encode') expectLines(await rpcc(one, decode), [one.value]);
  if (one.only !== 'decode') expectHex(await rpcc(one, encode), one.hex);
}

async function call(one, url) {
  const hasData = Object.keys(one.data ?? {}).length > 0;
  const data = one.requests ? ['--data=-'] : hasData ? [`--data=${rawMember(one.line, 'data')}`] : [];
  const input = (one.requests ?? []).map((request) => `${JSON.stringify(request)}\n`).join('');
  const words = ['--url', url, '--timeout=30s', '--no-version-check', '--json', 'call', ...one.call, ...data];
  const printed = await rpcc(one, words, one.exit ?? 0, input);
  if (!one.exit) expectLines(printed, one.results ?? [one.result]);
}

async function checkExchange(one, over) {
  const device = await scriptedDevice(over, async (line) => {
    for (const { send, reply } of one.exchange) await (send === undefined ? line.write(reply) : line.expect(send));
    if (one.close) line.hangUp();
  });
  await call(one, device.url);
  const sent = one.exchange.map(({ send = '' }) => send).join('');
  await vi.waitFor(() => expect(device.received).toBe(sent), { timeout: 10_000, interval: 2 });
}

function comparableBody(bytes) {
  try {
    const json = JSON.parse(bytes.toString());
    return typeof json === 'object' ? normal(json) : bytes.toString('hex');
  } catch {
    return bytes.toString('hex');
  }
}

const comparableUrl = (url) => unescape(url.replace(/\?.*/, (query) => query.replaceAll('+', ' ')));

async function checkHttp(one) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    seen.push({ method, url: comparableUrl(url), headers, body: comparableBody(await buffer(request)) });
    response.writeHead(one.response.status, one.response.headers).end(Buffer.from(one.response.body ?? '', 'hex'));
  });
  await call(one, `http://127.0.0.1:${await portOf(server)}`);
  const expected = [one.http].filter(Boolean).map(({ method, url, headers = {}, body = '' }) => ({
    method,
    url: comparableUrl(url),
    headers: expect.objectContaining(
      Object.fromEntries(Object.entries(headers).map(([name, text]) => [name.toLowerCase(), text])),
    ),
    body: comparableBody(Buffer.from(body, 'hex')),
  }));
  expect(seen).toEqual(expected);
}

async function check(one) {
  if ('http' in one) return checkHttp(one);
  if (one.exchange) return checkExchange(one, 'tcp');
  if (one.hash !== undefined) return expectHex(await rpcc(one, ['check', '--hash']), one.hash);
  if ('loads' in one) return rpcc(one, ['check'], one.loads === null ? [0, 2] : one.loads ? 0 : 2);
  if (!one.dump) return checkValue(one);
  const printed = await rpcc(one, ['decode', '--file', one.dump, '--bytes'], one.refuse ? 1 : 0);
  if ('hex' in one) expectHex(printed, one.hex);
}

for (const name of readdirSync(fixture('.')).filter((folder) => existsSync(fixture(`${folder}/cases.jsonl`)))) {
  const lines = readFileSync(fixture(`${name}/cases.jsonl`), 'utf8')
    .split('\n')
    .filter(Boolean);
  const cases = lines.map((line) => ({ ...JSON.parse(line), line, folder: fixture(name) }));
  describe(name, () => {
    for (const one of cases) test(one.name, () => check(one));
    const exchanges = name === 'lotus' ? cases.filter((one) => one.exchange) : [];
    for (const over of TRANSPORTS.filter((transport) => transport !== 'tcp')) {
      for (const one of exchanges) test(`${one.name} over ${over}`, () => checkExchange(one, over));
    }
  });
}
