import { describe, expect, test } from 'vitest';
import { cli, startCli } from '../support/in-process.ts';
import { tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const MOTOR = `name: drive
services:
  - name: motor
    functions:
      - { name: run, params: [{ name: rpm, type: uint8_t }, { name: timeout, type: uint8_t, count: "?" }] }
`;

describe('a flag outranks', () => {
  test('the variables that would point the demo at a real device', async () => {
    const env = { RPCC_URL: '/no/such/port', RPCC_SCHEMA: 'other.lrpc.yaml', RPCC_PROFILE: 'bench' };
    expect(await cli('--demo math add 3 7', { env })).toEqual({ status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' });
  });

  test('a variable that asks for the demo', async () => {
    const cwd = tempFolder({ 'm.lrpc.yaml': MOTOR, 'mine.yaml': 'schema: m.lrpc.yaml' });
    const { stdout } = await cli('--config mine.yaml encode motor run 1', { cwd, env: { RPCC_DEMO: '1' } });
    expect(stdout).toBe('04 00 00 01 00\n');
    expect((await cli('--config mine.yaml --demo list', { cwd })).stderr).toContain('exclude each other');
  });

  test('a config that takes the schema from the device', async () => {
    const config = 'definition_from_server: always\ntransport_type: serial\ntransport_params: {port: /no/such/port}';
    const cwd = tempFolder({ 'm.lrpc.yaml': MOTOR, 'lrpcc.config.yaml': config });
    expect((await cli('--schema m.lrpc.yaml encode motor run 1', { cwd })).stdout).toBe('04 00 00 01 00\n');
  });
});

test('a flag that has the name of a parameter does not leave it absent in silence', async () => {
  const cwd = tempFolder({ 'm.lrpc.yaml': MOTOR });
  const encode = (words) => cli(`--schema m.lrpc.yaml encode motor run ${words}`, { cwd });
  expect((await encode('1 --timeout 5')).stderr).toContain("--timeout is a flag of rpcc's");
  expect(await encode('1 2 --timeout 5')).toEqual({ status: 0, stdout: '05 00 00 01 01 02\n', stderr: '' });
});

test('--version on a call makes no call', async () => {
  expect(await cli('--demo math add 1 2 --version')).toMatchObject({ status: 2, stdout: '' });
});

test.each(['', 'math', 'math add', 'decode'])('help %s is the same as --help', async (words) => {
  expect(await cli(`--demo help ${words}`)).toEqual(await cli(`--demo ${words} --help`));
});

test.each([
  ['asking for the schema', 'math add 1 2'],
  ['the version check before --stop', '--demo sensor samples --stop'],
  ['--resync', '--demo math add 1 2 --resync'],
])('Ctrl-C ends %s on a silent device', async (_, words) => {
  const device = await scriptedDevice('tcp', (line) => line.read(3));
  const { interrupt, done } = startCli(`--url ${device.url} --timeout 0 ${words}`, { cwd: tempFolder() });
  await device.finished;
  interrupt();
  expect(await done).toEqual({ status: 130, stdout: '', stderr: '' });
});

test('tables and advice fit a terminal of 80 columns', async () => {
  const widest = (text) => Math.max(...text.split('\n').map((line) => line.length));
  const list = await cli('--demo list', { width: 80 });
  expect(widest(list.stdout)).toBeLessThanOrEqual(80);
  expect(list.stdout).toMatch(/│ samples +│.*millis: uint32_t,/);
  const device = await scriptedDevice('tcp', () => {});
  const { stderr } = await cli(`--demo --url ${device.url} --timeout 300ms math add 1 2`, { width: 80 });
  expect(stderr).toContain('--resync');
  expect(widest(stderr)).toBeLessThanOrEqual(80);
});

test('a call that never connects leaves no recording in the way of the next try', async () => {
  const cwd = tempFolder();
  expect((await cli('--demo --url /no/such/port math add 1 2 --record run.pcapng', { cwd })).status).toBe(3);
  expect((await cli('--demo math add 1 2 --record run.pcapng', { cwd })).status).toBe(0);
});

test('help gives way to a service of that name, but not to a function inside another', async () => {
  const cwd = tempFolder({
    'f.lrpc.yaml': MOTOR.replace('run', 'help'),
    's.lrpc.yaml': MOTOR.replace('motor', 'help'),
  });
  expect((await cli('--schema f.lrpc.yaml help motor', { cwd })).stdout).toContain('Usage: rpcc motor');
  expect(await cli('--schema s.lrpc.yaml --url mock: help run 1 --json', { cwd })).toMatchObject({ stdout: '{}\n' });
});
