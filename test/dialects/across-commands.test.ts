// What a dialect's schemas bring out in the commands that all dialects share.
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadSchema } from '../../src/index.ts';
import { bytes } from '../support/contract.ts';
import { httpServer } from '../support/http-server.ts';
import { cli, startCli } from '../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const PROTO = 'syntax = "proto3"; message M { uint32 v = 1; } service S { rpc Get(M) returns (M); }';
const ZSERIO = `struct In { bool b; bit:3 q; }; struct Out { uint8 x; In inner[]; }; struct One { uint8 x; };
  service S { One get(One); }; pubsub Feed { topic("a/b") One news; };`;

/** Runs command lines with a schema of this name and text. */
function withSchema(name, text) {
  const path = join(tempFolder({ [name]: text }), name);
  return Object.assign((words) => cli(`--schema ${path} --timeout 30s ${words}`), { path });
}

async function mockAt(schema, url) {
  const mock = startCli(['--schema', schema, 'mock', '--listen', url]);
  onTestFinished(() => {
    mock.interrupt();
    return mock.done;
  });
  return (await mock.until(/^\S+(?=\n)/))[0];
}

describe('describe', () => {
  test('finds a type with a space in its name', async () => {
    const { stdout } = await cli(['--schema', fixture('zserio/maps/tile.zs'), 'describe', 'Either<bool, string>']);
    expect(stdout).toMatch(/^maps.geo.Either<bool, string> /);
  });

  test('shows what is declared under a name', async () => {
    expect((await withSchema('t.zs', ZSERIO)('describe Feed')).stdout).toContain('Topic "a/b"');
  });

  test('gives a path once', async () => {
    const { stdout } = await cli(`--schema ${fixture('chakrit/greenhouse.rpc')} describe Ping`);
    expect(stdout).toContain('id /green_house/Ping,');
  });

  test.each(['optional<A>', 'list<optional<A>>', 'list<A>'])('ends for the type A %s', async (type) => {
    const run = withSchema('t.bare', `type A ${type} type R struct { a: A }`);
    expect((await run('describe A')).status).toBe(0);
    expect((await run('--request-type R encode R --a []')).stderr).not.toContain('bug in rpcc');
  });

  test('shows a doc comment that shares its line with code', async () => {
    const run = withSchema('t.bop', 'struct P { /* east */ int32 x; /* stray */\n int32 y; }');
    const [{ fields }] = jsonLines((await run('describe P --json')).stdout);
    expect(fields.map(({ doc }) => doc)).toEqual(['east', undefined]);
  });
});

describe('an HTTP URL chooses the protocol', () => {
  test('of a mock whose schema has two', async () => {
    const run = withSchema('t.bop', 'struct E {} service A { 1 -> void ping(); } service B { get(E): E; }');
    const url = await mockAt(run.path, 'http://:0');
    expect(await run(`--url ${url} --json B get`)).toMatchObject({ status: 0, stdout: '{}\n' });
  });

  test('where only the plain one runs over HTTP', async () => {
    const run = withSchema('t.proto', PROTO);
    const { url, seen } = await httpServer(() => ({ status: 200, body: bytes('0809') }));
    expect((await run(`--url ${url}/{service}/{method} --json S Get 1`)).stdout).toBe('{"v":9}\n');
    expect(seen[0].url).toBe('/S/Get');
    expect((await run(`--url ${await mockAt(run.path, 'http://:0')} --json S Get 1`)).stdout).toBe('{}\n');
    expect((await run(`--url ${url} --protocol pigweed S Get 1`)).status).toBe(2);
  });
});

test('encode and the mock in process need no framing for messages that do not show their end', async () => {
  const run = withSchema('t.proto', PROTO);
  expect((await run('--protocol plain encode S Get 1')).stdout).toBe('08 01\n');
  expect((await run('--protocol plain --url mock: --json S Get')).stdout).toBe('{}\n');
  expect((await run('--protocol plain --url /dev/none encode S Get 1')).stderr).toContain('need a framing');
});

describe('nothing is dropped in silence', () => {
  test('a deprecated field', async () => {
    const run = withSchema('t.bop', 'message M { @deprecated("no") 1 -> bool old; }');
    expect(await run('encode --type M --data {"old":true}')).toMatchObject({
      stdout: '01 00 00 00 00\n',
      stderr: 'warning: old is not sent, as it is deprecated\n',
    });
    expect((await run('encode --type M --data {}')).stderr).toBe('');
  });

  test('bytes after a reply', async () => {
    const { url } = await httpServer(() => ({ status: 200, body: bytes('070809') }));
    expect(await withSchema('t.zs', ZSERIO)(`--url ${url} --json S get 1`)).toMatchObject({
      stdout: '{"x":7}\n',
      stderr: expect.stringContaining('ignored 2 bytes after the value'),
    });
  });

  test('bytes after a value in the API', async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warning.mockRestore());
    const schema = await loadSchema(withSchema('t.zs', ZSERIO).path);
    expect(schema.decodeValue('One', bytes('0708'))).toEqual({ x: 7 });
    expect(warning).toHaveBeenCalledExactlyOnceWith('ignored 1 byte after the value', 'RpccWarning');
  });
});

