import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import { afterEach, expect, test, vi } from 'vitest';
import { bareEntry } from '../../src/dialects/bare/entry.ts';
import { Spans } from '../../src/model/span.ts';
import { toHex } from '../../src/text/hex.ts';
import { bytes, loadContract, typeOf } from '../support/contract.ts';
import { ROOT } from '../support/rpcc.ts';

const HOT = 1000;

async function codecOf(text, settings = {}) {
  const contract = await loadContract(bareEntry, { text, ...settings });
  return contract.codec(typeOf(contract, 'T'));
}

const decode = (codec, input, spans) => codec.decode(input, 0, input.length, spans).value;
const repeat = (times, action) => Array.from({ length: times }, (_, index) => action(index));

afterEach(() => vi.unstubAllGlobals());

test('generates code only once a codec is hot, and only once for each direction', async () => {
  const codec = await codecOf('type T struct { a: i32 b: i32 }');
  let compiled = 0;
  vi.stubGlobal('Function', new Proxy(Function, { construct: (target, words) => ++compiled && new target(...words) }));
  const roundTrip = (a) => decode(codec, codec.encode({ a, b: -1 }));
  repeat(20, roundTrip);
  expect(compiled).toBe(0);
  expect(repeat(HOT, roundTrip)).toEqual(repeat(HOT, (a) => ({ a, b: -1 })));
  expect(compiled).toBe(2);
});

test('works where Node may not compile text', () => {
  const contents = `
    import { compileLayout } from './src/layout/compile.ts';
    import { U16 } from './src/layout/int-forms.ts';
    import { DEFAULT_LIMITS } from './src/model/limits.ts';
    const codec = compileLayout({ kind: 'int', type: { min: 0, max: 0xffff }, form: U16 }, DEFAULT_LIMITS);
    let sum = 0;
    for (let n = 1; n <= ${HOT}; n++) sum += codec.decode(codec.encode(n), 0, 2).value;
    process.stdout.write(String(sum));`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    write: false,
  });
  const output = execFileSync(process.execPath, ['--disallow-code-generation-from-strings'], {
    input: outputFiles[0].text,
  });
  expect(Number(output)).toBe((HOT * (HOT + 1)) / 2);
});

test('a hot codec words its errors and records its spans like a cold one', async () => {
  const codec = await codecOf('type T struct { names: list<str> }');
  repeat(HOT, () => decode(codec, codec.encode({ names: ['a'] })));
  expect(() => decode(codec, bytes('02 0161 01ff'))).toThrow('at byte 4, in names[1]: expected UTF-8 text');
  expect(() => codec.encode({ names: ['\ud800'] })).toThrow('names[0]: expected Unicode text, got a lone surrogate');
  const spans = new Spans();
  decode(codec, bytes('01 0161'), spans);
  expect(spans.list.map(({ name }) => name)).toEqual(['names', 'count', 'length', 0]);
});

test('no later call changes encoded bytes, whatever their size', async () => {
  const codec = await codecOf('type T data');
  const values = repeat(HOT, (index) => new Uint8Array(index % 100 === 99 ? index * 200 : index).fill(index));
  const results = values.map((value) => codec.encode(value));
  expect(results.filter((result, index) => Buffer.compare(decode(codec, result), values[index]) !== 0)).toEqual([]);
});

test('no later input changes a decoded value', async () => {
  const codec = await codecOf('type T struct { short: data long: data[70] }');
  const input = Buffer.from(`02beef${'ab'.repeat(70)}`, 'hex');
  const values = repeat(HOT, () => decode(codec, input));
  input.fill(0);
  expect(new Set(values.map(({ short, long }) => toHex(short) + toHex(long)))).toEqual(
    new Set([`beef${'ab'.repeat(70)}`]),
  );
});

test.each(['optional<T>', 'list<T>', 'union { u8 | T }'])('bounds the depth of %s', async (type) => {
  const codec = await codecOf(`type T ${type}`);
  expect(() => decode(codec, new Uint8Array(100_000).fill(1))).toThrow('this is nested more than 200 deep');
});

test('bounds what empty structs can make out of no bytes', async () => {
  const doubling = repeat(60, (level) => `type E${level + 1} struct { a: E${level} b: E${level} }`).join('\n');
  const codec = await codecOf(`type E0 struct {}\n${doubling}\ntype T E60`, { 'max-items': 5000 });
  expect(() => decode(codec, bytes(''))).toThrow('its empty parts pass the limit of 5000 items');
});

test('follows a chain of types that is longer than the stack is deep', async () => {
  const chain = repeat(5000, (link) => `type L${link + 1} list<L${link}>`).join('\n');
  const codec = await codecOf(`type L0 u8\n${chain}\ntype T L5000`);
  expect(decode(codec, bytes('010100'))).toEqual([[[]]]);
});
