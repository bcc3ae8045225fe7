import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { createServer as createTcpServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RpccError } from '../../../src/model/errors.ts';
import { dialHttp } from '../../../src/transports/http/dial.ts';
import { listenHttp } from '../../../src/transports/http/listen.ts';
import { redactRequest } from '../../../src/transports/http/redact.ts';
import { certificate, contextOf, failure, never, start } from '../support.ts';

const requestOf = (url, parts) => ({
  method: 'POST',
  url: new URL(url),
  headers: [],
  body: Buffer.from('hi'),
  ...parts,
});
const FORM = ['content-type', 'application/x-www-form-urlencoded'];

function client(values, home) {
  const http = dialHttp(contextOf(values), home);
  onTestFinished(http.close);
  return (url, parts, signal = never()) => http.send(requestOf(url, parts), signal);
}

/** One of Node's servers, which notes each request in `seen`. */
async function peer(answer = (response) => response.end('ok')) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers, socket } = request;
    seen.push({ method, url, headers, port: socket.remotePort, body: await text(request) });
    answer(response, request);
  });
  return { seen, host: await start(server) };
}

describe('dialling', () => {
  test('adds --header and the user, and reuses a connection that was offered', async () => {
    const { host, seen } = await peer();
    const send = client({ header: ['X-Unit: a: b', 'Cookie: b=2'] });
    const headers = [
      ['x-unit', 'own'],
      ['cookie', 'a=1'],
    ];
    expect(await text((await send(`http://me:pw@${host}/f?x=1`, { headers })).body)).toBe('ok');
    await text((await send(`http://${host}`, { method: 'GET' })).body);
    expect(seen).toMatchObject([
      {
        url: '/f?x=1',
        body: 'hi',
        headers: { 'x-unit': 'a: b', cookie: 'a=1; b=2', authorization: `Basic ${btoa('me:pw')}` },
      },
      { method: 'GET', body: 'hi', port: seen[0].port },
    ]);
  });

  test.each(['Bearer hunter2', 'X-Key: hunter2\r\nOther: 1'])(
    'refuses the header %j without showing it',
    async (line) => {
      const { host, seen } = await peer();
      const error = await failure(client({ header: [line] })(`http://${host}`));
      expect([error.code, error.message.includes('hunter2'), seen]).toEqual(['usage', false, []]);
    },
  );

  test('keeps --header for the origin that it was given for', async () => {
    const [home, other] = [await peer(), await peer()];
    const send = client({ header: ['X-Unit: 7'] }, new URL(`http://${home.host}/api`));
    for (const { host } of [home, other]) await send(`http://${host}`);
    expect([home, other].map(({ seen }) => seen[0].headers['x-unit'])).toEqual(['7', undefined]);
  });

  test('does not reuse a connection that was not offered', async () => {
    const server = createTcpServer((socket) =>
      socket.once('data', () => {
        socket.write('HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok');
        socket.on('data', () => socket.destroy());
      }),
    );
    const [url, send] = [`http://${await start(server)}`, client()];
    for (let call = 0; call < 3; call++) expect(await text((await send(url)).body)).toBe('ok');
  });

  test('never resends a request whose connection was cut', async () => {
    const { host, seen } = await peer((response) => (seen.length === 1 ? response.end() : response.destroy()));
    const send = client();
    await text((await send(`http://${host}`)).body);
    expect((await failure(send(`http://${host}`))).message).toMatch(/^lost the connection .* before its response/);
    expect(seen).toHaveLength(2);
  });

  test.each([
    ['identity', Buffer.from('half')],
    ['gzip', gzipSync('half').subarray(0, -8)],
  ])('yields what came of a cut %s body, then fails', async (encoding, bytes) => {
    const { host } = await peer((response) =>
      response.setHeader('content-encoding', encoding).write(bytes, () => response.socket.end()),
    );
    const { body } = await client()(`http://${host}`);
    await client()(`http://${host}`);
    let received = '';
    const read = async () => {
      for await (const chunk of body) received += chunk;
    };
    expect([(await failure(read())).code, received]).toEqual(['connection', 'half']);
  });

  test('obeys its signal before the head and during the body', async () => {
    const [early, late] = [new AbortController(), new AbortController()];
    const { host } = await peer((response, { url }) => (url === '/early' ? early.abort() : response.write('a')));
    const send = client();
    expect(await failure(send(`http://${host}/early`, {}, early.signal))).toBe(early.signal.reason);
    const chunks = (await send(`http://${host}/late`, {}, late.signal)).body[Symbol.asyncIterator]();
    expect(`${(await chunks.next()).value}`).toBe('a');
    late.abort();
    expect(await failure(chunks.next())).toBe(late.signal.reason);
  });

  test('unpacks gzip up to the limit', async () => {
    const bodies = { '/': gzipSync('a'.repeat(1000)), '/bad': 'not gzip', '/empty': '' };
    const { host } = await peer((response, { url }) => response.setHeader('content-encoding', 'gzip').end(bodies[url]));
    const read = async (path, limit) =>
      text((await client({ 'max-unpacked-size': limit })(`http://${host}${path}`)).body);
    expect([await read('/', 1000), await read('/empty')]).toEqual(['a'.repeat(1000), '']);
    expect((await failure(read('/', 999))).hint).toContain('--max-unpacked-size');
    expect((await failure(read('/bad'))).message).toBe('the body is not valid gzip: incorrect header check');
  });

  test('verifies the server, and presents a certificate of its own', async () => {
    const [theirs, ours] = [certificate(), certificate()];
    const server = createTlsServer({ ...theirs.pem, ca: ours.pem.cert, requestCert: true }, (_, out) => out.end('ok'));
    const url = `https://${await start(server)}`;
    expect((await failure(client(ours.identity)(url))).message).toContain('its certificate is not trusted');
    expect((await failure(client({ ca: theirs.ca })(url))).code).toBe('connection');
    expect(await text((await client({ ca: theirs.ca, ...ours.identity })(url)).body)).toBe('ok');
  });
});

