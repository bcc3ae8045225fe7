import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands/names.ts';
import { cli } from '../support/in-process.ts';
import { jsonLines, ROOT, tempFolder } from '../support/rpcc.ts';

const BOARD = readFileSync(join(ROOT, 'config/demo/board.lrpc.yaml'), 'utf8');
const demo = async (words) => (await cli(`--demo ${words}`)).stdout;

describe('replies for people', () => {
  test('are lines as lrpcc prints them', async () => {
    expect(await demo('math divide -7 2')).toBe('quotient : -3 (-0x3)\nremainder: -1 (-0x1)\n');
    expect(await demo('math divide 1 0')).toBe('quotient : None\nremainder: None\n');
    expect(await demo('led set Blink')).toBe('');
    expect(await demo('system log')).toBe('[#0]\nline: boot\n[#1]\nline: sensors ready\n[#2]\nline: led is Blink\n');
  });

  test('nest as a tree, with records as a table', async () => {
    expect(await demo('sensor read Humidity')).toBe('reading:\n  channel: Humidity\n  value  : 48.0\n  unit   : %\n');
    expect(await demo('sensor read_all')).toMatch(/│ Pressure +│ 1013.25 │ hPa +│/);
  });

  test('keep control characters from the terminal', async () => {
    await cli(['--demo', 'system', 'rename', 'a\x1b[2J\nb']);
    expect(await demo('system info')).toContain('name  : a\\x1b[2J\\nb\n');
  });
});

describe('help', () => {
  test('with no config says how to start', async () => {
    const { status, stderr } = await cli('', { cwd: tempFolder() });
    expect(status).toBe(2);
    expect(stderr).toMatch(/rpcc --demo math add 3 7.*rpcc init/s);
  });

  test('lists the services beside the commands', async () => {
    expect(await demo('--help')).toMatch(/rpcc math +add, divide.*rpcc decode/s);
  });

  test('of a function has types, ranges, names and an example, and opens no connection', async () => {
    const help = await demo('led set --help --url /no/such/port');
    expect(help).toMatch(/Usage: rpcc led set MODE \[BRIGHTNESS\]/);
    expect(help).toMatch(
      /--mode +Mode: Dark, Steady or Blink\n +--brightness +uint8_t\?: 0 to 255.*rpcc led set Dark _/s,
    );
  });

  test.each(COMMANDS.map(({ name }) => name))('of %s works beside a broken config', async (name) => {
    const { status, stdout } = await cli(`${name} --help`, { cwd: tempFolder({ 'rpcc.config.yaml': '[' }) });
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining(`Usage: rpcc ${name}`) });
  });

  test.each([
    ['lsit', 'list'],
    ['--demo mth add', 'math'],
    ['--demo list --jsno', '--json'],
    ['--demo --tarce math add 1 2', '--trace'],
    ['--demo describe Raeding', 'Reading'],
    ['--demo list --dialect lotsu', 'lotus'],
  ])('%s gets a suggestion', async (words, meant) => {
    const { status, stderr } = await cli(words, { cwd: tempFolder() });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(`Did you mean ${meant}?`) });
  });
});

test('list --json has a line for each function, type and constant', async () => {
  const lines = jsonLines(await demo('list --json'));
  expect(lines[0]).toMatchObject({
    kind: 'function',
    service: 'math',
    function: 'add',
    id: 0,
    returns: [{ name: 'sum' }],
  });
  expect(lines).toContainEqual({ kind: 'constant', name: 'channel_count', type: 'int32_t', value: 3 });
  expect(lines).toContainEqual(expect.objectContaining({ kind: 'type', name: 'Point' }));
});

test('describe shows ids, sizes and members', async () => {
  expect(await demo('describe math add')).toMatch(/^math add +function, id 0\/0, takes 8 bytes, returns 4 bytes/);
  expect(await demo('describe Mode')).toMatch(/Blink +│ 2/);
});

test('encode prints requests, replies, stop frames and bare values', async () => {
  expect(await demo('encode math add 3 7')).toBe('0a 00 00 03 00 00 00 07 00 00 00\n');
  expect(await demo('encode math add 10 --reply --protocol lotus-0.9')).toBe('07 00 00 0a 00 00 00\n');
  expect(await demo('encode sensor samples --stop')).toBe('03 01 02 00\n');
  expect(await demo('encode --type Point --data {"x":1,"y":-1} --json')).toBe('"0100ffff"\n');
});

describe('init', () => {
  test('finds the only schema, and the config then works', async () => {
    const cwd = tempFolder({ 'board.lrpc.yaml': BOARD });
    expect((await cli('init --url mock: --timeout 5', { cwd })).status).toBe(0);
    expect(readFileSync(join(cwd, 'rpcc.config.yaml'), 'utf8')).toContain(
      'schema: board.lrpc.yaml\nurl: "mock:"\ntimeout: 5s\n',
    );
    expect((await cli('math add 1 2', { cwd })).stdout).toBe('sum: 0 (0x0)\n');
  });

  test("takes lrpcc's words, and overwrites nothing unasked", async () => {
    const cwd = tempFolder({ 'rpcc.config.yaml': '# mine' });
    expect((await cli('create -d x.yaml -t serial', { cwd })).stderr).toMatch(/already exists.*--force/s);
    expect(readFileSync(join(cwd, 'rpcc.config.yaml'), 'utf8')).toBe('# mine');
    await cli('create -d x.yaml -t serial --force', { cwd });
    expect(readFileSync(join(cwd, 'rpcc.config.yaml'), 'utf8')).toContain('schema: x.yaml');
  });
});

test('a file that is no schema is refused with the cure', async () => {
  const cwd = tempFolder({ 'notes.txt': 'hello' });
  expect((await cli('check notes.txt', { cwd })).stderr).toMatch(/cannot tell the schema language.*--dialect/s);
});

test('help shows the names and words that mean something to yargs', async () => {
  const names = ['__proto__', 'constructor', 'toString', 'x'];
  const fields = names.map((name, index) => `int32 ${name} = ${index + 1};`).join(' ');
  const text = `syntax = "proto3"; message M { ${fields} } service S {\n// Costs $0.50.\nrpc f(M) returns (M); }`;
  const { stdout, stderr } = await cli('--schema a.proto S f --help', { cwd: tempFolder({ 'a.proto': text }) });
  expect(stdout, stderr).toContain('Costs $0.50.');
  for (const name of names) expect(stdout).toMatch(new RegExp(`^ +--${name} +int32`, 'm'));
});
