import { execFile, spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { BARE_ENV, LAUNCHER, rpcc, startRpcc, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

test('the demo works from any folder, without colour in a pipe', async () => {
  const result = await rpcc(['--demo', 'math', 'add', '3', '7'], { cwd: tempFolder(), env: { FORCE_COLOR: '1' } });
  expect(result).toMatchObject({ status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' });
});

test.each([
  ['SIGINT', (child) => child.kill('SIGINT')],
  ['SIGTERM', (child) => child.kill('SIGTERM')],
  ['a reader that goes', (child) => child.stdout.destroy()],
])('%s stops a stream on a serial port, quietly', async (_, end) => {
  const device = await scriptedDevice('serial', async (line) => {
    await line.expect('03010201');
    const timer = setInterval(() => line.write('0a0102 64000000 0000ac41'), 20);
    await line.expect('03010200');
    clearInterval(timer);
  });
  const { child, until, done } = startRpcc(
    `--demo --url ${device.url} --no-version-check --timeout 0 sensor samples`.split(' '),
  );
  await until(/celsius/);
  end(child);
  expect(await done).toMatchObject({ status: 0, stderr: '' });
  await device.finished;
  expect(device.received).toBe('0301020103010200');
});

test('Ctrl-C while waiting for a reply has the usual status', async () => {
  const device = await scriptedDevice('tcp', (line) => line.read(3));
  const { child, done } = startRpcc(`--demo --url ${device.url} --timeout 0 math add 1 2`.split(' '));
  await device.finished;
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 130, stdout: '', stderr: '' });
});

test.runIf(existsSync('/dev/full'))('a full disk under standard output is an error', () => {
  const full = openSync('/dev/full', 'w');
  const options = { stdio: ['ignore', full, 'pipe'], env: BARE_ENV, encoding: 'utf8' };
  const { status, stderr } = spawnSync(process.execPath, [LAUNCHER, '--demo', 'math', 'add', '3', '7'], options);
  closeSync(full);
  expect({ status, stderr }).toEqual({ status: 2, stderr: 'error: cannot write standard output: the disk is full\n' });
});

test('a device with an embedded definition needs nothing but its URL', async () => {
  const [url] = await startRpcc(['--demo', 'mock', '--listen', 'tcp://:0']).until(/^tcp:\S+(?=\n)/);
  const result = await rpcc(['--url', url, 'math', 'add', '3', '7'], { cwd: tempFolder() });
  expect(result).toMatchObject({ status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' });
});

test('a recording that runs out of room is an error, and still stops the stream', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    await line.expect('03010201');
    await line.write('0a0102 64000000 0000ac41'.repeat(200));
  });
  const words = `--demo --url ${device.url} --no-version-check --timeout 0 sensor samples --record r.pcapng`.split(' ');
  const script = ['-c', 'ulimit -f 1 && exec "$0" "$@"', process.execPath, LAUNCHER, ...words];
  const failure = await promisify(execFile)('sh', script, { cwd: tempFolder(), env: BARE_ENV }).catch((error) => error);
  expect(failure).toMatchObject({ code: 2, stderr: expect.stringContaining('cannot write r.pcapng') });
  await expect.poll(() => device.received).toBe('0301020103010200');
});
