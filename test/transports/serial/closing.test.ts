import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { linkOver } from '../../../src/transports/serial/port-link.ts';
import { parseSerialUrl } from '../../../src/transports/serial/port-settings.ts';
import { createPty } from '../../support/pty.ts';
import { rpcc, startRpcc, tempFolder } from '../../support/rpcc.ts';
import { connect, contextOf, failure, take } from '../support.ts';

describe("a UART's queue, on a simulated clock", () => {
  /** A port that has been given `length` bytes, and sends `perSecond` of them. */
  function loaded(baud, length, perSecond, tellsUnsent = false) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => vi.useRealTimers());
    const start = Date.now();
    const uart = { seconds: () => (Date.now() - start) / 1000 };
    const port = {
      channel(inbox) {
        uart.unplug = inbox.hangUp;
        return { write: (_bytes, done) => done(), setReading() {}, release() {} };
      },
      unsent: () => (tellsUnsent ? length - Math.floor(uart.seconds() * perSecond) : undefined),
      drain: () => new Promise((resolve) => perSecond && setTimeout(resolve, (1000 * length) / perSecond, true)),
      close: async (output) => Object.assign(uart, { output, closedAfter: uart.seconds() }),
    };
    const link = linkOver(port, 'port', parseSerialUrl('port', contextOf({ baud })).settings);
    link.write(Buffer.alloc(length));
    const closed = link.close().catch((error) => error);
    return { uart, outcome: () => vi.runAllTimersAsync().then(() => closed) };
  }

  test.each([
    [300, 4096],
    [9600, 3060],
    [115200, 1],
  ])('is waited for at %i baud with %i bytes, and no longer', async (baud, length) => {
    const { uart, outcome } = loaded(baud, length, baud / 10);
    expect(await outcome()).toBeUndefined();
    expect(uart).toMatchObject({ output: 'keep', closedAfter: expect.closeTo((10 * length) / baud, 1) });
  });

  test('is waited for while flow control lets it shrink', async () => {
    const { uart, outcome } = loaded(115200, 3000, 100, true);
    expect(await outcome()).toBeUndefined();
    expect(uart).toMatchObject({ output: 'keep', closedAfter: 30 });
  });

  test('is an error if it is stuck', async () => {
    const { uart, outcome } = loaded(9600, 960, 0, true);
    expect(await outcome()).toMatchObject({
      code: 'connection',
      message: 'cannot send the last 960 bytes to port: it takes no more',
      hint: expect.stringContaining('--flow-control'),
    });
    expect(uart).toMatchObject({ output: 'discard', closedAfter: expect.closeTo(3.5, 0) });
  });

  test.each([
    [3000, 'cannot send the last bytes to port: the port has gone'],
    [10, undefined],
  ])('of %i bytes whose device goes after a second is an error if they cannot have left', async (length, message) => {
    const { uart, outcome } = loaded(9600, length, 0);
    setTimeout(uart.unplug, 1000);
    expect((await outcome())?.message).toBe(message);
  });
});

describe('a pty', () => {
  test('that is read late gets all that was accepted', async () => {
    const { path, link: far } = await createPty();
    const link = await connect(path, { baud: 9600 });
    link.write(Buffer.alloc(200_000));
    const closed = link.close();
    await new Promise((resolve) => setTimeout(resolve, 700));
    expect((await take(far, 200_000)).length).toBe(200_000);
    await closed;
  });

  test('that is never read makes closing fail, and is free afterwards', async () => {
    const { path } = await createPty();
    const link = await connect(path);
    link.write(Buffer.alloc(200_000));
    expect((await failure(link.close())).message).toMatch(/^cannot send the last \d+ bytes to .*: it takes no more$/);
    expect((await connect(path)).name).toBe(path);
  });
});

// A pty drains at once, so a slow or stuck driver has to be put in front of the C library.
const hasCompiler = process.platform === 'linux' && spawnSync('cc', ['--version']).status === 0;

describe.runIf(hasCompiler)('the command, on a driver that', () => {
  const SCHEMA = `name: room
services:
  - name: lamp
    functions: [{ name: ping }]
    streams: [{ name: dim, origin: client, params: [{ name: level, type: uint8_t }] }]
`;

  async function onDriver(drain, ...words) {
    const source = `#include <unistd.h>\nint tcdrain(int fd) { write(2, "draining\\n", 9); ${drain} }`;
    const cwd = tempFolder({ 'driver.c': source, 'lamp.lrpc.yaml': SCHEMA });
    execFileSync('cc', ['-w', '-shared', '-fPIC', '-o', 'driver.so', 'driver.c'], { cwd });
    const { path } = await createPty();
    const flags = ['--schema', 'lamp.lrpc.yaml', '--no-version-check', '--url', path];
    return [[...flags, 'lamp', ...words], { cwd, env: { LD_PRELOAD: join(cwd, 'driver.so') } }];
  }
  const STUCK = 'for (;;) pause();';

  test('is slow, waits for it', async () => {
    const slow = 'sleep(1); write(2, "sent\\n", 5); return 0;';
    expect(await rpcc(...(await onDriver(slow, 'dim', '1')))).toMatchObject({ status: 0, stderr: 'draining\nsent\n' });
  });

  test('is stuck, says that a message was not sent', async () => {
    expect(await rpcc(...(await onDriver(STUCK, 'dim', '1')))).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('cannot send the last bytes'),
    });
  });

  test('is stuck, ends after a time-out', async () => {
    expect((await rpcc(...(await onDriver(STUCK, 'ping', '--timeout', '100ms')))).status).toBe(4);
  });

  test('is stuck, ends on Ctrl-C with the status of an interruption', async () => {
    const { child, until, done } = startRpcc(...(await onDriver(STUCK, 'dim', '1', '--baud', '50')));
    await until(/draining/, 'stderr');
    child.kill('SIGINT');
    expect((await done).status).toBe(130);
  });
});
