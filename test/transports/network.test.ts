import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { certificate, connect, failure, rest, serve, start, take, write } from './support.ts';

const hasIpv6 = Object.values(networkInterfaces()).some((all) => all.some(({ address }) => address === '::1'));

describe.each(['tcp', 'ws', 'udp'])('%s', (scheme) => {
  test('listens on loopback, and names a port that is taken', async () => {
    const { url } = await serve(`${scheme}://:0`);
    expect(url).toMatch(new RegExp(`^${scheme}://127\\.0\\.0\\.1:[1-9]\\d*$`));
    expect(await failure(serve(url))).toMatchObject({
      code: 'connection',
      message: `cannot listen on ${url}: the port is in use`,
    });
  });

  test.runIf(hasIpv6)('speaks IPv6', async () => {
    const server = await serve(`${scheme}://[::1]:0`);
    (await connect(server.url)).write(Buffer.from('6'));
    expect(`${await take(await server.accept(), 1)}`).toBe('6');
  });

  test('gives each client a link, and ends them all when it closes', async () => {
    const server = await serve(`${scheme}://:0`);
    const outcomes = [];
    for (const text of ['a', 'b']) {
      (await connect(server.url)).write(Buffer.from(text));
      const link = await server.accept();
      await new Promise((resolve) => outcomes.push(rest(link, resolve)));
    }
    await server.close();
    expect((await Promise.all(outcomes)).map(({ text }) => text)).toEqual(['a', 'b']);
  });

  test('says that nothing listens', async () => {
    const server = await serve(`${scheme}://:0`);
    await server.close();
    const error = await connect(server.url).then(
      async (link) => link.write(Buffer.from('x')) && (await rest(link)).error,
      (thrown) => thrown,
    );
    expect(error).toMatchObject({ code: 'connection', message: `cannot connect to ${server.url}: connection refused` });
  });
});

test("tcp takes the protocol's port when the URL has none", async () => {
  const { url } = await serve('tcp://:0');
  expect((await connect('tcp://127.0.0.1', { defaultPort: Number(new URL(url).port) })).name).toBe(url);
});

test('tcp reports a reset after the bytes that came before it', async () => {
  const server = createServer((socket) => socket.on('data', () => socket.resetAndDestroy()).write(Buffer.from('half')));
  const link = await connect(`tcp://${await start(server)}`);
  expect(await rest(link, () => write(link, '.'))).toMatchObject({
    text: 'half',
    error: { code: 'connection', message: `lost the connection to ${link.name}: the other end hung up` },
  });
});

test('tcp still answers a far end that has shut its sending half', async () => {
  const server = await serve('tcp://:0');
  const near = await connect(server.url);
  const far = await server.accept();
  near.write(Buffer.from('question'));
  near.end();
  let heard = '';
  await new Promise((ended) => far.read({ data: (bytes) => (heard += bytes), ended, closed() {} }));
  far.write(Buffer.from(`answer to ${heard}`));
  await far.close();
  expect(await rest(near)).toEqual({ text: 'answer to question', error: undefined });
});

test('udp refuses a message that fits no datagram', async () => {
  const link = await connect((await serve('udp://:0')).url);
  link.write(Buffer.alloc(70_000));
  expect((await rest(link)).error.message).toContain('too long for one datagram');
});

describe('websocket', () => {
  function peer(onConnection) {
    const server = createHttpServer();
    new WebSocketServer({ server }).on('connection', onConnection);
    return start(server);
  }

  test('sends headers, the user and a subprotocol, and keeps a greeting', async () => {
    const host = await peer((socket, { headers, url }) =>
      socket.send([url, headers['x-unit'], headers.authorization, socket.protocol].join(' ')),
    );
    const link = await connect(`ws://me:p%40@${host}/rpc?token=t`, {
      header: ['X-Unit: 7', 'Sec-WebSocket-Protocol: v1, v2'],
    });
    expect(`${await take(link, 1)}`).toBe(`/rpc?token=t 7 Basic ${btoa('me:p@')} v1`);
    expect(link.name).toBe(`ws://${host}/rpc?token=***`);
  });

  test('names the limit on a message', async () => {
    const host = await peer((socket) => socket.send('12345'));
    const { error } = await rest(await connect(`ws://${host}`, { 'max-message-size': 4 }));
    expect(error.hint).toContain('--max-message-size');
  });

  test('reports why the server closed', async () => {
    const host = await peer((socket) => socket.close(1008, 'go\naway'));
    const { error } = await rest(await connect(`ws://${host}`));
    expect(error.message).toBe(`ws://${host} closed with code 1008 "go\\naway"`);
  });

  test('closes though the server never answers', async () => {
    const link = await connect(`ws://${await peer((socket) => socket.pause())}`);
    await write(link, 'x');
    await link.close();
    expect(await rest(link)).toEqual({ text: '', error: undefined });
  }, 20_000);

  test('explains a refused handshake, and a server that speaks something else', async () => {
    const web = await start(createHttpServer((_, response) => response.writeHead(401).end()));
    expect(await failure(connect(`ws://${web}`))).toMatchObject({
      message: `cannot connect to ws://${web}: it answered with HTTP status 401`,
      hint: expect.stringContaining('--header'),
    });
    expect((await failure(connect(`wss://${web}`))).message).toContain('does not speak TLS');
    const raw = await start(createServer((socket) => socket.write('boot v1\n')));
    expect((await failure(connect(`ws://${raw}`))).hint).toContain('tcp://');
  });

  test('verifies certificates unless told not to', async () => {
    const { identity } = certificate();
    const { url } = await serve('wss://:0', identity);
    expect((await failure(connect(url))).hint).toContain('--ca FILE');
    expect((await failure(connect(url, { ca: certificate().ca }))).message).toContain('not trusted');
    expect((await failure(connect(url, { ca: identity['tls-key'] }))).message).toContain('holds no certificate');
    expect((await connect(url, { insecure: true })).name).toBe(url);
    expect((await failure(serve('wss://:0'))).message).toBe('listening with TLS needs a certificate');
  });
});
