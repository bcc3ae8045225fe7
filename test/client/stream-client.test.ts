import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Configuration } from '../../src/config/configuration.ts';
import { findFunction } from '../../src/project/find-function.ts';
import { Project } from '../../src/project/project.ts';
import { startCli } from '../support/in-process.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

async function connectTo({ url }) {
  const flags = { demo: 'true', url, 'version-check': 'false', timeout: '20s' };
  const settings = await Configuration.load(
    new Map(Object.entries(flags).map(([name, text]) => [name, [text]])),
    {},
    () => {},
  );
  const warnings = [];
  const project = new Project(settings, () => {}, { warning: (message) => warnings.push(message) });
  onTestFinished(() => project.close());
  const [add] = findFunction((await project.contract()).schema, ['math', 'add']).functions;
  const client = await project.client();
  return { add: (a, options) => client.call(add, { a, b: 0 }, options), warnings };
}

const replyTo = (request) => Buffer.concat([Buffer.of(6, 0, 0), request.subarray(3, 7)]);

test('calls that overlap take turns', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    for (let answered = 1; answered <= 3; answered++) {
      const request = await line.read(11);
      await sleep(20);
      expect(device.received).toHaveLength(answered * 22);
      await line.write(replyTo(request));
    }
  });
  const { add } = await connectTo(device);
  expect(await Promise.all([add(1), add(2), add(3)])).toEqual([{ sum: 1 }, { sum: 2 }, { sum: 3 }]);
  await device.finished;
});

test('a late reply is not taken for the answer to the next call', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    const [late, next] = [await line.read(11), await line.read(11)];
    await line.write(Buffer.concat([replyTo(late), replyTo(next)]));
  });
  const { add, warnings } = await connectTo(device);
  await expect(add(1, { timeout: 300 })).rejects.toMatchObject({ code: 'timeout' });
  expect(await add(2)).toEqual({ sum: 2 });
  expect(warnings).toEqual(['dropped the late reply to an earlier call of math add']);
});

test('a reply that could be a late one is not given in silence', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    await line.read(11);
    await line.write(replyTo(await line.read(11)));
  });
  const { add, warnings } = await connectTo(device);
  await expect(add(1, { timeout: 300 })).rejects.toMatchObject({ code: 'timeout' });
  expect(await add(2, { timeout: 2000 })).toEqual({ sum: 2 });
  expect(warnings).toEqual([expect.stringContaining('could be its reply')]);
});

test('after a lost connection the next call connects again, and the lost one is not repeated', async () => {
  const device = await scriptedDevice('tcp', async (line, index) => {
    const request = await line.read(11);
    await (index === 0 ? line.hangUp() : line.write(replyTo(request)));
  });
  const { add } = await connectTo(device);
  await expect(add(1)).rejects.toMatchObject({ code: 'connection' });
  expect(await add(2)).toEqual({ sum: 2 });
  expect(device.received).toBe('0a00000100000000000000' + '0a00000200000000000000');
});

test('Ctrl-C sends the stop frame, and is the usual end of a stream', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    await line.expect('03010201');
    await line.write('0a0102 64000000 0000ac41');
    await line.expect('03010200');
  });
  const run = startCli(`--demo --url ${device.url} --no-version-check --timeout 0 --json sensor samples`);
  await run.until(/celsius/);
  run.interrupt();
  expect(await run.done).toEqual({ status: 0, stdout: '{"millis":100,"celsius":21.5}\n', stderr: '' });
  await device.finished;
  expect(device.received).toBe('0301020103010200');
});

test('a device with another definition is called all the same, after a warning that says what differs', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    await line.expect('02ff02');
    await line.write(Buffer.from('\x11\xff\x020.9\0abcd\x001.0.0\0', 'latin1'));
    await line.write(replyTo(await line.read(11)));
  });
  const { status, stdout, stderr } = await startCli(`--demo --url ${device.url} --timeout 20s math add 3 0`).done;
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'sum: 3 (0x3)\n' });
  expect(stderr).toMatch(/^warning: .*0\.9.*1\.4\.0/s);
  expect(stderr).toContain('abcd');
});
