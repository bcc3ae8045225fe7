import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture, ROOT, rpcc, tempFolder } from '../support/rpcc.ts';

const SUM = { status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' };
const RUNTIME = `${process.version}-${process.platform}-${process.arch}`;

/** A copy of the built package, with no library beside it and a home of its own. */
function installed() {
  const [root, home] = [tempFolder(), tempFolder()];
  for (const part of ['bin', 'dist/code', 'dist/loader.cjs', 'config/demo']) {
    cpSync(join(ROOT, part), join(root, part), { recursive: true });
  }
  const run = (words = ['--demo', 'math', 'add', '3', '7'], env = { HOME: home }) =>
    spawnSync(process.execPath, [join(root, 'bin/rpcc.js'), ...words], { env, encoding: 'utf8' });
  return { root, home, run, entry: join(home, '.cache/rpcc', RUNTIME, 'start') };
}

test('the cache that the build wrote is taken, so that none is made for the user', () => {
  const { root, home, run } = installed();
  symlinkSync(join(ROOT, 'dist/cache'), join(root, 'dist/cache'));
  expect(run(['--demo', '--help']).status).toBe(0);
  expect(readdirSync(home)).toEqual([]);
});

test('under another Node, a private cache is made once and mended when it is damaged', () => {
  const { run, entry } = installed();
  expect(run()).toMatchObject(SUM);
  const { ino, mode } = statSync(entry);
  expect([mode & 0o777, statSync(join(entry, '..')).mode & 0o777]).toEqual([0o600, 0o700]);
  expect(run()).toMatchObject(SUM);
  expect(statSync(entry).ino).toBe(ino);

  const damaged = readFileSync(entry).fill(0xa5, 2000, 9000);
  for (const content of [damaged, damaged.subarray(0, 5000)]) {
    writeFileSync(entry, content);
    expect(run()).toMatchObject(SUM);
    expect(readFileSync(entry).equals(content)).toBe(false);
  }
  chmodSync(entry, 0o666);
  expect(run()).toMatchObject(SUM);
  expect(statSync(entry).mode & 0o777).toBe(0o600);
});

test('code that has changed but kept its length is not taken from the cache', () => {
  const { root, run } = installed();
  const words = ['--demo', '--no-such-flag'];
  expect(run(words).stderr).toContain('there is no flag');
  const code = join(root, 'dist/code/start.js');
  writeFileSync(code, readFileSync(code, 'utf8').replace('there is no flag', 'THERE IS NO FLAG'));
  expect(run(words).stderr).toContain('THERE IS NO FLAG');
});

test('it runs with no home, and with one that cannot be written', () => {
  const { home, run } = installed();
  writeFileSync(join(home, '.cache'), '');
  expect(run()).toMatchObject(SUM);
  expect(run(undefined, {})).toMatchObject(SUM);
});

test('no bundled library is needed beside it', () => {
  const { root, run } = installed();
  const libraries = readdirSync(join(root, 'dist/code')).filter((file) => file.startsWith('lib.'));
  const loads = libraries.map((file) => `load('#${file.slice(0, -3)}:0');`).join('');
  const script = `const { load } = require('./dist/loader.cjs'); ${loads}`;
  expect(spawnSync(process.execPath, ['-e', script], { cwd: root, encoding: 'utf8' })).toMatchObject({ status: 0 });
  expect(run(['--demo', 'list']).stdout).toContain('┌');
  expect(run(['check', '--schema', fixture('protobuf/sensor.proto')]).status).toBe(0);
});

test("a handler that imports the API throws errors of the command's own class", async () => {
  const cwd = tempFolder({
    'handlers.mjs': `import { DeviceError } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
      export const math = { add() { throw new DeviceError({ name: 'UnknownService' }); } };`,
  });
  const flags = ['--schema', fixture('lotus/math.lrpc.yaml'), '--url', 'mock:', '--handlers', 'handlers.mjs'];
  const { status, stderr } = await rpcc([...flags, 'math', 'add', '3', '7'], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*UnknownService/)]);
});
