import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { tempFolder } from '../support/rpcc.ts';
import { BOARD, FORECAST, startMock } from './start.ts';

const ADDING = '--handlers config/demo/handlers.js';

test.for(['tcp://:0', 'ws://:0', 'udp://:0', 'pty:'])('serves one client after another on %s', async (listen) => {
  const mock = await startMock(BOARD, listen, ADDING);
  expect(await mock.call('math add 3 7')).toEqual({ status: 0, stdout: '{"sum":10}\n', stderr: '' });
  expect((await mock.call('math add 1 1')).stdout).toBe('{"sum":2}\n');
  expect(mock.output.stderr).toContain('math add {"a":3,"b":7} → {"sum":10}\n');
});

test('serves HTTP, and traces it', async () => {
  const mock = await startMock(FORECAST, 'http://:0', '--trace');
  expect(mock.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect((await mock.call('Forecast watch 2')).stdout).toBe('{"seq":0,"celsius":0}\n');
  expect(mock.output.stderr).toMatch(/→ Forecast watch.*hours +2.*← Forecast watch.*celsius/s);
});

test('traces both directions, and logs a call that the schema lacks', async () => {
  const mock = await startMock(BOARD, 'tcp://:0', '--trace');
  await mock.call('math add 3 7 --no-version-check');
  expect(mock.output.stderr).toMatch(/→ math add.*07 00 00 00 +b +7.*← math add.*sum +0/s);
  connect(Number(new URL(mock.url).port), '127.0.0.1')
    .end(Buffer.from('020700', 'hex'))
    .resume();
  await mock.until(/an unknown call → UnknownService/, 'stderr');
});

test('takes datagrams on the port of its TCP server', async () => {
  const mock = await startMock('--schema fixtures/simple-rpc/motor.rpc --ids fixtures/simple-rpc/motor.py', 'tcp://:0');
  expect(await mock.call('Motor heartbeat 3')).toMatchObject({ status: 0, stderr: '' });
  await mock.until(/heartbeat \{"seq":3\}\n/, 'stderr');
});

test('answers on a pty after a client has left half a frame', async () => {
  const mock = await startMock(BOARD, 'pty:', ADDING);
  writeFileSync(mock.url, Buffer.from('0a00000300', 'hex'));
  await mock.until(/dropped 5 bytes of a request that was never finished/, 'stderr');
  expect(await mock.call('math add 3 7')).toMatchObject({ stdout: '{"sum":10}\n', stderr: '' });
});

test('finds a request that half a frame has swallowed', async () => {
  const mock = await startMock(BOARD, 'pty:', ADDING);
  writeFileSync(mock.url, Buffer.from('60000350' + '0a00000300000007000000', 'hex'));
  await mock.until(/math add \{"a":3,"b":7\}/, 'stderr');
});

test('Ctrl-C ends it with status 0, its clients cut off and its link removed', async () => {
  const link = join(tempFolder(), 'board');
  const [line, server] = [await startMock(BOARD, `pty:${link}`), await startMock(BOARD, 'tcp://:0')];
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  const closed = new Promise((resolve) => socket.on('close', resolve));
  for (const mock of [line, server]) mock.interrupt();
  expect(await line.done).toEqual({ status: 0, stdout: `${link}\n`, stderr: '' });
  await closed;
  expect(existsSync(link)).toBe(false);
});

test.for([
  [`${BOARD} mock`, 'mock needs --listen'],
  [`${FORECAST} mock --listen http://:0 --mock-noise 0.5`, 'takes no --mock-noise'],
  [`${BOARD} mock --listen tcp://:0 --mock-drop 50`, 'expected a number from 0 to 1'],
])('refuses %s', async ([line, message]) => {
  expect(await cli(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

/** All that the mock sends for twenty calls, once it has logged them. */
async function answersWith(flags) {
  const mock = await startMock(BOARD, 'tcp://:0', `${ADDING} ${flags}`);
  const socket = connect(Number(new URL(mock.url).port), '127.0.0.1');
  socket.write(Buffer.concat(Array.from({ length: 20 }, (_, a) => Buffer.of(10, 0, 0, a, 0, 0, 0, 0, 0, 0, 0))));
  await mock.until(/"a":19/, 'stderr');
  return { hex: Buffer.concat(await socket.end().toArray()).toString('hex'), log: mock.output.stderr };
}

test('loses the same replies for the same seed, and says which', async () => {
  const { hex, log } = await answersWith('--mock-drop 0.5');
  const lost = log.match(/no reply/g).length;
  expect(lost).toBeGreaterThan(3);
  expect(hex).toMatch(new RegExp(`^(060000..000000){${20 - lost}}$`));
  expect((await answersWith('--mock-drop 0.5')).hex).toBe(hex);
  expect((await answersWith('--mock-drop 0.5 --mock-seed 2')).hex).not.toBe(hex);
});

test('puts noise between whole replies', async () => {
  const { hex } = await answersWith('--mock-noise 1');
  expect(hex).toMatch(/^((..){1,8}?060000..000000){20}$/);
});

test.for([
  `${BOARD} math add 1 2 --mock-delay 1h`,
  `${BOARD} math add 1 2 --mock-drop 1`,
  `${FORECAST} Forecast ping --mock-drop 1`,
])('is silent in process for %s', async (line) => {
  expect((await cli(`${line} --url mock: --timeout 50ms`)).status).toBe(4);
});
