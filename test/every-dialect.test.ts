// A format is written once, and every command works for it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DIALECTS } from '../src/dialects/table.ts';
import { splitWords } from '../src/text/words.ts';
import { cli, startCli } from './support/in-process.ts';
import { fixture, jsonLines, tempFolder } from './support/rpcc.ts';

// `edit` is a change of the schema that breaks the wire.
const ROWS = [
  { dialect: 'lotus', schema: 'lotus/math.lrpc.yaml', call: 'math add', over: 'tcp', edit: ['int32_t', 'int16_t'] },
  {
    dialect: 'bebop',
    schema: 'bebop/kv_datagram.bop',
    call: 'Cache serviceName',
    over: 'ws',
    edit: ['string', 'uint32'],
  },
  {
    dialect: 'bebop',
    schema: 'bebop/forecast_tempo.bop',
    call: 'Forecast today',
    over: 'http',
    edit: ['string', 'uint32'],
  },
  {
    dialect: 'bare',
    schema: 'plain/store.bare',
    flags: '--request-type Request --reply-type Response --framing cobs --crc crc-16/xmodem',
    call: 'Get',
    over: 'tcp',
    edit: [/\bstr(ing)?\b/g, 'u32'],
  },
  {
    dialect: 'protobuf',
    schema: 'protobuf/sensor.proto',
    call: 'Sensors Read',
    over: 'tcp',
    edit: ['float', 'double'],
  },
  {
    dialect: 'zserio',
    schema: 'zswag/tiles.zs',
    call: 'TileService search',
    over: 'http',
    edit: [/string (?=\w+;)/g, 'uint8 '],
  },
  {
    dialect: 'zserio',
    schema: 'zswag/tiles.zs',
    flags: `--openapi '${fixture('zswag/tiles.yaml')}'`,
    call: 'TileService search',
    over: 'http',
  },
  { dialect: 'mapget', call: 'locate', over: 'http' },
  {
    dialect: 'simple-rpc',
    schema: 'simple-rpc/kv.rpc',
    flags: `--ids '${fixture('simple-rpc/kv.h')}'`,
    call: 'Store add',
    over: 'tcp',
    edit: [/\bv32\b/g, 'i32'],
  },
  {
    dialect: 'simple-rpc-cpp',
    schema: 'simple-rpc-cpp/stage.hpp',
    call: 'stage move_to',
    over: 'tcp',
    edit: [/\bdouble\b/g, 'float'],
  },
  {
    dialect: 'c',
    schema: 'c/rover.h',
    flags: '--target avr --request-type config_t --reply-type telemetry_t --framing cobs --crc crc-16/xmodem',
    call: 'config_t',
    over: 'tcp',
    edit: ['int32_t', 'int16_t'],
  },
  { dialect: 'chakrit', schema: 'chakrit/greenhouse.rpc', call: 'SetMode', over: 'http', edit: [/\bstring\b/g, 'int'] },
];

test('every dialect has a row', () => {
  expect(new Set(ROWS.map(({ dialect }) => dialect))).toEqual(new Set(DIALECTS.map(({ name }) => name)));
});

describe.each(ROWS)('$dialect over $over, $call', ({ dialect, schema, flags = '', call, over, edit }) => {
  const source = schema ? ['--schema', fixture(schema), '-I', join(fixture(schema), '..')] : ['--dialect', dialect];
  const settings = [...source, ...splitWords(flags), '--timeout=30s', '--no-version-check'];
  const name = call.split(' ').at(-1);

  async function run(line, options) {
    const { status, stdout, stderr } = await cli([...settings, ...splitWords(line)], options);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  async function serve(line, pattern, stream) {
    const server = startCli([...settings, ...splitWords(line), '--listen', `${over}://127.0.0.1:0`]);
    onTestFinished(async () => {
      server.interrupt();
      await server.done;
    });
    const [url] = await server.until(pattern, stream);
    return { ...server, url };
  }

  const startMock = () => serve('mock', /^\S+(?=\n)/, 'stdout');

  /** The example that `describe` gives, which must be a call that works. */
  async function example() {
    const [{ example: line }] = jsonLines(await run(`describe ${call} --json`));
    return line.replace(/^rpcc /, '');
  }

  const expectExchange = (frames) => {
    const own = frames.filter((frame) => frame.function === name && !frame.signal);
    expect(
      own.map(({ kind }) => kind),
      JSON.stringify(frames),
    ).toEqual(['request', 'reply']);
    expect(frames.filter(({ kind }) => kind === 'junk')).toEqual([]);
  };

  test('check, list, describe, help and completion', async () => {
    expect(JSON.parse(await run('check --json'))).toMatchObject({ dialect });
    expect(await run('list')).toContain(name);
    expect(await run(`describe ${call}`)).toContain(await example());
    expect(await run(`call ${call} --help`)).toContain(await example());
    const line = ['rpcc', ...settings.map((word) => `'${word}'`), call.slice(0, -1)].join(' ');
    expect((await cli(['completion', `--line=${line}`])).stdout.split('\n')).toContain(name);
  });

  test('encode, then decode', async () => {
    const hex = await run(`encode ${await example()} ${over === 'http' ? '--http' : ''}`);
    const frames = jsonLines(await run('decode --json --from client', { input: hex }));
    expect(frames).toContainEqual(expect.objectContaining({ kind: 'request', function: name }));
  });

  test('call a mock, with a trace and a recording that decodes', async () => {
    const [{ url }, cwd] = [await startMock(), tempFolder()];
    const words = [
      ...settings,
      ...splitWords(await example()),
      '--url',
      url,
      '--json',
      '--trace',
      '--record',
      'r.pcapng',
    ];
    const { status, stdout, stderr } = await cli(words, { cwd });
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(new RegExp(`→ .*${name}.*← .*${name}`, 's'));
    const frames = jsonLines(await run('decode --json --file r.pcapng', { cwd }));
    expectExchange(frames);
    expect(frames.at(-1).values).toEqual(JSON.parse(stdout));
    expect(await run('decode --file r.pcapng', { cwd })).toMatch(new RegExp(`→ .*${name}.*← .*${name}`, 's'));
  });

  test('sniff between a client and a mock', async () => {
    const proxy = await serve(`sniff --json --url ${(await startMock()).url}`, /(?<=clients of )\S+(?=\n)/, 'stderr');
    await run(`${await example()} --url ${proxy.url}`);
    await proxy.until(new RegExp(`"kind":"reply".*"function":"${name}".*"values".*\n`));
    expectExchange(jsonLines(proxy.output.stdout));
  });

  test('the shell saves a smoke test that passes', async () => {
    const [{ url }, cwd, line] = [await startMock(), tempFolder(), await example()];
    const replies = jsonLines(
      await run(`shell --json --url ${url}`, { cwd, input: `${line}\n${line}\nsave s.yaml\n` }),
    );
    expect(replies).toHaveLength(2);
    expect(await run(`test s.yaml --tap --url ${url}`, { cwd })).toMatch(/^ok 1 .*^ok 2 /ms);
  });

  test.runIf(edit)('diff', async () => {
    const path = join(tempFolder(), schema.split('/').at(-1));
    expect(await run(`diff '${fixture(schema)}' --json`)).toBe('');
    writeFileSync(path, readFileSync(fixture(schema), 'utf8').replace(...edit));
    const { status, stdout, stderr } = await cli([...settings, 'diff', fixture(schema), path]);
    expect({ status, stdout }, stderr).toEqual({ status: 1, stdout: expect.stringMatching(/:\d+:\d+: break: /) });
  });
});
