// Installs rpcc as users do, outside the checkout, where any use of a compiler fails.
import { execFile } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';
import { run } from './install.ts';

const COMPILERS = ['cc', 'c++', 'gcc', 'g++', 'clang', 'make', 'python', 'python3'];
const PROGRAM = `
import { type Device, loadSchema, RpccError } from 'rpcc';
const device: Device = await (await loadSchema({ demo: true, timeout: 30 })).connect();
const { sum } = await device.call<{ sum: number }>('math add', { a: 3, b: 7 });
// @ts-expect-error
const failure: unknown = await device.call(7 as unknown as number[]).catch(() => device.call('math nothing')).catch((error: unknown) => error);
await device.close();
console.log(sum, failure instanceof RpccError && failure.code);
`;

/** The files as they are now, committed or not, as a repository of their own. */
function freshRepository() {
  const folder = tempFolder();
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT }).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(folder, file));
  run('sh', ['-c', 'git init -q && git add -A && git -c user.name=test -c user.email=test@invalid commit -qm all'], {
    cwd: folder,
  });
  return folder;
}

function tarballOf(repository) {
  run('npm', ['pack'], { cwd: repository });
  return join(
    repository,
    readdirSync(repository).find((name) => name.endsWith('.tgz')),
  );
}

test.each([
  ['a tarball', tarballOf],
  ['a git URL', (repository) => `git+file://${repository}`],
])('installs from %s', async (_, sourceOf) => {
  const traps = tempFolder(Object.fromEntries(COMPILERS.map((name) => [name, '#!/bin/sh\nexit 1\n'])));
  for (const name of COMPILERS) chmodSync(join(traps, name), 0o755);
  const cwd = tempFolder({ 'package.json': '{"private": true, "type": "module"}', 'use.ts': PROGRAM });
  const env = { ...process.env, PATH: `${traps}:${process.env.PATH}` };
  const output = async (command, words) => (await promisify(execFile)(command, words.split(' '), { cwd, env })).stdout;
  const rpcc = (words) => output(join(cwd, 'node_modules/.bin/rpcc'), `--demo --timeout 30s ${words}`);
  await output('npm', `install ${sourceOf(freshRepository())}`);

  expect(await rpcc('math add 3 7')).toBe('sum: 10 (0xa)\n');
  expect(await rpcc('list')).toContain('│ add');
  expect(await rpcc('--help')).toContain('rpcc math');
  const board = await scriptedDevice('serial', (line) => line.read(11).then(() => line.write('060000 2a000000')));
  expect(await rpcc(`math add 3 7 --no-version-check --url ${board.url}`)).toBe('sum: 42 (0x2a)\n');

  await output(join(ROOT, 'node_modules/.bin/tsc'), '--strict --module nodenext --target es2022 use.ts');
  expect(await output(process.execPath, 'use.js')).toBe('10 usage\n');

  const installed = (path) => readFileSync(join(cwd, 'node_modules/rpcc', path), 'utf8');
  expect(installed('LICENSE')).toContain('MIT License');
  for (const name of ['yargs', 'ws', 'protobufjs']) expect(installed('dist/NOTICES.txt')).toContain(name);
});
