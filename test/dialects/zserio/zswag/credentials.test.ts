import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { httpServer, isSignedWith } from '../../../support/http-server.ts';
import { cli } from '../../../support/in-process.ts';
import { fixture, tempFolder } from '../../../support/rpcc.ts';
import { certificate, start } from '../../../transports/support.ts';

const COUNT = { body: '\x01' };
const documentWith = (security, tokenUrl = '/token') => `
components:
  securitySchemes:
    InHeader: {type: apiKey, in: header, name: X-Pass}
    InQuery: {type: apiKey, in: query, name: p}
    InCookie: {type: apiKey, in: cookie, name: c}
    Basic: {type: http, scheme: basic}
    Bearer: {type: http, scheme: bearer}
    OAuth: {type: oauth2, flows: {clientCredentials: {tokenUrl: '${tokenUrl}'}}}
security: ${security}
paths: {/s: {get: {operationId: status}}}`;

async function rpcc(document, settings, words) {
  const cwd = tempFolder({ 'api.yaml': document, 'settings.yaml': settings });
  const flags = ['--schema', fixture('zswag/tiles.zs'), '--timeout=60s'];
  const openapi = words.includes('--openapi') ? [] : ['--openapi', 'api.yaml'];
  return {
    ...(await cli([...flags, ...openapi, ...words], { cwd, env: { HTTP_SETTINGS_FILE: 'settings.yaml' } })),
    cwd,
  };
}

const call = (document, settings, url, ...flags) =>
  rpcc(document, settings, ['--url', url, ...flags, 'TileService', 'status']);

const EVERYTHING = documentWith('[{InHeader: [], InQuery: [], InCookie: [], Basic: []}]');
const SECRETS = `- api-key: hush1
  basic-auth: {user: ann, password: hush2}
  headers: {X-Tenant: hush3}
  query: {tenant: hush4}
  cookies: {t: hush5}`;
const LOGIN = btoa('ann:hush2');
const ANY_SECRET = new RegExp(`hush|${LOGIN}`);

test('credentials reach the server, and neither the trace nor a recording', async () => {
  const { url, seen } = await httpServer(() => COUNT);
  const { status, stderr, cwd } = await call(EVERYTHING, SECRETS, url, '--trace', '--record', 'calls.pcapng');
  expect(status, stderr).toBe(0);
  const headers = {
    'x-pass': 'hush1',
    'x-tenant': 'hush3',
    cookie: 'c=hush1; t=hush5',
    authorization: `Basic ${LOGIN}`,
  };
  expect(seen).toMatchObject([{ url: '/s?p=hush1&tenant=hush4', headers }]);
  for (const shown of [stderr, readFileSync(join(cwd, 'calls.pcapng'), 'latin1')]) {
    expect(shown).toContain('x-pass: ***');
    expect(shown).not.toMatch(ANY_SECRET);
  }
});

test('credentials follow a redirect within the origin, and none to another', async () => {
  const other = await httpServer(() => COUNT);
  const home = await httpServer(({ url }) => ({
    status: 307,
    headers: { location: url.startsWith('/s') ? url.replace('/s', '/moved') : other.url + url },
  }));
  expect(await call(EVERYTHING, SECRETS, home.url)).toMatchObject({ status: 0 });
  expect(home.seen[1]).toMatchObject({ url: '/moved?p=hush1&tenant=hush4', headers: { 'x-pass': 'hush1' } });
  expect(other.seen).toMatchObject([{ url: '/moved' }]);
  expect(JSON.stringify(other.seen)).not.toMatch(ANY_SECRET);
});

test('errors and config show no credentials', async () => {
  const { url } = await httpServer(({ url: location }) => ({ status: 302, headers: { location } }));
  const located = ['--openapi', `${url.replace('//', '//ann:hush2@')}/api?token=hush6`];
  const results = [
    await call(EVERYTHING, SECRETS, url),
    await rpcc('', SECRETS, [...located, 'TileService', 'status']),
    await rpcc('', SECRETS, [...located, 'config']),
    await call(EVERYTHING, '- api-key: *hush1', url),
    await call(EVERYTHING, '- {basic-auth: {password:hush2}, api-key: [hush1], apikey: hush1}', url),
  ];
  expect(results.map(({ status }) => status)).toEqual([3, 3, 0, 2, 2]);
  for (const { stdout, stderr } of results) expect(stdout + stderr).not.toMatch(ANY_SECRET);
  expect(results[4].stderr).toMatch(/Did you mean api-key\?.*settings.yaml:1:16.*expected user/s);
});

