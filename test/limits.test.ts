// Past a limit the built command refuses and names the setting, and below it, it works: both in a small heap.
import { symlinkSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { LANGUAGES, lines } from './support/languages.ts';
import { fixture, rpcc, startRpcc, tempFolder } from './support/rpcc.ts';

const MIB = 1024 * 1024;
const env = { NODE_OPTIONS: '--max-old-space-size=256' };
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const run = (files, words) => rpcc(words, { cwd: tempFolder(files), env });

function withSchema(dialect, structs, words, input = '') {
  const { extension, file } = LANGUAGES[dialect];
  const files = { [`s${extension}`]: file(structs, ['f'], 'Top'), input };
  return run(files, ['--dialect', dialect, '--schema', `s${extension}`, ...words]);
}

const decode = (dialect, structs, input, flags = []) =>
  withSchema(dialect, structs, ['decode', '--type=Top', '--input=raw', '--file=input', ...flags], input);

async function expectRefusal(running, setting) {
  const { status, stderr } = await running;
  expect(stderr).toContain(`raise --${setting}.`);
  expect([1, 2]).toContain(status);
}

/** `T0` with the fields `first`, then `length` structs whose `fields` hold the one before. The last is `Top`. */
function chain({ struct }, first, length, fields) {
  const link = (n) =>
    struct(
      n === length - 1 ? 'Top' : `T${n + 1}`,
      fields.map((name) => [name, `T${n}`]),
    );
  return `${struct('T0', first)}\n${lines(length, link)}`;
}

/** The start of a `Top` whose list claims 2 ** 24 items. */
const LONG_LISTS = { bebop: '00000001', bare: '80808008', zserio: '88808000', 'simple-rpc': 'e1000000' };

describe('past a limit', () => {
  test.each(['lotus', 'bebop', 'bare', 'simple-rpc', 'zserio'])('a chain of %s structs', (dialect) => {
    const language = LANGUAGES[dialect];
    return expectRefusal(decode(dialect, chain(language, [['a', language.int]], 1000, ['a']), '\0'), 'max-depth');
  });

  test.each(['bebop', 'bare', 'simple-rpc', 'chakrit'])('a %s type of lists in lists', (dialect) => {
    const { struct, list, int } = LANGUAGES[dialect];
    const type = Array.from({ length: 10_000 }).reduce((item) => list(item), int);
    return expectRefusal(withSchema(dialect, struct('Top', [['a', type]]), ['check']), 'max-depth');
  });

  test('protobuf messages declared in messages', () => {
    const text = 'message Top {'.repeat(10_000) + '}'.repeat(10_000);
    return expectRefusal(withSchema('protobuf', text, ['check']), 'max-depth');
  });

  test.each([
    ['bebop', join('\x01\0\0\0'.repeat(10_000))],
    ['bare', Buffer.alloc(10_000, 1)],
    ['zserio', Buffer.alloc(10_000, 1)],
    ['protobuf', Array.from({ length: 1000 }).reduce((inner) => join([10], varint(inner.length), inner), '')],
    ['chakrit', '{"a":['.repeat(10_000)],
  ])('a %s value that holds itself', (dialect, input) => {
    const { struct, list } = LANGUAGES[dialect];
    return expectRefusal(decode(dialect, struct('Top', [['a', list('Top')]]), input), 'max-depth');
  });

  test.each(['lotus', 'bebop', 'bare', 'simple-rpc', 'zserio'])('%s structs that double', (dialect) => {
    const structs = chain(LANGUAGES[dialect], dialect === 'lotus' ? [['a', 'bool']] : [], 60, ['a', 'b']);
    return expectRefusal(decode(dialect, structs, '\0'), 'max-items');
  });

  test.each(Object.entries(LONG_LISTS))('a long %s list of items that have no bytes', (dialect, hex) => {
    const { struct, list } = LANGUAGES[dialect];
    const structs = `${struct('None', [])}\n${struct('Top', [['a', list('None')]])}`;
    return expectRefusal(decode(dialect, structs, Buffer.from(hex, 'hex')), 'max-list-length');
  });

  test.each([
    ['protobuf', join([10], varint(MIB), Buffer.alloc(MIB))],
    ['chakrit', `{"a":[${'0,'.repeat(MIB)}0]}`],
  ])('a long %s list', (dialect, input) => {
    const { struct, list, int } = LANGUAGES[dialect];
    return expectRefusal(decode(dialect, struct('Top', [['a', list(int)]]), input), 'max-list-length');
  });

  test('a large map', () =>
    expectRefusal(decode('bare', 'type Top map<u32><u8>', join(varint(MIB), Buffer.alloc(5 * MIB))), 'max-map-size'));

  test('a large value', () =>
    expectRefusal(decode('bare', 'type Top data', Buffer.alloc(33 * MIB)), 'max-message-size'));

  const ALIASES = `a0: &a0 [x, x]\n${lines(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)}`;
  const MATH = ['--schema', fixture('lotus/math.lrpc.yaml'), '--url=mock:'];
  describe.each([
    ['aliases', ALIASES, 'max-expansion'],
    ['nesting', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'max-depth'],
  ])('YAML %s', (_, text, setting) => {
    test.each([
      ['a definition', ['--dialect=lotus', '--schema=f.yaml', 'check']],
      ['an OpenAPI document', ['--schema', fixture('zswag/tiles.zs'), '--openapi=f.yaml', 'decode', '00']],
      ['a config', ['--config=f.yaml', 'config']],
      ['a smoke test', [...MATH, 'test', 'f.yaml']],
      ['data', [...MATH, 'math', 'add', '--data=@f.yaml']],
    ])('in %s', (_, words) => expectRefusal(run({ 'f.yaml': text }, words), setting));
  });

  test.each(['data[4294967295]', 'list<u8>[4294967295]'])("the mock's zero value of %s", async (type) => {
    const words = ['--request-type=Ask', '--reply-type=Top', '--url=mock:', 'Ask', '1'];
    const { stderr } = await withSchema('bare', `type Ask struct { a: u8 }\ntype Top struct { a: ${type} }`, words);
    expect(stderr).toContain('too much to fill with zeros');
  });

  test('templates that double', () => {
    const text = 'struct L<T> {}; struct A<T> { optional A<A<T>> a; optional A<L<T>> b; }; subtype A<bool> Top;';
    return expectRefusal(withSchema('zserio', text, ['check']), 'max-expansion');
  });

  test('a gzip body', async () => {
    const body = join(...Array(200).fill(gzipSync(Buffer.alloc(MIB))));
    const request = 'POST / HTTP/1.1\r\nTempo-Method: 77183142\r\nContent-Length: 0\r\n\r\n';
    const head = `HTTP/1.1 200 OK\r\ntempo-status: 0\r\nContent-Encoding: gzip\r\nContent-Length: ${body.length}\r\n\r\n`;
    const words = ['--schema', fixture('bebop/forecast_tempo.bop'), 'decode', '--file=input', '--input=raw'];
    const { status, stdout, stderr } = await run({ input: join(request, head, body) }, words);
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining('raise --max-unpacked-size.')]);
  });
});

