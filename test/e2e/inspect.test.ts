import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { portOf } from '../support/listen.ts';
import { createPty } from '../support/pty.ts';
import { BARE_ENV, fixture, LAUNCHER, rpcc, startRpcc, tempFolder } from '../support/rpcc.ts';

const MATH = ['--schema', fixture('lotus/math.lrpc.yaml')];
const calls = (count) => Buffer.alloc(18 * count, '0a000003000000070000000600000a000000', 'hex');

async function echoServer() {
  const server = createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket));
  return `tcp://127.0.0.1:${await portOf(server)}`;
}

test('decode ends quietly when its reader has had enough', async () => {
  const run = startRpcc(['decode', ...MATH, '--file', 'long.bin'], { cwd: tempFolder({ 'long.bin': calls(100_000) }) });
  await run.until(/math add/);
  run.child.stdout.destroy();
  expect(await run.done).toMatchObject({ status: 0, stderr: '' });
});

test('sniff passes on and records everything while nobody reads its output, and still ends on SIGTERM', async () => {
  const file = join(tempFolder(), 'run.pcapng');
  const device = await echoServer();
  const run = startRpcc(['sniff', ...MATH, '--url', device, '--listen', 'tcp://127.0.0.1:0', '--record', file]);
  run.child.stdout.pause();
  const [, port] = await run.until(/clients of \S+:(\d+)/, 'stderr');
  const sent = calls(20_000);
  expect((await buffer(connect(Number(port), '127.0.0.1').end(sent))).equals(sent)).toBe(true);
  run.child.kill('SIGTERM');
  expect(await once(run.child, 'exit')).toEqual([0, null]);
  expect(run.output.stderr).toMatch(/went unshown; the recording has them/);
  expect((await rpcc(['decode', '--bytes', '--file', file])).stdout.length).toBe(2 * 3 * sent.length);
});

test('sniff passes bytes on while its terminal takes no more', async () => {
  const terminal = openSync((await createPty()).path, constants.O_WRONLY | constants.O_NOCTTY);
  const words = [LAUNCHER, 'sniff', ...MATH, '--url', await echoServer(), '--listen', 'tcp://127.0.0.1:0'];
  const child = spawn(process.execPath, words, { env: BARE_ENV, stdio: ['ignore', terminal, 'pipe'] });
  onTestFinished(() => child.kill('SIGKILL'));
  closeSync(terminal);
  const [, port] = /:(\d+)\n/.exec(String(await once(child.stderr, 'data')));
  const sent = calls(50_000);
  expect((await buffer(connect(Number(port), '127.0.0.1').end(sent))).equals(sent)).toBe(true);
});
