import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SMOKE_SHAPE } from '../../src/smoke/shape.ts';
import { FORECAST, SENSORS } from '../mock/start.ts';
import { cli } from '../support/in-process.ts';
import { ROOT, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';
import { runSteps } from './run-steps.ts';

const PASSED = { status: 0, stderr: '' };
const EVERY_TYPE = '--schema test/interop/lotus/board.lrpc.yaml';

test.for(['config/demo/smoke.yaml', 'fixtures/smoke/every-key.yaml --replies fixtures/mock/replies.yaml'])(
  '%s passes',
  async (words) => {
    expect(await cli(`--demo --timeout 30s test ${words}`)).toMatchObject(PASSED);
  },
);

test('the JSON Schema for editors is the one that rpcc validates with', async () => {
  const path = join(ROOT, 'config/rpcc.smoke.schema.json');
  await expect(`${JSON.stringify(SMOKE_SHAPE, null, 2)}\n`).toMatchFileSnapshot(path);
});

describe('expect', () => {
  test.for([
    ['types negate 0 0 0', '{x: 0.1}', '{x: 0.1}', '{x: 0.10000001}', 'x: expected 0.10000001, got 0.1'],
    ['types negate 0 0 0', '{x: 0.1}', '{x: {$max: 0.1}}', '{x: {$max: 0.09}}', 'expected at most 0.09, got 0.1'],
    ['types negate 0 0 0', '{y: NaN}', '{y: NaN}', '{y: {$min: 0}}', 'expected at least 0, got "NaN"'],
    ['types negate 0 0 0', '{y: 21.6}', '{y: {$near: 21.5, $by: 0.1}}', '{y: {$near: 21.5, $by: 0.09}}', '21.5 ± 0.09'],
    [
      'types invert_unsigned 0 0 0 0',
      '{z: 18446744073709551615}',
      '{z: {$near: 18446744073709551614, $by: 1}}',
      '{z: 18446744073709551614}',
      'expected "18446744073709551614", got "18446744073709551615"',
    ],
    ['types reverse 00', '{reversed: 00ff}', '{reversed: 00 FF}', '{reversed: {$length: 3}}', 'a length of 3, got 2'],
    ['types next_mode Run', '{next: Fault}', '{next: 200}', '{next: Idle}', 'expected "Idle", got "Fault"'],
    ['types join a b', '{joined: 007}', '{joined: 007}', '{joined: {$matches: ^7}}', 'a match for /^7/, got "007"'],
    ['types twice _', '{}', '{doubled: null}', '{doubled: 0}', 'doubled: expected 0, got null'],
    ['types sort 1 2 3', '{sorted: [1, 2, 3]}', '{sorted: {2: 3}}', '{sorted: [1, 2, 4]}', 'sorted[2]: expected 4'],
  ])('%s → %s fits %s but not %s', async ([call, reply, right, wrong, message]) => {
    const options = { schema: EVERY_TYPE, rules: `- {call: ${call.split(' ', 2).join(' ')}, reply: ${reply}}` };
    const steps = [right, wrong].map((pattern) => `- {call: ${call}, expect: ${pattern}}`).join('\n');
    const { status, stdout, stderr } = await runSteps(steps, options);
    expect({ status, stdout }).toMatchObject({ status: 1, stdout: expect.stringMatching(/✓.*\n.*✗/) });
    expect(stderr).toContain(message);
  });

  test('a zero that protobuf leaves off the wire is zero', async () => {
    const steps = '- {call: Sensors Upload, with: [], expect: {count: 0}, save: {n: count}}';
    expect(await runSteps(steps, { schema: SENSORS })).toMatchObject(PASSED);
  });

  test('another branch is named', async () => {
    const { stderr } = await runSteps('- {call: Forecast Nearest x 0 0, expect: {Missing: {}}}', { schema: FORECAST });
    expect(stderr).toContain('expected the branch Missing, got {"Known":');
  });

  const rules =
    '- {call: Forecast watch, when: {hours: 0}, reply: []}\n- {call: Forecast watch, reply: [{seq: 1}, {seq: 2}]}';
  test.for([
    ['1, expect: [{seq: 1}, {seq: 3}]', 'message 2, seq: expected 3, got 2'],
    ['1, expect: {seq: 1}', 'message 2, seq: expected 1, got 2'],
    ['1, expect: [{seq: 1}]', 'expected the end after 1 message, got {"seq":2'],
    ['1, count: 3', 'expected 3 messages, got 2'],
    ['1 --count 3', 'expected 3 messages, got 2'],
    ['1, count: 0', 'expected silence'],
    ['0, expect: {seq: 1}', 'expected at least one message, got none'],
    ['1, expect_error: NOT_FOUND', 'expected the error NOT_FOUND, got 2 messages and no error'],
  ])('a stream fails with %s', async ([rest, message]) => {
    const result = await runSteps(`- {call: Forecast watch ${rest}, within: 30s}`, { schema: FORECAST, rules });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  test.for([
    ['- {call: math add 1 2}', 'expected an answer, got the error UnknownService'],
    ['- {call: math add 1 2, expect_error: 1}', 'expected the error UnknownFunctionOrStream, got UnknownService'],
    ['- {call: led get, within: 20ms}', 't.yaml:2:27: error: no reply to led get'],
    ['- {send: 02 07 00, count: 0, within: 30s}', 'expected silence, got the error UnknownService'],
    ['- {call: math add 1 2, retry: {times: 2, every: 0}}', 'This was the last of 3 attempts.'],
  ])('%s fails', async ([step, message]) => {
    const rules = '- {call: math add, error: UnknownService}\n- {call: led get, delay: 1h}';
    expect(await runSteps(step, { rules })).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  test('an error without a name goes by its number', async () => {
    const rules = '- {call: led get, error: 77}';
    const { stdout } = await runSteps('- {call: led get, expect_error: 77}\n- {call: led get, expect_error: 78}', {
      rules,
    });
    expect(stdout).toMatch(/✓.*\n.*✗/);
  });

  test('raw bytes may get a reply, or none', async () => {
    const steps = '- {send: 0a 00 00 03000000 07000000, expect: {sum: 10}}\n- {send: 0a, count: 0, within: 10ms}';
    expect(await runSteps(steps)).toMatchObject(PASSED);
  });
});

describe('a variable', () => {
  const echo = (source, sink) => `- {call: ${source}}\n- {call: ${sink}, error: UnknownService}`;
  async function isSent(rules, first, call) {
    const steps = `- ${first}\n- call: ${call}\n  expect_error: UnknownService`;
    expect(await runSteps(steps, { schema: EVERY_TYPE, rules })).toMatchObject(PASSED);
  }

  test.for(['two words', '--tag', '_', "it's", '${v}', '{a: 1}', '# no', ''])('that holds %j stays data', (text) => {
    const json = JSON.stringify(text);
    const rules = echo(
      `types join, when: {tag: a}, reply: {joined: ${json}}`,
      `types join, when: {tag: b, text: ${json}}`,
    );
    return isSent(rules, '{call: types join a x, save: {v: joined}}', 'types join b ${v}');
  });

  test.for([
    ['sort', '0 0 0', '{sorted: [1, 2, 3]}', 'sorted', 'sort ${v}', '{numbers: [1, 2, 3]}'],
    ['sort', '0 0 0', '{sorted: [1, 2, 3]}', 'sorted.1', 'sort 5 ${v} 5', '{numbers: [5, 2, 5]}'],
    ['negate', '0 0 0', '{z: false}', 'z', 'negate 1 1 --c ${v}', '{a: 1, c: false}'],
    ['negate', '0 0 0', '{x: 0.1}', 'x', 'join a "is ${v}"', '{text: is 0.1}'],
    ['reverse', '00', '{reversed: 0010}', 'reversed', 'reverse ff${v}', '{block: ff0010}'],
    ['twice', '1', '{}', 'doubled', 'twice ${v}', '{number: null}'],
  ])('from %s keeps its type (%#)', ([name, words, reply, path, call, when]) => {
    const rules = echo(`types ${name}, times: 1, reply: ${reply}`, `types ${call.split(' ')[0]}, when: ${when}`);
    return isSent(rules, `{call: types ${name} ${words}, save: {v: ${path}}}`, `types ${call}`);
  });

  test('may be a record, whole or inside a word', async () => {
    const steps = `- {call: math distance, with: {origin: "\${p}", target: {x: 3, y: 4}}, expect: {length: 5}}
- {call: math add 1 2, save: {x: sum}}
- {call: "math distance \${p} '{x: \${x}, y: 4}'", expect: {length: 5}}`;
    expect(await runSteps(steps, { flags: ['--var', 'p={x: 0, y: 0}'] })).toMatchObject(PASSED);
  });

  test('never names a file, as the test itself may', async () => {
    const files = { 'block.bin': '123456789' };
    const steps = '- {call: math checksum @block.bin, expect: {crc: 0x29b1}}';
    expect(await runSteps(steps, { files })).toMatchObject(PASSED);
    const result = await runSteps('- call: math checksum ${v}', { files, flags: ['--var', 'v=@block.bin'] });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('expected pairs of hex digits') });
  });

  test('is no regular expression', async () => {
    const steps = '- {call: system info, expect: {name: {$matches: "^${v}"}}}';
    expect((await runSteps(steps, { flags: ['--var', 'v=.'] })).status).toBe(1);
  });

  test('that does not fit its place fails that step', async () => {
    const result = await runSteps('- {call: math add 300 0, save: {v: sum}}\n- call: led set Dark ${v}');
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('t.yaml:3:9: error: brightness:') });
  });
});

describe('before anything is sent', () => {
  test.for([
    ['{call: math add 1 2, expcet: {sum: 3}}', ':2:24: error: there is no key "expcet"'],
    ['{call: math add 1 2, expect: }', '"expect" has no value'],
    ['{call: math add 1 2, expect: {summ: 3}}', ':2:33: error: there is no field "summ"'],
    ['{call: math add 1 2, expect: {sum: {$mim: 3}}}', 'there is no matcher "$mim"'],
    ['{call: math add 1 2, expect: {sum: {min: 3}}}', 'Did you mean $min?'],
    ['{call: math add 1 2, expect: {sum: {}}}', 'expected an integer'],
    ['{call: math add 1 2, expect: {sum: {$near: 3}}}', '$near needs $by'],
    ['{call: math add 1 2, expect: {sum: {$length: 3}}}', '$length cannot test a value of int32_t'],
    ['{call: system info, expect: {name: {$matches: "("}}}', 'expected a regular expression, got "("'],
    ['{call: led get, expect: {mode: Blnk}}', 'Did you mean Blink?'],
    ['{call: math add 1 2, expect_error: UnknownServce}', 'Did you mean UnknownService?'],
    ['{call: math add 1 2, expect: {sum: 3}, expect_error: 0}', 'this step expects an error'],
    ['{call: math add 1 2, save: {x: summ}}', ':2:34: error: there is no field "summ"'],
    ['{call: math add 1 2, count: 2}', 'math add is no stream'],
    ['{call: math add, with: {a: 1, b: "${x}"}}', ':2:36: error: b: there is no variable "x"'],
    ['{call: math add, with: {a: 1, b: ${x}}}', 'put quotes around a variable'],
    ['{call: math add, with: {a: 1, c: 2}}', ':2:33: error: there is no field "c"'],
    ['{call: math ad 1 2}', 'math has no function "ad"'],
    ['{call: math add 1}', 'needs a value for b'],
    [`{call: math checksum ${'00'.repeat(254)}}`, 'this message takes'],
    ['{call: sensor samples}', 'sensor samples never ends'],
    ['{call: led get, within: fast}', 'expected a time'],
    ['{call: led get, sleep: 1}', 'expected one of call, send or sleep'],
    ['{name: nothing}', 'expected call, send or sleep in this step'],
    ['{send: 02 07 00, expect: {sum: 1}}', 'no request of the schema'],
    ['{send: 2 7}', 'expected pairs of hex digits'],
  ])('%s is refused', async ([step, message]) => {
    expect(await runSteps(`- ${step}`)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('a variable that no step uses is refused', async () => {
    const result = await runSteps('- call: led get', { flags: ['--var', 'nmae=x'] });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('no step uses the variable "nmae"') });
  });

  test('all files are checked, and one without steps is refused', async () => {
    const device = await scriptedDevice('tcp', () => {});
    const files = {
      'good.yaml': 'steps: [call: led get]',
      'none.yaml': 'steps: []',
      'empty.yaml': '',
      'name.yaml': 'name: x',
    };
    const line = `--demo --url ${device.url} test ${Object.keys(files).join(' ')}`;
    const { status, stderr } = await cli(line, { cwd: tempFolder(files) });
    expect(stderr.match(/^\w+\.yaml/gm)).toEqual(['none.yaml', 'empty.yaml', 'name.yaml']);
    expect({ status, connections: device.connections }).toEqual({ status: 2, connections: 0 });
  });
});
