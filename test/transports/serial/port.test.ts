// A pty has no control lines and is not Windows, so these run on a mock of the addon.
import { chmodSync, chownSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { closeAtOnce } from '../../../src/transports/channel-link.ts';
import { addonDriver } from '../../../src/transports/serial/addon-driver.ts';
import { openPort } from '../../../src/transports/serial/port.ts';
import { parseSerialUrl } from '../../../src/transports/serial/port-settings.ts';
import { tempFolder } from '../../support/rpcc.ts';
import { contextOf, failure, rest } from '../support.ts';

function mockAddon(openFailure) {
  const calls = [];
  const addon = { calls, argumentOf: (name) => calls.find(([called]) => called === name)?.[2] };
  for (const name of ['open', 'set', 'write', 'drain', 'flush', 'close']) {
    addon[name] = (...parameters) => {
      calls.push([name, ...parameters]);
      setImmediate(parameters.at(-1), name === 'open' && openFailure ? new Error(openFailure) : null, 7);
    };
  }
  addon.read = (_handle, buffer, _offset, _length, done) => {
    addon.send = (text) => done(null, buffer.write(text));
    addon.unplug = () => done(new Error('Reading from COM port (ReadIOCompletion): Access denied'));
  };
  return addon;
}

function open(url, values, addon, platform = 'win32') {
  const context = contextOf(values);
  const { port, settings } = parseSerialUrl(url, context);
  return openPort(port, settings, context, addonDriver(addon, platform));
}

test.each([
  [{}, { dtr: true, rts: true }],
  [{ dtr: 'off' }, { dtr: false, rts: true }],
  [{ rts: 'off' }, { dtr: true, rts: false }],
])('sets both control lines for %j', async (values, lines) => {
  const addon = mockAddon();
  await open('COM3', values, addon);
  expect(addon.argumentOf('set')).toMatchObject({ ...lines, brk: false });
  expect(addon.argumentOf('open').hupcl).toBe(lines.dtr);
});

test('passes the settings on, and leaves RTS to hardware flow control', async () => {
  const addon = mockAddon();
  await open('serial://COM12?baud=74880&data-bits=7&parity=space&stop-bits=1.5', { 'flow-control': 'hardware' }, addon);
  const options = { baudRate: 74880, dataBits: 7, parity: 'space', stopBits: 1.5, rtscts: true, xon: false };
  expect(addon.calls).toMatchObject([['open', 'COM12', options, expect.anything()]]);
});

test('drains before it closes, and discards only what is stuck when told to hurry', async () => {
  const [patient, hurried] = [mockAddon(), mockAddon()];
  hurried.drain = () => {};
  const link = await open('COM3', {}, patient);
  link.write(Buffer.from('x'));
  await link.close();
  const stuck = await open('COM3', {}, hurried);
  stuck.write(Buffer.from('x'));
  await closeAtOnce(stuck);
  expect(patient.calls.map(([name]) => name)).toEqual(['open', 'set', 'write', 'drain', 'close']);
  expect(hurried.calls.map(([name]) => name)).toEqual(['open', 'set', 'write', 'flush', 'close']);
});

test('reads on Windows until the port is unplugged', async () => {
  const addon = mockAddon();
  const link = await open('\\\\.\\COM3', {}, addon);
  addon.send('ab');
  addon.send('c');
  addon.unplug();
  expect(await rest(link)).toMatchObject({
    text: 'abc',
    error: { message: 'lost the connection to COM3: the port has gone' },
  });
});

test.each([
  ['Opening COM3: File not found', 'there is no such port'],
  ['Opening COM3: Access denied', 'the port is busy'],
  ['Open (SetCommState): The parameter is incorrect', 'the port does not take 115200 baud, 8 data bits, parity none'],
])('words %j', async (text, reason) => {
  expect((await failure(open('COM3', {}, mockAddon(text)))).message).toBe(`cannot open COM3: ${reason}`);
});

test('names the group that owns a port', async () => {
  const path = join(tempFolder({ port: '' }), 'port');
  chmodSync(path, 0o660);
  if (process.getgid() === 0) chownSync(path, 0, 1);
  const error = await failure(open(path, {}, mockAddon(`Error: Permission denied, cannot open ${path}`), 'linux'));
  expect(error.message).toBe(`cannot open ${path}: permission denied`);
  expect(error.hint).toMatch(/group (\S+)\. Join that with "sudo usermod -aG \1 \$USER"/);
});

test('refuses mark parity on macOS before it opens anything', async () => {
  const addon = mockAddon();
  expect((await failure(open('port', { parity: 'mark' }, addon, 'darwin'))).message).toBe(
    'cannot set mark parity on port',
  );
  expect(addon.calls).toEqual([]);
});

test('checks the settings in a URL, and says when one overrides a flag', () => {
  expect(() => parseSerialUrl('COM3?parity=E', contextOf())).toThrow(
    'expected none, even, odd, mark or space, got "E"',
  );
  expect(() => parseSerialUrl('COM3?data-bits=9', contextOf())).toThrow('an integer from 5 to 8');
  const context = contextOf({ baud: 9600 });
  expect(parseSerialUrl('usb:1:2?baud=300', context)).toMatchObject({ port: 'usb:1:2', settings: { baud: 300 } });
  expect(context.warnings).toEqual(['baud=300 in the URL overrides --baud']);
});