test('a number out of range is refused with its bit', async () => {
  const data = '{"x":1,"inner":[{"b":true,"q":1},{"b":true,"q":9}]}';
  expect(await withSchema('t.zs', ZSERIO)(`encode --type Out --data ${data}`)).toMatchObject({
    status: 2,
    stderr: 'error: inner[1].q: expected an integer from 0 to 7 (bit:3), got 9 (at bit 21)\n',
  });
});

describe('behind a length prefix, a bad checksum is reported', () => {
  const GOOD = '06 0801 61a807fe';
  const BAD = '06 0801 61a80755';

  test.each([
    [`${BAD} ff01`, ['checksum', 'junk']],
    [`${BAD} ${BAD}`, ['checksum', 'checksum']],
  ])('in %s', async (middle, expected) => {
    const words = `--protocol plain --reply-type M --request-type M --framing u8 --crc crc32 --from device --json`;
    const { stdout } = await withSchema('t.proto', PROTO)(`decode ${words} ${GOOD} ${middle} ${GOOD}`);
    const kinds = jsonLines(stdout).map(({ kind, problem }) => /checksum/.exec(problem?.reason)?.[0] ?? kind);
    expect(kinds).toEqual(['reply', ...expected, 'reply']);
  });

  test.each([
    [`${BAD} ${GOOD}`, 0],
    [BAD, 3],
  ])('to the caller who gets %s', async (reply, status) => {
    const { url } = await scriptedDevice('tcp', async (link) => {
      await link.expect(GOOD.replaceAll(' ', ''));
      await link.write(reply.replaceAll(' ', ''));
      link.hangUp();
    });
    const words = `--protocol plain --framing u8 --crc crc32 --url ${url} S Get 1`;
    const run = await withSchema('t.proto', PROTO)(words);
    expect(run).toMatchObject({ status, stderr: expect.stringContaining('expected the crc32 checksum') });
  });
});

test('without a framing, no reply is made up from the inside of a damaged one', async () => {
  const run = withSchema('t.bare', 'type Get struct { n: u8 } type Reply union { optional<u8> | u16 | void }');
  const { url } = await scriptedDevice('tcp', async (link) => {
    await link.expect('01');
    await link.write('0002');
  });
  expect(await run(`--request-type Get --reply-type Reply --url ${url} Get 1`)).toMatchObject({
    status: 1,
    stdout: '',
  });
});

test('an envelope around the calls of services needs its payload named', async () => {
  const run = withSchema('t.proto', `${PROTO} message Wrap { bytes id = 1; bytes data = 2; }`);
  expect((await run('--envelope Wrap list')).stderr).toContain('--envelope-payload');
  expect((await run('--envelope Wrap --envelope-payload data list')).stdout).toContain('Get');
});

describe('where a call is a connection', () => {
  test('a smoke test can expect the hang-up, but not take a refused connection for it', async () => {
    const url = await mockAt(withSchema('d.hpp', 'int old(void);').path, 'tcp://:0');
    const run = withSchema('d.hpp', 'int old(void);\nint fresh(int a);');
    const steps = (call) =>
      join(tempFolder({ 't.yaml': `steps: [{call: ${call}, expect_error: HangUp}, {call: d old}]` }), 't.yaml');
    expect((await run(`--url ${url} test ${steps('d fresh 1')}`)).status).toBe(0);
    expect((await run(`--url ${url} test ${steps('d old')}`)).status).toBe(1);
    const { stdout } = await run(`--url ${join(tempFolder(), 'no-port')} test ${steps('d fresh 1')}`);
    expect(stdout).toContain('1 could not run');
  });

  test('the reply to a call without parameters is paired', async () => {
    const run = withSchema('d.hpp', 'int old(void);');
    const capture = join(tempFolder(), 'c.pcapng');
    await run(`--url mock: --record ${capture} d old`);
    const frames = jsonLines((await run(`decode --json --file ${capture}`)).stdout);
    expect(frames.at(-1)).toMatchObject({ values: { return: 0 }, request: frames[1].offset });
  });
});