describe('redirects', () => {
  const redirect =
    (status, location) =>
    (response, { url }) =>
      url.startsWith('/to') ? response.end('ok') : response.writeHead(status, { location: location(url) }).end();
  const secret = {
    headers: [
      ['x-pin', 's1'],
      ['cookie', 's2'],
      ['accept', 'a/b'],
    ],
    secrets: ['X-Pin', 'pin'],
  };

  test.each([
    [307, 'POST', 'hi'],
    [303, 'GET', ''],
  ])('%i keeps the credentials within an origin', async (status, method, body) => {
    const { host, seen } = await peer(redirect(status, () => '/to'));
    await client({ header: ['X-Unit: s3'] })(`http://me:pw@${host}`, secret);
    expect(seen[1]).toMatchObject({
      method,
      body,
      headers: { 'x-pin': 's1', 'x-unit': 's3', authorization: expect.any(String) },
    });
  });

  test('none reaches another origin, even if the server copies the query', async () => {
    const other = await peer();
    const { host } = await peer(redirect(307, (url) => `http://${other.host}/to${url.slice(1)}&token=theirs`));
    await client({ header: ['X-Unit: s3'] })(`http://me:pw@${host}/?pin=s4&a=b%20c`, secret);
    expect(other.seen[0].url).toBe('/to?a=b%20c&token=theirs');
    expect(Object.keys(other.seen[0].headers).sort()).toEqual(['accept', 'connection', 'content-length', 'host']);
  });

  test('a form with credentials, a loop and a foreign scheme are refused', async () => {
    const other = await peer();
    const refusal = async (location, parts) =>
      (await failure(client()(`http://${(await peer(redirect(307, () => location))).host}`, parts))).message;
    const form = { headers: [FORM], body: Buffer.from('client_secret=s') };
    expect(await refusal(`http://${other.host}`, form)).toContain('a form with credentials');
    expect(await refusal('/')).toContain('more than 10 times');
    expect(await refusal('about:blank')).toContain('which is no HTTP URL');
    expect(other.seen).toEqual([]);
  });
});

describe('listening', () => {
  async function serve(handler, values, url = 'http://:0') {
    const context = contextOf(values);
    const listener = await listenHttp(url, context, handler);
    onTestFinished(listener.close);
    return { ...listener, warnings: context.warnings };
  }

  test('streams a response, and tells the handler when the client goes', async () => {
    let gone;
    const { url } = await serve(async (request, signal) => {
      gone = once(signal, 'abort');
      async function* body() {
        yield Buffer.from(`${request.method} ${request.url} ${request.body}`);
        await gone;
      }
      return {
        status: 201,
        headers: [
          ['x-a', '1'],
          ['x-a', '2'],
        ],
        body: body(),
      };
    });
    const response = await fetch(`${url}//f?x=1`, {
      method: 'PUT',
      body: gzipSync('hi'),
      headers: { 'content-encoding': 'gzip' },
    });
    const reader = response.body.getReader();
    expect([response.status, response.headers.get('x-a')]).toEqual([201, '1, 2']);
    expect(`${Buffer.from((await reader.read()).value)}`).toBe(`PUT ${url}//f?x=1 hi`);
    await reader.cancel();
    await gone;
  });

  test('answers a long body and a failing handler with errors', async () => {
    const { url, warnings } = await serve(() => Promise.reject(new RpccError('connection', 'no device')), {
      'max-message-size': 4,
    });
    const long = await fetch(url, { method: 'POST', body: '12345' });
    expect([long.status, await long.text()]).toEqual([400, expect.stringContaining('--max-message-size')]);
    expect([(await fetch(url)).status, warnings[1]]).toEqual([502, 'cannot answer a request: no device']);
  });

  test('cuts a response that fails half-way, also over TLS', async () => {
    async function* body() {
      yield Buffer.from('half');
      throw new Error('broken');
    }
    const { ca, identity } = certificate();
    const { url } = await serve(async () => ({ status: 200, headers: [], body: body() }), identity, 'https://:0');
    expect((await failure(text((await client({ ca })(url)).body))).message).toContain('during its response');
  });
});

test('a request is shown without its credentials', () => {
  const headers = [['authorization', 's'], ['x-api-key', 's'], ['x-pin', 's'], FORM];
  const parts = { headers, secrets: ['X-Pin', 'my pin'], body: Buffer.from('scope=a&client_secret=s') };
  const shown = redactRequest(requestOf('http://me:s@host/f?my+pin=s&a=1', parts));
  expect(shown.url.href).toBe('http://***@host/f?my+pin=***&a=1');
  expect(shown.headers.map(([, value]) => value)).toEqual(['***', '***', '***', FORM[1]]);
  expect(`${shown.body}`).toBe('scope=a&client_secret=***');
});
