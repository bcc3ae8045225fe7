import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, startCli } from '../support/in-process.ts';
import { jsonLines, ROOT, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';
import { runSteps } from './run-steps.ts';

const ADD = '0a 00 00 03 00 00 00 07 00 00 00';
const TEN = '06 00 00 0a 00 00 00';
const ADDING = 'steps:\n- {call: math add 3 7, expect: {sum: 10}}\n';
const DEVICE = '--demo --no-version-check --timeout 30s';
const statuses = ({ stdout }) => jsonLines(stdout).map(({ status }) => status);

test('a failed step ends its file, and the next file runs', async () => {
  const result = await cli(`${DEVICE} test fixtures/smoke/wrong-sum.yaml config/demo/smoke.yaml --json`);
  expect(result.status).toBe(1);
  expect(statuses(result).slice(0, 3)).toEqual(['failed', 'skipped', 'passed']);
  expect(jsonLines(result.stdout)[0]).toMatchObject({
    file: 'fixtures/smoke/wrong-sum.yaml',
    line: 2,
    failures: [{ line: 3, column: 20, expected: '11', actual: '10' }],
  });
  expect(result.stderr).toMatch(/wrong-sum.yaml:3:20: error: sum: expected 11, got 10\n.*→ math add.*← math add/s);
});

test('--keep-going skips only the steps that lack a value', async () => {
  const steps = '- {call: math add 1 1, expect: {sum: 3}, save: {x: sum}}\n- call: math add ${x} 1\n- call: led get';
  expect(statuses(await runSteps(steps, { flags: ['--keep-going', '--json'] }))).toEqual([
    'failed',
    'skipped',
    'passed',
  ]);
});

test('a device that cannot be reached gives status 3, and still a report', async () => {
  const cwd = tempFolder({ 't.yaml': `${ADDING}- call: led get` });
  const result = await cli(`${DEVICE} --url ${join(cwd, 'no-port')} test t.yaml --junit out/r.xml`, { cwd });
  expect(result.status).toBe(3);
  expect(readFileSync(join(cwd, 'out/r.xml'), 'utf8')).toMatch(
    /tests="2" failures="0" errors="1".*<error .*<skipped /s,
  );
});

test('a URL that means nothing gives status 2', async () => {
  const result = await runSteps('- {call: led get, retry: {times: 9, every: 1h}}', { flags: ['--url', 'tpc://x:1'] });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('Did you mean tcp://x:1?') });
});

test('a call is sent once, unless the step says retry', async () => {
  const device = await scriptedDevice('tcp', async (end, connection) => {
    await end.expect(ADD);
    if (connection < 2) end.hangUp();
    else end.write(TEN);
  });
  const cwd = tempFolder({
    'once.yaml': ADDING,
    'again.yaml': ADDING.replace('}}', '}, retry: {times: 3, every: 0}}'),
  });
  expect((await cli(`${DEVICE} --url ${device.url} test once.yaml`, { cwd })).status).toBe(3);
  expect(device.connections).toBe(1);
  expect((await cli(`${DEVICE} --url ${device.url} test again.yaml`, { cwd })).stdout).toContain('(2 attempts)');
});

test('a report replaces an earlier one, and no other file without --force', async () => {
  const cwd = tempFolder({ 't.yaml': ADDING, 'u.yaml': ADDING });
  const run = (line) => cli(`${DEVICE} test ${line}`, { cwd });
  for (const _ of ['first', 'again']) expect((await run('t.yaml --junit r.xml')).status).toBe(0);
  expect(await run('--junit t.yaml u.yaml')).toMatchObject({ status: 2, stdout: '' });
  expect(readFileSync(join(cwd, 't.yaml'), 'utf8')).toBe(ADDING);
  expect((await run('--junit t.yaml u.yaml --force')).status).toBe(0);
});

test.each([
  ['a test file that is wrong', `${DEVICE} test bad.yaml --junit r.xml`],
  ['a test file that is missing', `${DEVICE} test gone.yaml --junit=r.xml`],
  ['no test file', `${DEVICE} test --junit r.xml`],
  ['a schema that is wrong', '--schema bad.yaml --url mock: test t.yaml --junit r.xml'],
  ['a config that is wrong', '--config bad.yaml test t.yaml --junit r.xml'],
  ['an unknown profile', `${DEVICE} test t.yaml --profile nope --junit r.xml`],
  ['an unknown flag', `${DEVICE} test t.yaml --nope --junit r.xml`],
  ['a bad value', `${DEVICE} test t.yaml --baud fast --junit r.xml`],
  ['a flag that takes the command for its value', `${DEVICE} --url test t.yaml --junit r.xml`],
  ['a mistyped command', `${DEVICE} tset t.yaml --junit r.xml`],
  ['a line of a shell', `${DEVICE} shell`, 'test bad.yaml --junit r.xml'],
])('after %s, the earlier report is gone', async (_, line, input = '') => {
  const cwd = tempFolder({ 't.yaml': ADDING, 'bad.yaml': 'stepz: []' });
  expect((await cli(`${DEVICE} test t.yaml --junit r.xml`, { cwd })).status).toBe(0);
  expect((await cli(line, { cwd, input })).status).toBe(2);
  expect(existsSync(join(cwd, 'r.xml'))).toBe(false);
});

test.skipIf(process.platform === 'win32')('an earlier report behind a link goes too, and no other file', async () => {
  const cwd = tempFolder({ 't.yaml': ADDING });
  symlinkSync('r.xml', join(cwd, 'link.xml'));
  const run = async (line) => (await cli(`${DEVICE} test ${line}`, { cwd })).status;
  expect([await run('t.yaml --junit link.xml'), await run('--junit link.xml --help')]).toEqual([0, 0]);
  expect(existsSync(join(cwd, 'r.xml'))).toBe(true);
  expect([await run('gone.yaml --junit link.xml'), await run('gone.yaml --junit t.yaml --force')]).toEqual([2, 2]);
  expect([existsSync(join(cwd, 'r.xml')), readFileSync(join(cwd, 't.yaml'), 'utf8')]).toEqual([false, ADDING]);
});

test('profiles run at once, and are reported in their order', async () => {
  // The first board answers only once the second has been called.
  const right = await scriptedDevice('tcp', (end) => end.expect(ADD).then(() => end.write(TEN.replace('0a', '0b'))));
  const left = await scriptedDevice('tcp', (end) =>
    Promise.all([end.expect(ADD), right.finished]).then(() => end.write(TEN)),
  );
  const schema = join(ROOT, 'config/demo/board.lrpc.yaml');
  const config = {
    schema,
    timeout: 30,
    'version-check': false,
    profiles: { left: { url: left.url }, right: { url: right.url } },
  };
  const cwd = tempFolder({ 't.yaml': ADDING, 'rpcc.config.yaml': JSON.stringify(config) });
  const { status, stdout } = await cli('test t.yaml --profile left --profile right --tap', { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^TAP version 13\n1\.\.2\n.*^ok 1 - \[left\].*^not ok 2 - \[right\]/ms);
});

test('Ctrl-C is no pass, and leaves a whole report', async () => {
  const cwd = tempFolder({ 't.yaml': `${ADDING}- sleep: 1h\n- call: led get` });
  const run = startCli(`${DEVICE} test t.yaml --junit r.xml`, { cwd });
  await run.until(/✓/);
  run.interrupt();
  expect((await run.done).status).toBe(130);
  expect(readFileSync(join(cwd, 'r.xml'), 'utf8')).toMatch(/tests="3".*interrupted.*<\/testsuites>\n$/s);
});
