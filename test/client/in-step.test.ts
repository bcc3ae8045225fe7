import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { loadSchema } from '../../src/index.ts';
import { cli } from '../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const TOKENS = fixture('conversation/tokens.lrpc.yaml');
const UNCHECKED = '--demo --no-version-check';

async function connect(source, url, settings) {
  const warnings = [];
  const device = await (await loadSchema(source)).connect(url, settings, { onWarning: (text) => warnings.push(text) });
  onTestFinished(() => device.close());
  return { device, warnings };
}

function feedOf(length) {
  const bytes = Buffer.alloc(7 * length, Buffer.of(6, 0, 2, 0, 0, 0, 0));
  for (let token = 0; token < length; token++) bytes.writeUInt32LE(token, 7 * token + 3);
  return bytes;
}

test('1,100 calls at once each get their own answer, and none times out in the queue', async () => {
  const { device } = await connect({ demo: true }, undefined, { timeout: 20 });
  const numbers = Array.from({ length: 1100 }, (_, a) => a);
  const sums = await Promise.all(numbers.map((a) => device.call('math add', { a, b: 0 })));
  expect(sums.map(({ sum }) => sum)).toEqual(numbers);
});

test('closing fails the calls that wait their turn, and sends none of them', async () => {
  const board = await scriptedDevice('tcp', (line) => line.read(7));
  const { device } = await connect(TOKENS, board.url, { 'version-check': false, timeout: 20 });
  const calls = Promise.allSettled([1, 2, 3].map((given) => device.call('device first', { given })));
  await board.finished;
  await device.close();
  expect((await calls).map(({ reason }) => reason.code)).toEqual(Array(3).fill('connection'));
  expect([board.received, board.connections]).toEqual(['06000001000000', 1]);
});

test('after a lost reply, the version call puts the next one in step without a doubt', async () => {
  const version = (
    await cli(['--schema', TOKENS, 'encode', '--reply', 'LrpcMeta', 'version', '', '', '1.0.0'])
  ).stdout.trim();
  const board = await scriptedDevice('tcp', async (line) => {
    await line.read(3).then(() => line.write(version));
    await line.read(7);
    await line.read(3).then(() => line.write(version));
    await line.write(await line.read(7));
  });
  const { device, warnings } = await connect(TOKENS, board.url, { timeout: 20 });
  warnings.length = 0;
  await expect(device.call('device first', { given: 1 }, { signal: AbortSignal.timeout(100) })).rejects.toThrow();
  expect(await device.call('device first', { given: 2 })).toEqual({ token: 2 });
  expect([board.received, warnings]).toEqual(['02ff02' + '06000001000000' + '02ff02' + '06000002000000', []]);
});

test('a stream that is started again gets nothing of its stopped run', async () => {
  for (const flags of ['--demo', UNCHECKED]) {
    const { stdout } = await cli(`${flags} shell --json`, { input: 'system log --count 1\nsystem log\n' });
    expect(jsonLines(stdout).map(({ line }) => line)).toEqual(['boot', 'boot', 'sensors ready']);
  }
});

/** A stream of which only the first message is taken until the device has sent all, and then answered a call. */
async function stalledStream(over, length) {
  const board = await scriptedDevice(over, async (line) => {
    await line.read(4);
    await line.write(feedOf(length));
    await line.write(await line.read(7));
  });
  const { device, warnings } = await connect(TOKENS, board.url, { 'version-check': false, timeout: 30 });
  const stream = device.stream('device feed');
  await stream.next();
  return { device, warnings, stream };
}

test('a call is answered while the messages of a stream wait, and what finds no room is counted', async () => {
  const { device, warnings, stream } = await stalledStream('serial', 140_000);
  expect(await device.call('device first', { given: 5 })).toEqual({ token: 5 });
  let kept = 1;
  while (warnings.length === 0) expect((await stream.next()).value).toEqual({ token: kept++ });
  expect(warnings).toEqual([expect.stringMatching(/could not keep up, so 1\d{4} messages of device feed/)]);
  await stream.return();
});

test('on a connection that can hold the device up, a slow reader loses nothing', async () => {
  const { warnings, stream } = await stalledStream('tcp', 200_000);
  await sleep(1000);
  let token = 1;
  while (token < 200_000 && (await stream.next()).value.token === token) token++;
  expect([token, warnings]).toEqual([200_000, []]);
  await stream.return();
});

test('on a serial port, runs begin with different ids unless told not to', async () => {
  const flags = `--schema ${fixture('plain/events.proto')} --request-type Request --reply-type Response --envelope-id seq`;
  async function firstRequest(over, more = '') {
    const board = await scriptedDevice(over, () => {});
    await cli(`${flags} --framing u8 --url ${board.url} --timeout 300ms ${more} dim 9`);
    return board.received;
  }
  expect(new Set(await Promise.all([1, 2, 3].map(() => firstRequest('serial')))).size).toBeGreaterThan(1);
  expect([await firstRequest('serial', '--no-random-ids'), await firstRequest('tcp')]).toEqual(
    Array(2).fill('0408011809'),
  );
});

test('a time-out names --settle on a port, and does not blame the speed for text', async () => {
  const board = await scriptedDevice('serial', (line) => line.read(11).then(() => line.print('temp=41\r\n')));
  const { status, stderr } = await cli(`${UNCHECKED} --url ${board.url} --timeout 1s math add 3 7`);
  expect(status).toBe(4);
  expect(stderr).toMatch(/^device: temp=41\nerror: no reply to math add within 1s\n.*--timeout.*--settle/s);
  expect(stderr).not.toContain('--baud');
});

test('--resync waits for a device that answers slowly, and sends no byte too many', async () => {
  const board = await scriptedDevice('tcp', async (line) => {
    const later = (data) => void sleep(250).then(() => line.write(data));
    await line.read(2);
    for (let frame = await line.read(5); ; frame = await line.read(5)) {
      if (frame[0] !== 4) return line.read(6).then(() => later('060000 0a000000'));
      later('0aff00 000404 00000000 00');
    }
  });
  const { stdout } = await cli(`${UNCHECKED} --url ${board.url} --timeout 20s --resync --json math add 3 7`);
  expect([stdout, board.received]).toEqual(['{"sum":10}\n', `${'04'.repeat(262)}0a00000300000007000000`]);
});

test('decode of a recording shows the late reply and the answer as the calls took them', async () => {
  const board = await scriptedDevice('tcp', async (line) => {
    const [late, next] = [await line.read(7), await line.read(7)];
    await line.write(Buffer.concat([late, next]));
  });
  const folder = tempFolder({
    'steps.yaml': 'steps: [{call: device first 1}, {call: device first 2, expect: {token: 2}}]',
  });
  const flags = `--schema ${TOKENS} --json`;
  const words = `${flags} --url ${board.url} --no-version-check --record ${folder}/run.pcapng`;
  const live = await cli(`${words} --timeout 500ms test ${folder}/steps.yaml --keep-going`);
  expect(jsonLines(live.stdout).map(({ status }) => status)).toEqual(['failed', 'passed']);
  const replies = jsonLines((await cli(`${flags} decode --file ${folder}/run.pcapng`)).stdout).slice(2);
  expect(replies.map(({ values, request, doubtful }) => [values.token, request, doubtful])).toEqual([
    [1, 7, true],
    [2, 7, undefined],
  ]);
});
