import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { LAUNCHER, ROOT, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';
import { rpccInTerminal, startInTerminal } from '../support/terminal.ts';

const [CTRL_C, CTRL_D, UP] = ['\x03', '\x04', '\x1b[A'];

async function startShell(words = '--demo', options = {}) {
  const terminal = rpccInTerminal(`shell --timeout 30s ${words}`, options);
  await terminal.see(/rpcc>$/);
  return terminal;
}

test('Tab completes, a missing argument is asked for, and the history lasts', async () => {
  const cwd = tempFolder();
  const first = await startShell('--demo', { cwd });
  for (const [keys, shown] of [
    ['se\t', /> sensor$/],
    ['read H\t', /> sensor read Humidity$/],
    ['\r', /48\.0.*rpcc>$/s],
    ['math add --\t\t', /--a +--b/],
    ['a 3\r', /b \(int32_t: -2147483648 to 2147483647\):$/],
    ['-7\r', /sum: -4 \(-0x4\)\nrpcc>$/],
  ]) {
    first.type(keys);
    await first.see(shown);
  }
  first.type(CTRL_D);
  expect(await first.done).toBe(0);

  const second = await startShell('--demo', { cwd });
  second.type(UP + UP);
  await second.see(/rpcc> sensor read Humidity$/);
});

test('a stream and device text appear above the line being typed, and Ctrl-C stops only the stream', async () => {
  let line;
  const device = await scriptedDevice('serial', async (end) => {
    line = end;
  });
  const shell = await startShell(`--demo --url ${device.url} --no-version-check --json`);
  shell.type('sensor samples\r');
  await line.expect('03010201');
  shell.type('math ad');
  await shell.see(/rpcc> math ad$/);
  line.write('0a0102 64000000 0000ac41');
  line.print('low battery\r\n');
  await shell.see(/rpcc> sensor samples\n\{"millis":100,"celsius":21.5\}\ndevice: low battery\nrpcc> math ad$/);
  shell.type(CTRL_C);
  await line.expect('03010200');
  shell.type('d 3 7\r');
  await line.read(11);
  line.write('060000 0a000000');
  await shell.see(/\{"sum":10\}\nrpcc>$/);
  expect(device.received).toBe('03010201' + '03010200' + '0a00000300000007000000');

  shell.type('led get\r');
  await line.read(3);
  shell.type(CTRL_C);
  await shell.see(/Stopped\.\nrpcc>$/);
  shell.type('exit\r');
  expect(await shell.done).toBe(0);
});

test('it reconnects after a loss, and picks up an edited schema on the same connection', async () => {
  const cwd = tempFolder({ 'b.yaml': 'name: b\nservices:\n  - name: s\n    functions:\n      - {name: one}\n' });
  const device = await scriptedDevice('tcp', async (line, index) => {
    await line.write(await line.read(3));
    if (index === 0) line.hangUp();
    else await line.write(await line.read(3));
  });
  const shell = await startShell(`--schema b.yaml --url ${device.url} --no-version-check --json`, { cwd });
  shell.type('s one\r');
  await shell.see(/Connected again\.\nrpcc>$/);
  shell.type('s one\r');
  await shell.see(/again.*\{\}\nrpcc>$/s);
  appendFileSync(join(cwd, 'b.yaml'), '      - {name: two}\n');
  shell.type('s two\r');
  await shell.see(/loaded again\.\n\{\}\nrpcc>$/);
  expect(device).toMatchObject({ connections: 2, received: '020000020000020001' });
});

test('SIGTERM stops a stream and restores the terminal', async () => {
  const device = await scriptedDevice('serial', (line) => line.read(4).then(() => shell.kill('SIGTERM')));
  const shell = await startShell(`--demo --url ${device.url} --no-version-check`);
  shell.type('sensor samples\r');
  expect(await shell.done).toBe(143);
  await expect.poll(() => device.received).toBe('0301020103010200');
});

test('piped lines share a connection, and the first failure ends them with its status', async () => {
  const input = '\ufeffled set Steady 7\r\n\r\n# a comment\r\nrpcc led get\r\nmath add 1\r\nled get\r\n';
  const { status, stdout, stderr } = await cli('--demo shell --json', { input });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '{}\n{"mode":"Steady","brightness":7}\n' });
  expect(stderr).toMatch(/needs a value for b.*stopped at line 5/s);
});

test('a flag that the shell cannot honour is refused', async () => {
  const { status, stderr } = await cli('--demo shell', { input: 'led get --url /dev/other\n' });
  expect({ status, stderr }).toEqual({
    status: 2,
    stderr: expect.stringContaining('--url cannot change inside the shell'),
  });
});

test('save writes what was typed and answered, and overwrites nothing', async () => {
  const cwd = tempFolder();
  const input = `math add 3 7\nsystem rename "it's \${x}"\nsystem info\nmath add --data '{a: 1, b: 2}'\nsensor samples --count 1\nsave s.yaml\nsave s.yaml\n`;
  const { status, stderr } = await cli(`--config ${ROOT}/config/demo/rpcc.config.yaml shell`, { cwd, input });
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/Saved 5 steps.*already exists/s) });
  expect(readFileSync(join(cwd, 's.yaml'), 'utf8')).toBe(`steps:
  - call: math add 3 7
    expect: {sum: 10}
  - call: system rename 'it'\\''s $\${x}'
  - call: system info
    expect: {name: "it's $\${x}", serial: "9007432008356113"}
  - call: math add
    with: {a: 1, b: 2}
    expect: {sum: 3}
  - call: sensor samples
    count: 1
    expect: [{millis: 0, celsius: 21.5}]
`);
});

test('takes input again after Ctrl-Z and fg', async () => {
  const shell = startInTerminal('sh', ['-i']);
  for (const [keys, shown] of [
    [`'${process.execPath}' '${LAUNCHER}' --demo shell\r`, /rpcc>$/],
    ['math a\x1a', /Stopped/],
    ['fg\r', /fg.*rpcc> math a$/s],
    ['dd 3 7\r', /sum: 10/],
  ]) {
    shell.type(keys);
    await shell.see(shown);
  }
});

test('Ctrl-C drops the line on a dumb terminal too', async () => {
  const shell = await startShell('--demo', { env: { TERM: 'dumb' } });
  shell.type(`math add 1${CTRL_C}`);
  await shell.see(/\^C\nrpcc>$/);
  shell.type('math add 2 2\r');
  await shell.see(/sum: 4/);
});
