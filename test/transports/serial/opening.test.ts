// What opening a port changes and what it leaves alone, on real ptys.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serialAddon } from '../../../src/transports/serial/addon.ts';
import { addonDriver } from '../../../src/transports/serial/addon-driver.ts';
import { openPort } from '../../../src/transports/serial/port.ts';
import { parseSerialUrl } from '../../../src/transports/serial/port-settings.ts';
import { createPty } from '../../support/pty.ts';
import { rpcc, startRpcc } from '../../support/rpcc.ts';
import { connect, contextOf, failure, take, write } from '../support.ts';

const SPEEDS = [300, 9600, 74880, 115200, 250000, 4000000];
const stty = (path, ...words) => `${execFileSync('stty', ['-F', path, ...words])}`;
const flagsOf = (path) => stty(path, '-a').split(/[\s;]+/);

function connectThroughAddon(path, values) {
  const context = contextOf(values);
  return openPort(path, parseSerialUrl(path, context).settings, context, addonDriver(serialAddon(), 'linux'));
}

/** Starts a program that has the port open and does nothing with it. */
async function holder(path, access) {
  const fd = openSync(path, access | constants.O_NOCTTY);
  const child = spawn('sleep', ['60'], { stdio: ['ignore', 'ignore', 'ignore', fd] });
  onTestFinished(() => child.kill());
  await once(child, 'spawn');
  closeSync(fd);
  return child;
}

describe.runIf(process.platform === 'linux')('opening a port', () => {
  describe.each([
    ['by system calls', connect],
    ['through the addon', connectThroughAddon],
  ])('%s', (_how, open) => {
    test.each(SPEEDS)('discards stale input at %i baud', async (baud) => {
      const { path, link: far } = await createPty();
      await write(far, 'stale'.repeat(1000));
      const link = await open(path, { baud });
      await write(far, 'fresh');
      expect(`${await take(link, 5)}`).toBe('fresh');
      await link.close();
    });

    test.each(['hupcl', '-hupcl'])('leaves %s as it was', async (flag) => {
      const { path } = await createPty();
      stty(path, flag);
      for (const values of [{}, { dtr: 'off' }]) {
        await (await open(path, values)).close();
        expect(flagsOf(path)).toContain(flag);
      }
    });
  });

  test.each([
    { baud: 50 },
    { baud: 38400, parity: 'odd', 'stop-bits': '1.5' },
    { baud: 57600, 'flow-control': 'software' },
    { baud: 250000, 'flow-control': 'hardware' },
    { baud: 4000000, 'data-bits': 7, parity: 'even' },
  ])('sets %j just as serialport does', async (values) => {
    const results = [];
    for (const open of [connect, connectThroughAddon]) {
      const { path } = await createPty();
      stty(path, 'sane');
      await (await open(path, values)).close();
      results.push(stty(path, '-g'));
    }
    expect(results[0]).toBe(results[1]);
  });

  test.each(SPEEDS)("keeps another program's output at %i baud, and so does a close in a hurry", async (baud) => {
    const { path, link: far } = await createPty();
    const other = openSync(path, constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
    // The pty's own end reads ahead, so the port only holds bytes once that has had enough.
    let sent = 0;
    for (let hasRoom = true; hasRoom; await new Promise((resolve) => setTimeout(resolve, 5))) {
      try {
        sent += writeSync(other, Buffer.alloc(8192, 'a'));
      } catch {
        hasRoom = false;
      }
    }
    closeSync(other);
    const hurried = await connect(path, { baud });
    hurried.write(Buffer.alloc(0));
    await hurried.close(AbortSignal.abort());
    (await connect(path, { baud })).write(Buffer.from('!'));
    let text = '';
    while (!text.endsWith('!')) text += await take(far, 1);
    expect(text.length).toBe(sent + 1);
  });

  test('changes nothing if it is busy', async () => {
    const { path, link: far } = await createPty();
    const owner = await connect(path, { baud: 9600, 'stop-bits': '2', 'flow-control': 'hardware' });
    const before = stty(path, '-g');
    const sent = write(far, 'mine');
    for (const baud of SPEEDS) {
      const error = await failure(connect(path, { baud, parity: 'mark', 'flow-control': 'software' }));
      expect([error.message, stty(path, '-g')]).toEqual([`cannot open ${path}: the port is busy`, before]);
    }
    await sent;
    expect(`${await take(owner, 4)}`).toBe('mine');
  });

  test('lets a time-out name those who may have taken the reply, and nobody else', async () => {
    const [path] = await startRpcc(['--demo', 'mock', '--listen', 'pty:', '--mock-drop', '1']).until(/\S+(?=\n)/);
    const call = () => rpcc(['--demo', 'math', 'add', '3', '7', '--url', path, '--timeout', '100ms']);
    await holder(path, constants.O_WRONLY);
    expect(await call()).toMatchObject({ status: 4, stderr: expect.not.stringContaining('pid') });
    const { pid } = await holder(path, constants.O_RDWR);
    expect(await call()).toMatchObject({ status: 4, stderr: expect.stringContaining(`open in sleep (pid ${pid}),`) });
  });
});
