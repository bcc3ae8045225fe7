import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { configShape } from '../../src/config/config-shape.ts';
import { SETTING_GROUPS } from '../../src/config/options.ts';
import { cli } from '../support/in-process.ts';
import { jsonLines, LAUNCHER, ROOT, tempFolder } from '../support/rpcc.ts';

const BOARD = readFileSync(join(ROOT, 'config/demo/board.lrpc.yaml'), 'utf8');

async function settingsIn(cwd, words = '', env = {}) {
  const { stdout, stderr, status } = await cli(`config --json ${words}`, { cwd, env });
  expect(status, stderr).toBe(0);
  return Object.fromEntries(jsonLines(stdout).map(({ name, value, origin }) => [name, `${value} from ${origin}`]));
}

test('a flag wins over a variable, that over the profile, that over the config, and that over the default', async () => {
  const all = 'baud: 1, timeout: 1, settle: 1, data-bits: 5';
  const cwd = tempFolder({ 'rpcc.config.yaml': `{${all},\n profiles: {sim: {baud: 2, timeout: 2, settle: 2}}}` });
  expect(await settingsIn(cwd, '--profile sim --baud 4', { RPCC_BAUD: '3', RPCC_TIMEOUT: '3' })).toMatchObject({
    baud: '4 from --baud',
    timeout: '3s from RPCC_TIMEOUT',
    settle: '2s from rpcc.config.yaml:2',
    'data-bits': '5 from rpcc.config.yaml:1',
    parity: 'none from default',
  });
});

test.each([
  ['rpcc.config.yaml', 'schema: a/b.yaml'],
  ['rpcc.config.yaml', Buffer.from('\ufeff# é\r\nschema: a/b.yaml\r\n', 'utf16le')],
  ['.rpccrc', 'schema: a/b.yaml'],
  ['.rpccrc.json', '\ufeff{\n\t"schema": "a/b.yaml"\n}'],
  ['package.json', '{"name": "x", "rpcc": {"schema": "a/b.yaml"}}'],
])('%s is found from a folder below, and its paths are relative to it', async (name, content) => {
  const folder = tempFolder({ [name]: content, 'x/package.json': '{"name": "no rpcc key"}' });
  expect((await settingsIn(join(folder, 'x'))).schema).toMatch(`../a/b.yaml from ../${name}:`);
});

test.skipIf(process.platform === 'win32').each([
  ['gone.yaml', 'no such file or folder'],
  ['rpcc.config.yaml', 'its symbolic links form a loop'],
])('a config that is a link to %s is an error, and no other takes its place', async (target, reason) => {
  const cwd = join(tempFolder({ 'rpcc.config.yaml': 'baud: 1', 'x/.rpccrc': 'baud: 2' }), 'x');
  symlinkSync(target, join(cwd, 'rpcc.config.yaml'));
  const { status, stderr } = await cli('config', { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(`cannot read rpcc.config.yaml: ${reason}`)]);
});

test('an empty package.json is no config, and a broken one with the key is an error', async () => {
  const folder = tempFolder({
    '.rpccrc': 'baud: 1',
    'empty/package.json': '',
    'cut/package.json': '{"rpcc": {"baud": 2',
  });
  expect((await settingsIn(join(folder, 'empty'))).baud).toMatch(/^1 from/);
  expect((await cli('config', { cwd: join(folder, 'cut') })).stderr).toMatch(/^package.json:1:\d+: error/);
});

test.skipIf(process.platform === 'win32')('a working directory that was removed is named as the cause', async () => {
  const cwd = tempFolder();
  const script = 'rmdir "$PWD" && "$0" "$1" list';
  const { status, stderr } = spawnSync('sh', ['-c', script, process.execPath, LAUNCHER], { cwd, encoding: 'utf8' });
  expect([status, stderr]).toEqual([2, expect.stringContaining('the working directory no longer exists')]);
});

test('every fault of a config is reported in one run, at its place', async () => {
  const cwd = tempFolder({ 'rpcc.config.yaml': 'shema: a\nbaud: fast\nprofiles:\n  sim: {parity: evn}\n' });
  const { status, stderr } = await cli('list', { cwd });
  expect(status).toBe(2);
  expect(stderr).toMatch(
    /rpcc.config.yaml:1:1: error: there is no key "shema"\n.*1 \| shema: a\n.*\n {2}Did you mean schema\?/,
  );
  expect(stderr).toMatch(/:2:7: error: expected an integer from 1 to \d+, got "fast"/);
  expect(stderr).toMatch(/:4:17: error: expected none, .* got "evn".*Did you mean even\?\n3 errors/s);
});

test('a mistyped profile gets a suggestion', async () => {
  const cwd = tempFolder({ 'rpcc.config.yaml': 'profiles: {bench: {baud: 1}}' });
  expect((await cli('config --profile bnech', { cwd })).stderr).toMatch(/no profile "bnech"\n {2}Did you mean bench\?/);
});

test('credentials are not shown', async () => {
  const cwd = tempFolder({ 'rpcc.config.yaml': 'url: ws://me:hunter2@127.0.0.1/\nheader: "X-Key: hunter2"' });
  const { stdout } = await cli('config', { cwd });
  expect(stdout).toContain('X-Key: ***');
  expect(stdout).not.toContain('hunter2');
});

describe('lrpcc.config.yaml', () => {
  const config = (more = '') =>
    `definition_url: b.yaml\ntransport_type: serial\ntransport_params:\n  port: COM7\n${more}`;

  test("is found below the working directory, with pyserial's parameters", async () => {
    const params =
      '  bytesize: 7\n  parity: E\n  stopbits: 2\n  timeout: 0.5\n  rtscts: true\ncheck_server_version: no\nlog_level: INFO';
    const settings = await settingsIn(tempFolder({ 'fw/lrpcc.config.yaml': config(params), 'fw/b.yaml': BOARD }));
    const values = Object.fromEntries(Object.entries(settings).map(([name, text]) => [name, text.split(' from ')[0]]));
    expect(values).toMatchObject({
      schema: 'fw/b.yaml',
      url: 'COM7',
      baud: '9600',
      'data-bits': '7',
      parity: 'even',
      'stop-bits': '2',
      timeout: '500ms',
      'flow-control': 'hardware',
      'version-check': 'false',
    });
  });

  test('is found through LRPCC_CONFIG, with a definition relative to the working directory', async () => {
    const LRPCC_CONFIG = join(tempFolder({ 'any name.yaml': config() }), 'any name.yaml');
    expect((await settingsIn(tempFolder({ 'b.yaml': BOARD }), '', { LRPCC_CONFIG })).schema).toMatch(/^b.yaml from/);
  });

  test('with a Python plug-in points to exec: and tcp://, and works with --url', async () => {
    const cwd = tempFolder({ 'lrpcc.config.yaml': config().replace('serial', 'usb'), 'b.yaml': BOARD });
    expect(await cli('math add 1 2', { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/exec:.*tcp:\/\//s),
    });
    expect((await cli('math add 1 2 --url mock:', { cwd })).status).toBe(0);
  });
});

test('no two modules declare a setting of the same name', () => {
  const names = Object.values(SETTING_GROUPS).flatMap(Object.keys);
  expect(names).toEqual([...new Set(names)]);
});

test('the JSON Schema for editors is the one that rpcc validates with', async () => {
  await expect(`${JSON.stringify(configShape(), null, 2)}\n`).toMatchFileSnapshot(
    join(ROOT, 'config/rpcc.config.schema.json'),
  );
});
