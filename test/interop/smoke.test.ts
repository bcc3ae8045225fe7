import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { rpcc, tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';
import { startLotusServer } from './lotus-server.ts';

const STEPS = `steps:
- {call: math add 3 7, expect: {sum: 10}, save: {total: sum}}
- {call: 'math add \${total} -1', expect: {sum: 9}}
- {call: types invert_unsigned 0 0 0 1, expect: {w: 0xff, z: 18446744073709551614}}
- {call: types negate 0.1 0.1 true, expect: {x: -0.1, y: -0.1, z: false}}
- {call: types reverse 0001ff, expect: {reversed: ff0100}}
- {call: feed countdown, expect: [{left: 3}, {left: 2}, {left: 1}]}
- {call: feed ticks, count: 3, expect: {tick: {$max: 2}}}
- {call: feed upload --final, with: [{block: '0102'}, {block: '03'}]}
- {call: feed state, expect: {ticking: false, uploaded: 3, complete: true}}
- {call: absent ping, expect_error: UnknownService}
- {send: 02 00 09, expect_error: UnknownFunctionOrStream}
`;

async function withFreshServer(over, words, options) {
  const { url, schema, stop } = await startLotusServer(over);
  onTestFinished(stop);
  return rpcc(['--schema', schema, '--url', url, '--timeout', '30s', ...words], options);
}

test.for(['pty', 'tcp'])(
  'a smoke test passes against the C++ server over %s, until a value is changed',
  async (over) => {
    const cwd = tempFolder({ 'right.yaml': STEPS, 'wrong.yaml': STEPS.replace('51614', '51615') });
    expect(await withFreshServer(over, ['test', 'right.yaml'], { cwd })).toMatchObject({ status: 0, stderr: '' });
    const stderr = expect.stringMatching(/^wrong.yaml:4:\d+: error: z: expected "18446744073709551615"/);
    expect(await withFreshServer(over, ['test', 'wrong.yaml'], { cwd })).toMatchObject({ status: 1, stderr });
  },
);

test('so does one that the shell saved', async () => {
  const cwd = tempFolder();
  const input = "math add 3 7\ntypes join a '${b} c'\ntypes negate 0.1 0 1\nfeed ticks --count 2\nsave saved.yaml\n";
  expect((await withFreshServer('pty', ['shell'], { cwd, input })).status).toBe(0);
  expect(await withFreshServer('pty', ['test', 'saved.yaml'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  writeFileSync(join(cwd, 'wrong.yaml'), readFileSync(join(cwd, 'saved.yaml'), 'utf8').replace('sum: 10', 'sum: 11'));
  expect((await withFreshServer('pty', ['test', 'wrong.yaml'], { cwd })).status).toBe(1);
});

const HOSTILE = 'a]]>&<b>"\'\u0001\u001b[31m\ufffe\n...\nok 9 # TODO \\';

/** A pass, a failure in which the name and the device's text are hostile, and a skipped step. */
async function report(flags) {
  const name = JSON.stringify(HOSTILE).replace('\ufffe', '\\ufffe');
  const cwd = tempFolder({
    'r.yaml': `- {call: system log, reply: {line: ${name}}}`,
    't.yaml': `name: ${name}\nsteps:\n- call: led get\n- {name: ${name}, call: system log, expect: {line: x}}\n- call: led get`,
  });
  const { status, stdout } = await rpcc(
    ['--demo', '--timeout', '30s', '--replies', 'r.yaml', 'test', 't.yaml', ...flags],
    { cwd },
  );
  expect(status).toBe(1);
  return { cwd, stdout };
}

test("Python's XML parser reads the JUnit report, whatever the device said", async () => {
  const { cwd } = await report(['--junit', 'r.xml']);
  const script = `import json, xml.etree.ElementTree as tree
print(json.dumps([[part.tag + ': ' + part.get('message') for part in case] for case in tree.parse('r.xml').iter('testcase')]))`;
  expect(JSON.parse(run('python3', ['-c', script], { cwd }))).toEqual([
    [],
    [expect.stringContaining('failure: message 1, line: expected "x", got "a]]>&<b>')],
    ['skipped: an earlier step failed'],
  ]);
});

test('prove reads the TAP report, whatever the device said', async () => {
  needTool('prove', 'perl');
  const { cwd, stdout } = await report(['--tap']);
  writeFileSync(join(cwd, 'r.tap'), stdout);
  const verdict = spawnSync('prove', ['--exec', 'cat', 'r.tap'], { cwd, encoding: 'utf8' }).stdout;
  expect(verdict).toMatch(/Tests: 3 Failed: 1\)\n +Failed test: +2\n/);
  expect(verdict).toContain('less 1 skipped subtest');
  expect(verdict).not.toContain('Parse errors');
});