const VALUES = `type P struct { a: u8 b: u8 }
type Numbers list<u32>
type Lists list<Numbers>
type Records list<P>
type Pairs map<str><u8>
type Blob data
type Blobs list<Blob>`;
const encode = (type, input) =>
  run({ 's.bare': VALUES, input }, ['--schema=s.bare', 'encode', `--type=${type}`, '--data=@input', '--json']);
const listOf = (item, length) => `[${`${item},`.repeat(length - 1)}${item}]`;

describe('data that is too large', () => {
  test.each([
    ['small numbers', 'Numbers', () => listOf('1', 6e6), 'max-list-length'],
    ['large numbers', 'Numbers', () => listOf('70000', 6e6), 'max-list-length'],
    ['lines that end in CRLF', 'Numbers', () => listOf('300\r\n', 6e6), 'max-list-length'],
    ['records', 'Records', () => listOf('{"a":1,"b":2}', 2e6), 'max-list-length'],
    ['lists', 'Lists', () => listOf(listOf('1', 9e5), 7), 'max-items'],
    ['pairs', 'Pairs', () => `{${lines(1.1e6, (n) => `"k${n}":1,`)}"z":1}`, 'max-map-size'],
    ['YAML items', 'Numbers', () => '- 1\n'.repeat(6e6), 'max-list-length'],
    ['YAML items in brackets', 'Numbers', () => listOf('0x1', 6e6), 'max-list-length'],
  ])('%s', (_, type, text, setting) => expectRefusal(encode(type, text()), setting));

  test.each([
    ['one text', 'Blob', () => Buffer.alloc(200 * MIB, '0')],
    ['YAML records', 'Records', () => '- {a: 1, b: 2}\n'.repeat(999_999)],
    ['YAML with an anchor', 'Numbers', () => `[&a 1,${'1,'.repeat(400_000)}]`],
    ['YAML with an escape', 'Blob', () => `# note\n"\\n${'0'.repeat(30 * MIB)}"`],
  ])('for the heap: %s', async (_, type, text) => {
    const stderr = expect.stringMatching(/input is too large for Node's heap of 256 MB\n.*--max-old-space-size/);
    expect(await encode(type, text())).toMatchObject({ status: 2, stderr });
  });

  test('files that fit a message only one by one', async () => {
    const files = { 's.bare': VALUES, part: Buffer.alloc(600) };
    const words = ['--schema=s.bare', '--max-message-size=1000', 'encode', '--type=Blobs', '["@part", "@part"]'];
    expect((await run(files, words)).stderr).toContain('part, with the files before it, is too large');
  });
});

describe.skipIf(process.platform === 'win32')('input that never ends', () => {
  const UPLOAD =
    'name: d\nservices: [{name: s, streams: [{name: up, origin: client, params: [{name: a, type: bool}]}]}]';
  const TOO_LARGE = { status: 2, stderr: expect.stringMatching(/is too large: it passes the limit of \d+ bytes/) };
  const files = {
    'd.lrpc.yaml': UPLOAD,
    'bytes.yaml': 'steps: [{call: math checksum @/dev/zero}]',
    'data.yaml': 'steps: [{call: math add --data @/dev/zero}]',
  };

  test.each([
    '--demo math checksum @/dev/zero',
    '--demo math checksum --data {"block":"@/dev/zero"}',
    '--demo math add --data @/dev/zero',
    '--demo test bytes.yaml',
    '--demo test data.yaml',
    '--demo test /dev/zero',
    '--demo math add 1 2 --replay /dev/zero',
    '--demo math add 1 2 --replies /dev/zero',
    '--demo math add 1 2 --handlers /dev/zero',
    '--demo list --overlay /dev/zero',
    'list --config /dev/zero',
    'check /dev/zero',
  ])('%s', async (line) => expect(await run(files, line.split(' '))).toMatchObject(TOO_LARGE));

  function feed(line, chunk) {
    const { child, done } = startRpcc(line.split(' '), { cwd: tempFolder(files), env });
    new Readable({
      read() {
        this.push(chunk);
      },
    }).pipe(child.stdin);
    return done;
  }

  test.each(['--demo math add --data -', '--demo shell', '--schema d.lrpc.yaml --url mock: s up --data -'])(
    'on standard input, for %s',
    async (line) => expect(await feed(line, Buffer.alloc(MIB))).toMatchObject(TOO_LARGE),
  );

  test('in lines that encode would have to keep', () =>
    expectRefusal(
      feed('--schema d.lrpc.yaml encode s up --data -', '{"a":true}'.padEnd(10_000, '\n')),
      'max-list-length',
    ));

  test.each([
    ['rpcc.config.yaml', 'rpcc.config.yaml is too large'],
    ['package.json', 'no config was found'],
  ])('behind a link that is called %s', async (name, message) => {
    const cwd = tempFolder();
    symlinkSync('/dev/zero', `${cwd}/${name}`);
    expect(await rpcc(['list'], { cwd, env })).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe('just below the limits', () => {
  const ITEMS = 999_999;
  const records = ({ struct, list, int }) => `${struct('P', [['a', int]])}\n${struct('Top', [['a', list('P')]])}`;

  describe.each([
    ['bare', join(varint(ITEMS), Buffer.alloc(ITEMS, 1))],
    ['protobuf', Buffer.from('0a020801'.repeat(ITEMS), 'hex')],
  ])('a list of %s records', (dialect, input) => {
    test('is printed whole as JSON', async () => {
      const { stdout } = await decode(dialect, records(LANGUAGES[dialect]), input, ['--json']);
      expect(JSON.parse(stdout).a).toHaveLength(ITEMS);
    });

    test('is annotated as far as there is room, whatever the filter', async () => {
      const { status, stdout } = await decode(dialect, records(LANGUAGES[dialect]), input, ['--path=\\[0]']);
      expect([status, stdout]).toEqual([0, expect.stringMatching(/\[0].*not shown +too many fields/s)]);
    });
  });

  test.each([
    ['JSON records', 'Records', () => listOf('{"a":1,"b":2}', ITEMS), 3 + 2 * ITEMS],
    ['YAML numbers', 'Numbers', () => listOf('0x1', ITEMS), 3 + 4 * ITEMS],
    ['bytes as a list that is longer than any other', 'Blob', () => listOf('7', 3e6), 4 + 3e6],
    ['bytes as spaced hex', 'Blob', () => `"${'07 '.repeat(3e6)}"`, 4 + 3e6],
  ])('%s are encoded', async (_, type, text, length) => {
    const { status, stdout } = await encode(type, text());
    expect([status, JSON.parse(stdout).length / 2]).toEqual([0, length]);
  });

  test('zserio records are encoded', async () => {
    const words = ['encode', '--type=Top', '--data=@input'];
    const input = `{"a":${listOf('{"a":1}', ITEMS)}}`;
    expect(await withSchema('zserio', records(LANGUAGES.zserio), words, input)).toMatchObject({ status: 0 });
  });

  test('a file may be far longer than the small message that it holds', async () => {
    const files = { 's.bare': VALUES, input: `# ${'note '.repeat(100)}\n[1]` };
    const words = ['--schema=s.bare', '--max-message-size=8', 'encode', '--type=Numbers', '--data=@input'];
    expect((await run(files, words)).stdout).toBe('01 01 00 00 00\n');
  });

  test('a chain of imports is followed', async () => {
    const { extension, import: importOf, struct } = LANGUAGES.bebop;
    const file = (n) => [`m${n}${extension}`, `${n < 999 ? importOf(`m${n + 1}`) : ''}\n${struct(`T${n}`, [])}`];
    const files = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => file(n)));
    expect((await run(files, ['--schema=m0.bop', 'describe', 'T999'])).status).toBe(0);
  });

  test('long bytes are folded in a pipe too', async () => {
    const { stdout } = await decode('bare', 'type Top data', join(varint(31 * MIB), Buffer.alloc(31 * MIB)));
    expect(stdout).toMatch(/… \+\d+/);
  });

  test('long JSON that is cut short is located', async () => {
    const words = ['encode', '--type=Top', '--data=@input'];
    const { stderr } = await withSchema('bare', 'type Top list<u8>', words, `[${'1,'.repeat(ITEMS - 1)}1`);
    expect(stderr).toContain('input:1:1999999: error: this is not JSON: expected "," or "]"');
  });
});
