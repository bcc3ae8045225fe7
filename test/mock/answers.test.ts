import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { REPLIES_SHAPE } from '../../src/mock/replies-shape.ts';
import { cli } from '../support/in-process.ts';
import { ROOT, tempFolder } from '../support/rpcc.ts';
import { BOARD, FORECAST, SENSORS, startMock } from './start.ts';

const fileWith = (name, text) => join(tempFolder({ [name]: text }), name);
const withRules = (schema, rules, line, options) =>
  cli(`${schema} --url mock: --timeout 30s --json --replies ${fileWith('r.yaml', rules)} ${line}`, options);

describe('rules', () => {
  test.for([
    ['math add 1 5', '{"sum":42}\n'],
    ['math add 2 5', '{"sum":7}\n'],
    ['sensor read Pressure', '{"reading":{"channel":"Pressure","value":990.1,"unit":""}}\n'],
    ['sensor samples --count 2', '{"millis":0,"celsius":85}\n'.repeat(2)],
    ['system log', '{"line":"überhitzt"}\n{"line":"fan on"}\n'],
  ])('the kept file answers %s', async ([line, stdout]) => {
    const result = await cli(`--demo --replies fixtures/mock/replies.yaml --timeout 30s --json ${line}`);
    expect(result).toEqual({ status: 0, stdout, stderr: '' });
  });

  test('a stream may end in an error', async () => {
    const rules = '- {call: Sensors Watch, reply: [{}, {}], error: DATA_LOSS}';
    const result = await withRules(SENSORS, rules, 'Sensors Watch');
    expect(result).toMatchObject({ status: 1, stdout: '{}\n{}\n', stderr: expect.stringContaining('DATA_LOSS') });
  });

  test('each message of a two-way stream gets its own rule, over HTTP too', async () => {
    const rules = '- {call: Forecast mirror, when: {seq: 2}, reply: {seq: 20}}';
    const input = '{"seq":1,"celsius":0}\n{"seq":2,"celsius":0}\n';
    const { stdout } = await withRules(FORECAST, rules, 'Forecast mirror --data -', { input });
    expect(stdout).toBe('{"seq":0,"celsius":0}\n{"seq":20,"celsius":0}\n');
  });

  test.for([
    ['- {call: math ad}', ':1:10: error: the schema has no function "math ad"'],
    ['- {call: math add, repyl: {sum: 1}}', ':1:20: error: there is no key "repyl"'],
    ['- {call: math add, reply: {summ: 1}}', ':1:28: error: there is no field "summ"'],
    ['- {call: math add, when: {a: x}}', ':1:30: error: expected an integer'],
    ['- {call: math add, error: Unknown}', ':1:27: error: the lotus protocol has no error "Unknown"'],
    ['- {call: math add, delay: soon}', ':1:27: error: expected a time'],
    ['- {call: math add, reply: {}, error: 1}', 'expected reply or error, got both'],
    ['- call: math add\n  reply:', '"reply" has no value'],
    [`- {call: system log, reply: {line: ${'x'.repeat(300)}}}`, ':1:29: error: this message takes'],
    ['call: math add', 'expected a list of rules, got a mapping'],
  ])('refuses %s before it listens', async ([rules, message]) => {
    const result = await cli(`${BOARD} mock --listen tcp://:0 --replies ${fileWith('r.yaml', rules)}`);
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('the JSON Schema for editors is the one that rpcc validates with', async () => {
    const path = join(ROOT, 'config/rpcc.replies.schema.json');
    await expect(`${JSON.stringify(REPLIES_SHAPE, null, 2)}\n`).toMatchFileSnapshot(path);
  });
});

describe('handlers', () => {
  const withHandlers = (code, line) =>
    cli(`${FORECAST} --url mock: --timeout 30s --handlers ${fileWith('h.mjs', code)} ${line}`);

  test('report an error with fail', async () => {
    const code = "export const Forecast = { ping: (_, { fail }) => fail('NOT_FOUND', 'no station') };";
    expect((await withHandlers(code, 'Forecast ping')).stderr).toContain('reported NOT_FOUND (5): no station');
  });

  test('that return a wrong value are named', async () => {
    const result = await withHandlers('export const Forecast = { watch: () => [{ seq: -1 }] };', 'Forecast watch 1');
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('failed in Forecast watch: seq:') });
  });

  test('must exist', async () => {
    const result = await withHandlers('const Forecast = {};', 'Forecast ping');
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('exports no functions') });
  });
});

