import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import { cli } from '../../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../../support/rpcc.ts';

const ROVER = readFileSync(fixture('c/rover.h'), 'utf8');
const OBJECT = readFileSync(fixture('c/pump-avr.o'));
const run = (line, files = {}) => cli(line, { cwd: tempFolder({ 'rover.h': ROVER, ...files }) });

afterEach(() => process.chdir(fixture('.')));

test.each([
  ['rover.h', {}, 'simple-rpc-cpp'],
  ['rover.h --target avr', {}, 'c'],
  ['rover.h --dialect c', {}, 'c'],
  ['rover.h', { 'rpcc.config.yaml': 'target: avr' }, 'c'],
  ['rover.inc --target avr', { 'rover.inc': ROVER }, 'c'],
  ['a.bare --target avr', { 'a.bare': 'type A u8' }, 'bare'],
  ['firmware', { firmware: OBJECT }, 'c'],
])('check %s with other files picks its dialect', async (line, files, dialect) => {
  expect(JSON.parse((await run(`check --json ${line}`, files)).stdout)).toMatchObject({ dialect });
});

test('a header without functions or a target says how to get the C dialect', async () => {
  expect((await run('check a.h', { 'a.h': 'struct a { int b; };' })).stderr).toContain('pass --target or --dialect c');
});

test("a function's parameters win over --target and --define", async () => {
  const files = { 'a.h': 'void go(string target, int define);' };
  const named = await run('--schema a.h encode a go --target avr --define 5', files);
  expect(named).toMatchObject({ status: 0, stdout: (await run('--schema a.h encode a go avr 5', files)).stdout });
});

test('a type that cannot be used is explained by every command', async () => {
  const files = { 'a.h': '#include "hal.h"\nstruct a { pin_t b; };' };
  const reason = 'a cannot be used: the header does not show how pin_t lies in memory';
  for (const [line, status] of [
    ['check', 0],
    ['describe a', 2],
    ['decode --type a 00', 2],
  ]) {
    const result = await run(`--schema a.h --target avr ${line}`, files);
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(`a.h:2:12: .*${reason}[^]*hal.h`)]);
  }
  expect((await run('--schema a.h --target avr list', files)).stdout).toContain('how pin_t lies');
});

test.each([
  [
    'struct a { char b; int c; };',
    5,
    'a takes 8 bytes on arm-none-eabi, 3 of them padding. It takes 5 if it is packed',
  ],
  ['struct a { char b; int c; char d; };', 9, 'if the padding at its end is not sent'],
  ['struct a { char b; int c; } __attribute__((packed));', 8, "if the header's packing is left out"],
  ['struct a { enum { X } b; };', 4, '-fno-short-enums'],
  ['struct a { long b; };', 8, 'It takes 8 with --target x86_64.'],
  ['struct a { char b[3]; };', 2, "Check the header's packing"],
  ['struct a { char b[3]; };', 6, 'add --many'],
])('%j given %i bytes names the likely cause', async (text, length, cause) => {
  const line = `--schema a.h --target arm-none-eabi decode --type a ${'00'.repeat(length)}`;
  expect(await run(line, { 'a.h': text })).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
});

test('a type may be named with its keyword', async () => {
  const words = ['--schema=a.h', '--target=avr', 'encode', '--type=struct a', '{b: 1}'];
  expect((await run(words, { 'a.h': 'struct a { int b; };' })).stdout).toBe('01 00\n');
});

test('diff finds a change of packing', async () => {
  const { status, stdout } = await run('diff rover.h new.h --target xtensa', {
    'new.h': ROVER.replace('struct PACKED', 'struct'),
  });
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining('config_t.value changed from "at byte 6" to "at byte 8"'),
  ]);
});

describe('an ELF file', () => {
  const patched = (from, to) => Buffer.from(OBJECT.toString('latin1').replace(from, to), 'latin1');

  test('lists its own types and the members of enums without a name', async () => {
    const { stdout } = await cli(['--schema', fixture('c/rover-big-endian.o'), 'list', '--json']);
    const names = jsonLines(stdout).map(({ name }) => name);
    expect(names).toEqual(['drive_mode_t', 'telemetry_t', 'setting_t', 'config_t', 'log_t', 'RETRIES']);
  });

  test('shows big-endian bit-fields from the highest bit on', async () => {
    const line = [
      '--schema',
      fixture('c/rover-big-endian.o'),
      'decode',
      '--type=telemetry_t',
      '01002ee0d0000000fffffffe',
    ];
    expect((await cli(line)).stdout).toMatch(/0004\.1 {2}\.101\.{4} +gear +5/);
  });

  test('refuses a name that it defines in two ways', async () => {
    const { stderr } = await run('--schema a.o describe record1_t', { 'a.o': patched('record2_t', 'record1_t') });
    expect(stderr).toContain('define record1_t in more than one way');
  });

  test.each([
    ['that is something else', ':020000040800F2\n', 'a.elf is no ELF file'],
    ['that is cut short', OBJECT.subarray(0, 2000), 'a.elf is damaged'],
    ['without DWARF', patched('.debug_info', '.other_info'), 'a.elf has no DWARF that describes a type'],
  ])('%s is refused', async (_, content, message) => {
    expect(await run('check a.elf', { 'a.elf': content })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