test('a decoded request of another client hides the keys that the document names', async () => {
  const request = Buffer.from('GET /s?p=hush1 HTTP/1.1\r\nX-Pass: hush1\r\n\r\n').toString('hex');
  const { stdout } = await rpcc(EVERYTHING, '', ['decode', request]);
  expect(stdout).toContain('X-Pass: *****');
  expect(stdout).not.toContain('hush');
});

test('--header and the URL meet a scheme too, and without credentials nothing is sent', async () => {
  const { url, seen } = await httpServer(() => COUNT);
  const refused = await call(documentWith('[{Bearer: []}, {Basic: []}]'), '- {scope: https://*, api-key: k}', url);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('Bearer …", or else basic-auth') });
  expect(seen).toEqual([]);
  await call(documentWith('[{OAuth: []}]'), '', url, '--header', 'Authorization: bearer t');
  await call(documentWith('[{Basic: []}]'), '', url.replace('//', '//ann:hush2@'));
  expect(seen.map(({ headers }) => headers.authorization)).toEqual(['bearer t', `Basic ${LOGIN}`]);
});

test('entries merge: the first cookie and the last key count, and query pairs add up', async () => {
  const { url, seen } = await httpServer(() => COUNT);
  const entry = (n) => `- {api-key: k${n}, cookies: {a: '${n}'}, query: {q: '${n}'}}\n`;
  await call(documentWith('[{InQuery: []}]'), `${entry(1)}${entry(2)}- {url: '.*/other', api-key: k3}`, url);
  expect(seen).toMatchObject([{ url: '/s?p=k2&q=1&q=2', headers: { cookie: 'a=1' } }]);
});

test('a key store is refused, and not passed over', async () => {
  const { url, seen } = await httpServer(() => COUNT);
  const { stderr } = await call(documentWith('[]'), '- basic-auth: {user: ann, keychain: maps}', url);
  expect(stderr).toContain("rpcc does not read the system's key store");
  expect(seen).toEqual([]);
});

describe('a proxy', () => {
  const through = (port) => `- proxy: {host: 127.0.0.1, port: ${port}, user: ann, password: hush2}`;

  test('is handed plain HTTP', async () => {
    const [proxy, service] = [await httpServer(() => COUNT), await httpServer(() => COUNT)];
    const { stderr } = await call(documentWith('[]'), through(new URL(proxy.url).port), service.url, '--trace');
    const headers = { host: new URL(service.url).host, 'proxy-authorization': `Basic ${LOGIN}` };
    expect([proxy.seen, service.seen]).toMatchObject([[{ url: `${service.url}/s`, headers }], []]);
    expect(stderr).not.toMatch(ANY_SECRET);
  });

  test('tunnels TLS, which is still verified', async () => {
    const { pem, ca } = certificate();
    const logins = [];
    const service = await start(
      createTlsServer(pem, ({ headers }, response) => {
        logins.push(['service', headers['proxy-authorization']]);
        response.end(COUNT.body);
      }),
    );
    const proxy = createServer().on('connect', ({ url, headers }, socket) => {
      logins.push([url, headers['proxy-authorization']]);
      if (!headers['proxy-authorization']) return socket.end('HTTP/1.1 407 No\r\n\r\n');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(connect(service.split(':')[1], '127.0.0.1').on('error', () => {})).pipe(socket);
    });
    const settings = through((await start(proxy)).split(':')[1]);
    const attempt = (text, ...flags) => call(documentWith('[]'), text, `https://${service}`, ...flags);
    expect(await attempt(settings, '--ca', ca)).toMatchObject({ status: 0, stdout: 'n: 1 (0x1)\n' });
    expect(logins).toEqual([
      [service, `Basic ${LOGIN}`],
      ['service', undefined],
    ]);
    expect((await attempt(settings)).stderr).toContain('its certificate is not trusted');
    expect((await attempt(settings.replace(/, user.*/, '}'))).stderr).toContain(
      `refused a tunnel to ${service}: HTTP 407`,
    );
  });
});