describe('replay', () => {
  /** Records a smoke test against a mock with rules, and runs it again against the recording. */
  async function replayed(schema, listen, rules, steps) {
    const folder = tempFolder({ 'r.yaml': rules, 't.yaml': `steps:\n${steps}` });
    const run = `test ${join(folder, 't.yaml')}`;
    const capture = join(folder, 'run.pcapng');
    const original = await startMock(schema, listen, `--replies ${join(folder, 'r.yaml')}`);
    expect(await original.call(`${run} --record ${capture}`)).toMatchObject({ status: 0, stderr: '' });
    const mock = await startMock(schema, listen, `--replay ${capture}`);
    expect(await mock.call(run)).toMatchObject({ status: 0, stderr: '' });
    return mock;
  }

  test('gives replies in their order, streams and errors, and says what it lacks', async () => {
    const mock = await replayed(
      BOARD,
      'tcp://:0',
      `- {call: led get, times: 1, reply: {brightness: 1}}
- {call: led get, reply: {brightness: 2}}
- {call: math add, error: UnknownService}
- {call: system log, reply: [{line: a}, {line: b}]}
- {call: sensor samples, reply: [{millis: 1}, {millis: 2}]}`,
      `- {call: led get, expect: {brightness: 1}}
- {call: math add 1 2, expect_error: UnknownService}
- {call: system log, expect: [{line: a}, {line: b}]}
- {call: sensor samples, expect: [{millis: 1}, {millis: 2}]}
- {call: led get, expect: {brightness: 2}}`,
    );
    expect((await mock.call('led get')).stdout).toBe('{"mode":"Dark","brightness":2}\n');
    expect(await mock.call('math add 2 2')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('never recorded'),
    });
    expect(mock.output.stderr).toMatch(/math add \{"a":2,"b":2\} was never recorded.*\n.*such as \{"a":1,"b":2\}/);
  });

  test('plays streams in both directions over HTTP', async () => {
    await replayed(
      FORECAST,
      'http://:0',
      `- {call: Forecast upload, when: {seq: 2}, reply: {count: 2}}
- {call: Forecast watch, reply: [{seq: 1}, {seq: 2}]}
- {call: Forecast mirror, when: {seq: 2}, reply: {seq: 20}}
- {call: Forecast ping, error: UNAVAILABLE}`,
      `- {call: Forecast upload, with: [{seq: 1, celsius: 0}, {seq: 2, celsius: 0}], expect: {count: 2}}
- {call: Forecast upload 1 0, expect: {count: 0}}
- {call: Forecast watch 2, expect: [{seq: 1}, {seq: 2}]}
- {call: Forecast mirror, with: [{seq: 1, celsius: 0}, {seq: 2, celsius: 0}], expect: [{seq: 0}, {seq: 20}]}
- {call: Forecast ping, expect_error: UNAVAILABLE}`,
    );
  });

  test('reads a hex dump', async () => {
    const dump = fileWith('dump.txt', '0a 00 00 03 00 00 00 07 00 00 00\n06 00 00 63 00 00 00\n');
    const result = await cli(`${BOARD} --url mock: --timeout 30s --replay ${dump} math add 3 7`);
    expect(result).toEqual({ status: 0, stdout: 'sum: 99 (0x63)\n', stderr: '' });
  });

  test('refuses a capture without calls', async () => {
    const result = await cli(`${BOARD} mock --listen tcp://:0 --replay ${fileWith('dump.txt', 'ff ff ff')}`);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('holds no answered call') });
  });
});
