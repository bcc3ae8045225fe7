import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createRecorder } from '../../src/capture/pcap/recorder.ts';
import { bytes } from '../support/contract.ts';
import { cli, startCli } from '../support/in-process.ts';
import { jsonLines, tempFolder } from '../support/rpcc.ts';

const MATH = '--schema fixtures/lotus/math.lrpc.yaml';
const MOTOR = '--schema fixtures/lotus/motor.lrpc.yaml';
const ADD = '0a00000300000007000000';
const SUM = '0600000a000000';

function recording(...chunks) {
  const path = join(tempFolder(), 'run.pcapng');
  const recorder = createRecorder(path, { force: false });
  for (const [from, time, hex] of chunks) recorder.write({ from, time, bytes: bytes(hex) });
  recorder.close();
  return path;
}

describe('frames', () => {
  test('are a line of JSON each, and junk makes the status 1', async () => {
    expect(await cli(`decode ${MATH} --json ${ADD} ff00ff`)).toEqual({
      status: 1,
      stdout: `{"offset":0,"length":11,"kind":"request","service":"math","function":"add","values":{"a":3,"b":7}}
{"offset":11,"length":3,"kind":"junk","hex":"ff00ff"}\n`,
      stderr: 'error: 3 of 14 bytes did not decode as lotus\n',
    });
  });

  test('show the fields before a cut, then the fault', async () => {
    const { stdout } = await cli(`decode ${MATH} ${ADD.slice(0, 16)}`);
    expect(stdout).toMatch(
      /cut short, 8 bytes\n.* a +3\n {2}0007 {2}07 +not read\n {2}at byte 7, in b: expected 4 bytes/s,
    );
  });

  test('come from a pipe as it arrives, also behind a false start', async () => {
    const run = startCli(`decode ${MATH} --json --input raw`);
    run.stdin.write(bytes(ADD));
    await run.until(/request/);
    run.stdin.write(bytes(`f00000${SUM}`));
    await run.until(/reply/);
    run.stdin.end();
    expect((await run.done).status).toBe(1);
  });

  test('say where both sides fit, unless --from decides', async () => {
    expect((await cli(`decode ${MOTOR} 03110305`)).stdout).toContain('also fits as a reply from the device');
    const [line] = jsonLines((await cli(`decode ${MOTOR} --json --from device 03110305`)).stdout);
    expect(line).toEqual({
      offset: 0,
      length: 4,
      kind: 'reply',
      service: 'telemetry',
      function: 'rate',
      values: { actual: 5 },
      from: 'device',
    });
  });

  test('of a stream carry its signals', async () => {
    const lines = jsonLines((await cli(`decode ${MOTOR} --json --from client 03110001 03110000`)).stdout);
    expect(lines.map(({ kind, signal }) => [kind, signal])).toEqual([
      ['request', undefined],
      ['request', 'stop'],
    ]);
  });

  test('are filtered by service, function and count', async () => {
    const shown = async (flags) =>
      jsonLines((await cli(`decode ${MOTOR} --json 020000 020014 03110305 ${flags}`)).stdout).map(
        (line) => line.function,
      );
    expect(await shown('--service power')).toEqual(['arm', 'disarm']);
    expect(await shown('--function rate --function arm')).toEqual(['arm', 'rate']);
    expect(await shown('--count 1')).toEqual(['arm']);
  });

  test('are summed up with their latencies', async () => {
    const file = recording(
      ['client', 1, ADD],
      ['device', 1.002, SUM],
      ['client', 2, ADD],
      ['device', 2.004, SUM],
      ['client', 3, ADD],
    );
    const { stdout } = await cli(`decode ${MATH} --file ${file} --oneline --summary`);
    expect(stdout).toMatch(/^00:00:01.002000 +00000b +← math add +reply +sum: 10 +\(2ms\)$/m);
    const [{ summary }] = jsonLines((await cli(`decode ${MATH} --file ${file} -q --summary --json`)).stdout);
    expect(summary.functions).toMatchObject([
      { requests: 3, replies: 2, unanswered: 1, latency: { min: 0.002, mean: 0.003, max: 0.004 } },
    ]);
  });

  test.each([
    ['0b00000300000007000000 0700000a000000', '--protocol lotus-0.9'],
    ['020a01020301010207010101 00', '--framing cobs'],
    ['020a0102030101020701010291 00', '--framing cobs --crc crc8'],
    [`0b00${ADD}`, '--framing u16le'],
  ])('%s would fit with %s', async (hex, flags) => {
    expect((await cli(`decode ${MATH} ${hex}`)).stderr).toContain(`would fit with ${flags}.`);
  });
});

