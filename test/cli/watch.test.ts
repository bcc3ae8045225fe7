import { expect, test } from 'vitest';
import { formatChart } from '../../src/render/chart.ts';
import { PLAIN } from '../../src/render/style.ts';
import { cli, startCli } from '../support/in-process.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

test('--repeat makes the call that often, and ends with the latencies', async () => {
  const { status, stdout, stderr } = await cli('--demo math add 1 2 --repeat 3 --json');
  expect({ status, stdout }).toEqual({ status: 0, stdout: '{"sum":3}\n'.repeat(3) });
  expect(stderr).toMatch(/^3 calls in .*; latency min .*, p50 .*, p90 .*, p99 .*, max .*s\n$/);
});

test('--repeat stops at the first failure, with its status', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    await line.read(11).then(() => line.write('06 00 00 03 00 00 00'));
    await line.read(11).then(line.hangUp);
  });
  const { status, stderr } = await cli(
    `--demo --url ${device.url} --no-version-check --timeout 1m math add 1 2 --repeat 9`,
  );
  expect({ status, stderr }).toEqual({ status: 3, stderr: expect.stringMatching(/^1 call in.*\nerror: /) });
  expect(device.connections).toBe(1);
});

test('--every goes on until Ctrl-C', async () => {
  const run = startCli('--demo math add 1 2 --every 1ms');
  await run.until(/\[#4\]/);
  run.interrupt();
  expect(await run.done).toMatchObject({ status: 0, stderr: expect.stringContaining('latency') });
});

test('--csv has a column for each leaf', async () => {
  expect((await cli('--demo sensor read Pressure --csv --repeat 2')).stdout).toBe(
    'reading.channel,reading.value,reading.unit\nPressure,1013.25,hPa\nPressure,1013.25,hPa\n',
  );
  expect((await cli('--demo math divide -7 2 --csv --timestamps')).stdout).toMatch(
    /^time,quotient,remainder\n20.*Z,-3,-1\n$/,
  );
});

test.each([
  ['=1+1', "'=1+1"],
  [' @x', "' @x"],
  ['-2', "'-2"],
  ['a,"b"', '"a,""b"""'],
  ['\r=1', '\\r=1'],
])('--csv keeps the text %j text', async (name, cell) => {
  await cli(['--demo', 'system', 'rename', '--', name]);
  expect((await cli('--demo system info --csv')).stdout).toBe(`name,serial\n${cell},${0x20_0036_3132_5111n}\n`);
});

test('--plot refuses a field that is missing or no number, before calling', async () => {
  const plot = async (field) => (await cli(`--demo --url /no/port sensor read Humidity --plot ${field}`)).stderr;
  expect(await plot('reading.vaule')).toMatch(/--plot: there is no field "vaule"\n {2}Did you mean value\?/);
  expect(await plot('reading.unit')).toContain('expected a field that is a number');
});

test('--plot into a pipe draws one chart, without cursor codes', async () => {
  const { stdout } = await cli('--demo sensor samples --count 3 --plot millis');
  expect(stdout).toMatch(/^millis: 200\n +200 ┤.*\n( +│.*\n){10} +0 ┤.+\n$/);
});

test('a chart joins its points, and leaves a gap for what is no number', () => {
  expect(formatChart('v', [0, 7, Number.NaN, Number.NaN, 7], 40, 2, PLAIN)).toEqual([
    'v: 7',
    '         7 ┤⢸ ⠁',
    '         0 ┤⣸',
  ]);
});
