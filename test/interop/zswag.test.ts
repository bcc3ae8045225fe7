import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { httpServer, isSignedWith } from '../support/http-server.ts';
import { cli, startCli } from '../support/in-process.ts';
import { BARE_ENV, jsonLines, tempFolder } from '../support/rpcc.ts';
import { cached, needTool, pythonWith, run } from './install.ts';
import { startPythonServer } from './python-server.ts';

const PACKAGE = 'zswag==2.0.2';
const here = (name) => join(import.meta.dirname, 'zswag', name);
const SCHEMA = ['--schema', here('echo.zs')];
const DOCUMENT = readFileSync(here('api.yaml'), 'utf8');
const METHODS = ['body', 'blob', 'fields', 'coded'];
/** What client.py sends. */
const PROBE = { count: -1234, text: 'x', mode: 'FAST', armed: true, ratio: 12.5, at: { x: -7, y: 48 }, ids: [3, 255] };
let python;
let generated;
let server;

beforeAll(async () => {
  needTool('java', 'default-jre-headless');
  python = join(pythonWith('zswag', [PACKAGE]), 'python');
  generated = cached('zswag-echo', PACKAGE + readFileSync(here('echo.zs'), 'utf8'), (folder) => {
    run(python, ['-m', 'zserio', '-src', here('.'), 'echo.zs', '-python', folder, '-withTypeInfoCode']);
  });
  server = await startPythonServer(python, [here('server.py'), generated]);
});
afterAll(() => server?.stop());

function call(method, data, flags, env = {}) {
  return cli([...SCHEMA, '--timeout=60s', '--json', ...flags, 'Echo', method, '--data', JSON.stringify(data)], { env });
}

const served = () => ['--openapi', `${server.url}/v1/openapi.json`];

async function theirClient(folder, methods) {
  const env = { ...BARE_ENV, HTTP_SETTINGS_FILE: join(folder, 'settings.yaml') };
  const words = ['-B', here('client.py'), generated, join(folder, 'api.yaml'), ...methods];
  return jsonLines((await promisify(execFile)(python, words, { env })).stdout);
}

test.each(METHODS)('the server understands %s, by the document that it serves', async (method) => {
  const awkward = { ...PROBE, count: '-9223372036854775807', text: 'a&b=c + ü/?%41#>>>', armed: false, ids: [65535] };
  for (const data of [PROBE, awkward]) {
    const { stdout, stderr } = await call(method, data, served());
    expect(jsonLines(stdout), stderr).toEqual([data]);
  }
});

test('without a document, a method is posted to the path of --url', async () => {
  expect(jsonLines((await call('body', PROBE, ['--url', `${server.url}/v1`])).stdout)).toEqual([PROBE]);
  expect((await call('blob', PROBE, ['--url', `${server.url}/v1`])).stderr).toMatch(/MethodNotAllowed.*--openapi/s);
});

test.each([
  ['api-key: k-123', 0],
  ['basic-auth: {user: ann, password: sesame}', 0],
  ['api-key: wrong', 1],
])('the server judges %s', async (entry, status) => {
  const env = { HTTP_SETTINGS_FILE: join(tempFolder({ 'settings.yaml': `- ${entry}` }), 'settings.yaml') };
  expect(await call('guarded', PROBE, served(), env)).toMatchObject({ status });
});

test("the mock understands zswag's client", async () => {
  const handlers = `export default { ${METHODS.map((name) => `'Echo ${name}': (request) => request`)} };`;
  const script = join(tempFolder({ 'echo.mjs': handlers }), 'echo.mjs');
  const mock = startCli([
    ...SCHEMA,
    '--openapi',
    here('api.yaml'),
    'mock',
    '--listen',
    'http://127.0.0.1:0',
    '--handlers',
    script,
  ]);
  onTestFinished(() => mock.interrupt());
  const [url] = await mock.until(/http:\/\/[\d.:]+/);
  const folder = tempFolder({ 'api.yaml': DOCUMENT.replace('url: /v1', `url: '${url}/v1'`), 'settings.yaml': '[]' });
  expect(await theirClient(folder, METHODS)).toEqual(METHODS.map(() => PROBE));
});

test('both clients sign a request for a token alike', async () => {
  const { url, seen } = await httpServer(({ url: path, body }) => ({
    body: path === '/token' ? '{"access_token":"t"}' : Buffer.from(body, 'latin1'),
  }));
  const scheme = `Key: {type: oauth2, flows: {clientCredentials: {tokenUrl: '${url}/token', scopes: {}}}}`;
  const folder = tempFolder({
    'api.yaml': DOCUMENT.replace('url: /v1', `url: '${url}/v1'`).replace(/Key: \{type.*/, scheme),
    'settings.yaml':
      '- oauth2: {clientId: id, clientSecret: hush, tokenEndpointAuth: {method: rfc5849-oauth1-signature}}',
  });
  await theirClient(folder, ['guarded']);
  await call('guarded', PROBE, ['--openapi', join(folder, 'api.yaml')], {
    HTTP_SETTINGS_FILE: join(folder, 'settings.yaml'),
  });
  const [theirs, theirCall, ours, ourCall] = seen;
  expect([theirs, ours].map((request) => isSignedWith('hush', request))).toEqual([true, true]);
  expect(ours.body).toBe(theirs.body);
  expect([theirCall, ourCall].map(({ headers }) => headers.authorization)).toEqual(['Bearer t', 'Bearer t']);
});
