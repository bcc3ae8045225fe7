import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCapture } from '../../src/capture/read-capture.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { toHex } from '../../src/text/hex.ts';
import { fixture, jsonLines } from '../support/rpcc.ts';
import { read, turnsOf } from './read.ts';

const cases = jsonLines(readFileSync(fixture('dumps/cases.jsonl'), 'utf8')).map((sample) => ({
  ...sample,
  input: readFileSync(fixture(`dumps/${sample.dump}`)),
}));
const whole = cases.filter((sample) => !sample.refuse);
const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 6 });
const options = { name: 'in', limits: DEFAULT_LIMITS };

describe.each(whole)('$name', ({ name, input, hex, directions }) => {
  test('keeps the directions, and has nothing to warn of', async () => {
    const { chunks, warnings, error, hex: got } = await read(input);
    expect({ got, warnings, error }).toEqual({ got: hex, warnings: [], error: undefined });
    const turns = directions?.map(({ send, reply }) => (send ? `client ${send}` : `device ${reply}`));
    expect(turnsOf(chunks)).toEqual(turns ?? [`undefined ${hex}`]);
  });

  if (name.includes('putty-raw')) return;
  test('reads alike however it was saved', async () => {
    const text = input.toString();
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    const saved = [
      `\ufeff${text}`,
      utf16,
      utf16.subarray(2),
      Buffer.from(utf16).swap16(),
      text.replace(/\r?\n/g, '\r\n'),
      text.replace(/\r?\n/g, '\r'),
      text.replace(/[ \t]+(?=\r?$)/gm, '').trimEnd(),
      Buffer.from(`Messgerät für Köln\n${text.replaceAll('\ufffd', '?')}`, 'latin1'),
    ];
    for (const variant of saved)
      expect(await read(variant, { sizes: [3, 50] })).toMatchObject({ hex, error: undefined });
  });
});

test('any chunking gives the same bytes, sides and error', async () => {
  const property = fc.asyncProperty(fc.constantFrom(...cases), sizes, async ({ input }, pieces) => {
    const [once, cut] = [await read(input), await read(input, { sizes: pieces })];
    expect(turnsOf(cut.chunks)).toEqual(turnsOf(once.chunks));
    expect(cut.error?.message).toBe(once.error?.message);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

test('a damaged dump gives bytes or an error, the same in any chunking', async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), fc.constantFrom(...'0aF *\n:|."[{\\\0é', '')), { maxLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...cases), edits, sizes, async ({ input }, changes, pieces) => {
    let text = input.toString('latin1');
    for (const [at, length, put] of changes) {
      text = text.slice(0, at % text.length) + put + text.slice((at % text.length) + length);
    }
    const damaged = Buffer.from(text, 'latin1');
    const limits = { 'max-unpacked-size': 100_000 };
    const [once, cut] = [await read(damaged, { limits }), await read(damaged, { limits, sizes: pieces })];
    expect(cut.error?.message).toBe(once.error?.message);
    if (!once.error) expect(cut.hex).toBe(once.hex);
  });
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 400) });
});

test.each([
  ['a frame that begins with a line end', '0a00000300000007000000'],
  ['a UTF-16 mark', 'fffe0102'],
  ['a big-endian UTF-16 mark', 'feff0a0000030000'],
  ['a UTF-8 mark', 'efbbbf0001'],
  ['only a mark', 'fffe'],
  ['what may be UTF-16 without a mark', '0a004100'],
  ['high bytes alone', 'ffffffff'],
  ['a hex digit and a line end', '410a0001'],
  ['the start of the pcapng magic', '0a0d0d0a0001'],
  ['a boot banner', `${toHex(Buffer.from('ets Jun  8 2016 00:22:57\r\nload:0x3fff0018,len:4\r\nReady\r\n'))}020700`],
])('binary stays raw: %s', async (_, hex) => {
  for (const pieces of [[1], [99]]) {
    expect(await read(Buffer.from(hex, 'hex'), { sizes: pieces })).toMatchObject({ hex, error: undefined });
  }
});

test.each([
  ['a line of hex', '02 07 00\n'],
  ['a line that CR ends', '020700\r'],
  ['hex from a terminal that never ends its line', '[12:00:00.100] 02 07 00 '],
  ['a log line', 'booting\nI (12) rpc: 02 07 00\n'],
  ['a row of xxd', '00000000: 0207 00                                  ...\n'],
  ['a literal', "b'\\x02\\x07\\x00'\n"],
  ['base64', 'AgcA\n'],
  ['binary', '\x02\x07\x00'],
])('%s is yielded before more input is asked for', async (_, text) => {
  async function* typed() {
    yield Buffer.from(text);
    throw new Error('asked for more');
  }
  const { value } = await readCapture(typed(), options)[Symbol.asyncIterator]().next();
  expect(toHex(value.bytes)).toBe('020700');
});

test.each([
  ['pairs', '', '0a 00 ff '],
  ['one run', '', '0a00ff'],
  ['base64', '', 'CgD/'],
  ['an array', 'Uint8Array.from([', '10, 0, 255, '],
  ['a string', "b'", '\\n\\x00\\xff'],
])('an endless line of %s is passed on, not collected', async (_, head, unit) => {
  let fed = 0;
  async function* endless() {
    yield Buffer.from(head);
    for (;;) {
      fed += 3000;
      yield Buffer.from(unit.repeat(1000));
    }
  }
  const parts = [];
  let given = 0;
  for await (const { bytes } of readCapture(endless(), options)) {
    parts.push(toHex(bytes));
    given += bytes.length;
    expect(fed - given).toBeLessThan(8000);
    if (given > 60_000) break;
  }
  expect(parts.join('').slice(0, 120_000)).toBe('0a00ff'.repeat(20_000));
});

test('a named form overrides the guess', async () => {
  expect((await read('0000 0a 00\n')).hex).toBe('0a00');
  expect((await read('0000 0a 00\n', { form: 'hex' })).hex).toBe('00000a00');
  expect((await read('0a', { form: 'raw' })).hex).toBe('3061');
  expect((await read('AAAA', { form: 'base64' })).hex).toBe('000000');
  expect((await read('-_8', { form: 'base64' })).hex).toBe('fbff');
  expect((await read('10 0 255', { form: 'decimal' })).hex).toBe('0a00ff');
  expect((await read('pins: [1, 2]', { form: 'literal' })).hex).toBe('0102');
  expect((await read('\0\x01noise\n0a 00\n', { form: 'dump' })).hex).toBe('0a00');
  expect((await read('', { form: 'base46' })).error).toMatchObject({ code: 'usage', hint: 'Did you mean base64?' });
});

test.each(['', '\n', "b''", '<Buffer >', '[]'])('%j is no bytes and no error', async (input) => {
  expect(await read(input)).toMatchObject({ hex: '', error: undefined });
});
