import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { bytes } from '../support/contract.ts';
import { cli, startCli } from '../support/in-process.ts';
import { portOf } from '../support/listen.ts';
import { createPty } from '../support/pty.ts';
import { jsonLines, tempFolder } from '../support/rpcc.ts';

const MATH = '--schema fixtures/lotus/math.lrpc.yaml --json';
const ADD = Buffer.from(bytes('0a00000300000007000000'));
const SUM = Buffer.from(bytes('0600000a000000'));
const sides = ({ stdout }) => jsonLines(stdout).map(({ from, kind }) => `${from} ${kind}`);

async function sniff(words) {
  const run = startCli(`sniff ${words}`);
  const stop = () => {
    run.interrupt();
    return run.done;
  };
  onTestFinished(stop);
  const [, url] = await run.until(/(?:listening to|clients of) (\S+)/, 'stderr');
  return { ...run, stop, url, port: Number(url.split(':')[2]) };
}

test('merges two ports, and records them so that decode gives the same lines', async () => {
  const [client, device] = [await createPty(), await createPty()];
  const file = join(tempFolder(), 'run.pcapng');
  const run = await sniff(`${MATH} --url ${device.path} --client-url ${client.path} --record ${file}`);
  client.far.write(ADD);
  await run.until(/request/);
  device.far.write(SUM);
  await run.until(/"latency"/);
  const result = await run.stop();
  expect([result.status, sides(result)]).toEqual([0, ['client request', 'device reply']]);
  expect((await cli(`decode ${MATH} --file ${file}`)).stdout).toBe(result.stdout);
});

test('goes on after an unplug, and joins no frame across it', async () => {
  const link = join(tempFolder(), 'board');
  const [first, second] = [await createPty(), await createPty()];
  symlinkSync(first.path, link);
  const run = await sniff(`${MATH} --url ${link} --from device --count 3`);
  first.far.write(Buffer.concat([SUM, SUM.subarray(0, 4)]));
  await run.until(/reply/);
  rmSync(link);
  await first.hangUp();
  await run.until(/waiting for it/, 'stderr');
  symlinkSync(second.path, link);
  await run.until(/is back/, 'stderr');
  second.far.write(SUM);
  expect(sides(await run.done)).toEqual(['device reply', 'device junk', 'device reply']);
});

test('passes on bytes that do not decode, and the answer to a client that has stopped sending', async () => {
  const sent = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const echoLate = (socket) => {
    const parts = [];
    socket.on('data', (part) => parts.push(part)).on('end', () => socket.end(Buffer.concat(parts)));
  };
  const port = await portOf(createServer({ allowHalfOpen: true }, echoLate));
  const run = await sniff(`${MATH} --url tcp://127.0.0.1:${port} --listen tcp://127.0.0.1:0`);
  expect(await buffer(connect(run.port, '127.0.0.1').end(sent))).toEqual(sent);
  expect(jsonLines((await run.stop()).stdout).reduce((sum, { length }) => sum + length, 0)).toBe(512);
});

test('shares a serial device between clients that come and go', async () => {
  const device = await createPty();
  device.far.on('data', () => device.far.write(SUM));
  const run = await sniff(`${MATH} --url ${device.path} --listen tcp://127.0.0.1:0`);
  for (const _ of [1, 2]) {
    const { stdout } = await cli(`${MATH} --url ${run.url} --timeout 30 --no-version-check math add 3 7`);
    expect(stdout).toBe('{"sum":10}\n');
  }
  expect(sides(await run.stop())).toEqual(['client request', 'device reply', 'client request', 'device reply']);
});

test('offers a pty, and removes its link at the end', async () => {
  const link = join(tempFolder(), 'port');
  const run = await sniff(`${MATH} --url mock: --listen pty:${link}`);
  expect((await cli(`${MATH} --url ${link} --timeout 30 --no-version-check math add 3 7`)).stdout).toBe('{"sum":0}\n');
  expect(sides(await run.stop())).toEqual(['client request', 'device reply']);
  expect(existsSync(link)).toBe(false);
});

test('keeps the borders of WebSocket messages', async () => {
  const server = createHttpServer();
  new WebSocketServer({ server }).on('connection', (socket) => socket.on('message', (message) => socket.send(message)));
  const run = await sniff(`${MATH} --url ws://127.0.0.1:${await portOf(server)} --listen ws://127.0.0.1:0`);
  const client = new WebSocket(run.url);
  const received = [];
  client.on('message', (message) => received.push(message));
  await once(client, 'open');
  for (const message of [ADD, SUM]) client.send(message);
  await expect.poll(() => received, { timeout: 30_000 }).toEqual([ADD, SUM]);
});

test('passes credentials to an HTTP server, but neither shows nor records them', async () => {
  const seen = [];
  const server = createHttpServer((request, response) => {
    seen.push(request.url, request.headers.authorization);
    response.writeHead(200, { 'tempo-status': '0', connection: 'close' }).end(bytes('80510100'));
  });
  const file = join(tempFolder(), 'run.pcapng');
  const schema = '--schema fixtures/bebop/forecast_tempo.bop';
  const run = await sniff(
    `${schema} --url http://127.0.0.1:${await portOf(server)}/rpc --listen http://127.0.0.1:0 --record ${file}`,
  );
  const call = await cli(
    `${schema} --url ${run.url} --timeout 30 --header Authorization:s3cret --json station_admin get_uptime`,
  );
  expect([call.stdout, ...seen]).toEqual(['{"count":86400}\n', '/rpc', 's3cret']);
  const { stdout } = await run.stop();
  expect(stdout).toMatch(/count +86400/);
  expect(stdout + readFileSync(file, 'latin1')).not.toContain('s3cret');
  expect((await cli(`decode ${schema} --file ${file}`)).stdout).toBe(stdout);
});

test('leaves no recording behind if the port cannot be opened', async () => {
  const file = join(tempFolder(), 'run.pcapng');
  const { status, stderr } = await cli(`sniff ${MATH} --url ./no-such-port --record ${file}`);
  expect([status, stderr, existsSync(file)]).toEqual([3, expect.stringContaining('no-such-port'), false]);
});

test.each([
  ['--url mock: --listen pty: --from client', 2, '--listen and --from exclude each other'],
  ['--url mock: --record package.json', 2, 'pass --force'],
])('sniff %s fails', async (words, status, message) => {
  expect(await cli(`sniff ${MATH} ${words}`)).toMatchObject({ status, stderr: expect.stringContaining(message) });
});