describe('OAuth2', () => {
  const CLIENT = '- oauth2: {clientId: id, clientSecret: hush1, audience: maps}';
  const json = (reply, status) => ({ status, body: JSON.stringify(reply) });

  async function callThrice(answer, settings = CLIENT, ...flags) {
    const tokens = await httpServer(answer);
    const service = await httpServer(() => COUNT);
    const document = documentWith('[{OAuth: [read, list]}]', `${tokens.url}/token`);
    const result = await call(document, settings, service.url, '--repeat', '3', '--trace', ...flags);
    return { ...result, asked: tokens.seen, used: service.seen.map(({ headers }) => headers.authorization) };
  }

  test('one token serves until it expires, and its server gets no --header', async () => {
    const { asked, used, stderr } = await callThrice(
      () => json({ access_token: 'hush2' }),
      CLIENT,
      '--header',
      'X-Own: 1',
    );
    const body = 'grant_type=client_credentials&scope=read%20list&audience=maps';
    expect(asked).toMatchObject([{ method: 'POST', body, headers: { authorization: `Basic ${btoa('id:hush1')}` } }]);
    expect(asked[0].headers).not.toHaveProperty('x-own');
    expect(used).toEqual(Array(3).fill('Bearer hush2'));
    expect(stderr).not.toContain('hush');
  });

  test('an expired token is refreshed, or else fetched anew', async () => {
    const replies = [
      json({ access_token: 'a', expires_in: 30, refresh_token: 'r' }),
      json({ access_token: 'b', expires_in: 1 }),
      json({ error: 'invalid_grant' }, 400),
      json({ access_token: 'c' }),
    ];
    const { asked, used } = await callThrice(() => replies.shift(), '- oauth2: {clientId: id, scope: []}');
    const [fresh, refreshed] = ['client_credentials', 'refresh_token&refresh_token=r'].map(
      (grant) => `grant_type=${grant}&client_id=id`,
    );
    expect(asked.map(({ body }) => body)).toEqual([fresh, refreshed, refreshed, fresh]);
    expect(used).toEqual(['Bearer a', 'Bearer b', 'Bearer c']);
  });

  test('a signed request does not hold the secret', async () => {
    const settings = CLIENT.replace('}', ', tokenEndpointAuth: {method: rfc5849-oauth1-signature, nonceLength: 8}}');
    const { asked } = await callThrice(() => json({ access_token: 'a' }), settings);
    expect(isSignedWith('hush1', asked[0])).toBe(true);
    expect(asked[0].headers.authorization).toMatch(/oauth_nonce="\w{8}"/);
    expect(JSON.stringify(asked)).not.toContain('hush');
  });

  test('a refusal stops the call, and does not repeat what the server says', async () => {
    const { status, stderr, used } = await callThrice(() =>
      json({ error: 'invalid_client', error_description: 'hush1' }, 401),
    );
    expect([status, used]).toEqual([1, []]);
    expect(stderr).toContain('gave no access token (HTTP 401, invalid_client)');
    expect(stderr).not.toContain('hush');
  });

  test('the token that fetched the document serves the call', async () => {
    const tokens = await httpServer(() => json({ access_token: 'a' }));
    const { url, seen } = await httpServer(({ url: path }) =>
      path === '/api' ? { body: documentWith('[{OAuth: []}]') } : COUNT,
    );
    const settings = CLIENT.replace('}', `, tokenUrl: '${tokens.url}'}`);
    await rpcc('', settings, ['--openapi', `${url}/api`, '--header', 'X-Own: 1', 'TileService', 'status']);
    expect(seen.map(({ headers }) => [headers.authorization, headers['x-own']])).toEqual(
      Array(2).fill(['Bearer a', '1']),
    );
    expect(tokens.seen.map(({ headers }) => headers['x-own'])).toEqual([undefined]);
  });
});