describe('a bare value', () => {
  const SCHEMA = 'type Point struct { x: u8 y: u8 }\ntype Path struct { id: u8 points: list<Point> }\ntype None void';
  const decode = (...words) =>
    cli(['decode', '--schema', 'a.bare', ...words], { cwd: tempFolder({ 'a.bare': SCHEMA }) });

  test('is annotated for people, and JSON alone for scripts', async () => {
    expect((await decode('--type', 'Point', '0102')).stdout).toMatch(/^Point +2 bytes\n {2}0000 {2}01 +x +1\n/);
    expect((await decode('--type', 'Point', '--json', '0102')).stdout).toBe('{"x":1,"y":2}\n');
    expect((await decode('--type', 'None', '--json', '')).stdout).toBe('null\n');
  });

  test('that is cut shows the fields so far, and keeps them out of the JSON', async () => {
    const { status, stdout, stderr } = await decode('--type', 'Path', '--json', '09 02 0102 03');
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/03 +x +3\nerror: at byte 5, in points\[1].y: expected 1 byte, got the end/);
  });

  test('must fill the input, unless more are asked for', async () => {
    expect((await decode('--type', 'Point', '01020304')).stderr).toMatch(/got 2 more bytes\n.*--many/);
    const { stdout, stderr } = await decode('--type', 'Point', '--many', '--json', '0102 0304 05');
    expect(stdout).toBe('{"x":1,"y":2}\n{"x":3,"y":4}\n');
    expect(stderr).toContain('at byte 5, in y:');
  });

  test.each([
    [['--depth', '1'], { id: 9, points: [] }],
    [['--items', '1'], { id: 9, points: [{ x: 1, y: 2 }] }],
    [['--path', 'y$'], { points: [{ y: 2 }, { y: 4 }] }],
    [['--path', 'y$', '--items', '1'], { points: [{ y: 2 }] }],
  ])('is filtered by %j in JSON too', async (flags, value) => {
    expect(jsonLines((await decode('--type', 'Path', '--json', '09 02 0102 0304', ...flags)).stdout)).toEqual([value]);
  });
});

test('--bytes needs no schema', async () => {
  expect(await cli('decode --bytes', { input: '0x0a, 0x00,\n0xff\n' })).toMatchObject({
    status: 0,
    stdout: '0a 00 ff\n',
  });
});

test.each([
  [`${MATH} package.json`, 'put --file in front'],
  [`${MATH} --file nothing.bin`, 'cannot read nothing.bin'],
  [`${MATH} --file package.json 00`, 'either bytes or --file'],
  [`${MATH} --function ad 00`, 'Did you mean add?'],
  [`${MATH} --path a[ 00`, 'expected a regular expression'],
  [`${MATH} --many 00`, '--many is for bare values'],
  ['--url ./no-such-port 00', 'there is no schema'],
])('decode %s is refused', async (words, message) => {
  expect(await cli(`decode ${words}`)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

describe('bare values in frames', () => {
  const points = (words) => cli(`--demo decode --type Point --many --json ${words}`);
  const BOTH = '{"x":1,"y":2}\n{"x":192,"y":0}\n';

  test.each([
    ['varint', '04 01000200 04 c0000000'],
    ['cobs', '02 01 02 02 01 00 02 c0 01 01 01 00'],
    ['slip', 'c0 c0 c0 01000200 c0 dbdc000000 c0 c0'],
  ])('are taken out of %s', async (framing, hex) => {
    expect(await points(`--framing ${framing} ${hex}`)).toEqual({ status: 0, stdout: BOTH, stderr: '' });
  });

  test.each([
    ['04 01000200 04', /at byte 5.*cut short/],
    ['04 01000200 03 010002', /in y: expected 2 bytes/],
  ])('stop at a bad frame in %s', async (hex, message) => {
    const stderr = expect.stringMatching(message);
    expect(await points(`--framing varint ${hex}`)).toEqual({ status: 1, stdout: '{"x":1,"y":2}\n', stderr });
  });
});
