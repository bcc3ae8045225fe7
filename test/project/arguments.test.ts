import { describe, expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { tempFolder } from '../support/rpcc.ts';

const SCHEMA = `
name: kit
settings: {rx_buffer_size: 32}
enums: [{name: Mode, fields: [Slow, Fast]}]
structs: [{name: Pair, fields: [{name: x, type: uint8_t}, {name: mode, type: "@Mode", count: "?"}]}]
services:
  - name: s
    functions:
      - {name: ints, params: [{name: small, type: int8_t}, {name: big_one, type: uint64_t}]}
      - {name: real, params: [{name: x, type: float}]}
      - {name: text, params: [{name: t, type: string}]}
      - {name: maybe, params: [{name: t, type: string, count: "?"}]}
      - {name: array, params: [{name: xs, type: uint8_t, count: 3}, {name: last, type: bool}]}
      - {name: pair, params: [{name: p, type: "@Pair"}]}
      - {name: blob, params: [{name: b, type: bytearray}]}
      - {name: mode, params: [{name: m, type: "@Mode"}]}
      - {name: clash, params: [{name: parity, type: uint8_t}, {name: force, type: uint8_t}, {name: baud, type: uint8_t}]}
  - name: list
    functions: [{name: all}]
`;

function encode(words, options) {
  const cwd = tempFolder({ 'kit.yaml': SCHEMA, 'two.bin': Buffer.of(0, 0xff), 'args.json': '\ufeff{"x":\r\n 1.5}' });
  return cli(['encode', '--schema', 'kit.yaml', 's', ...words], { cwd, ...options });
}

describe('words reach their types as typed', () => {
  test.each([
    [['ints', '-5', '18446744073709551615'], 'fb ff ff ff ff ff ff ff ff'],
    [['ints', '--', '-0x10', '1_000'], 'f0 e8 03 00 00 00 00 00 00'],
    [['ints', '--big-one', '010', '--small', '-1'], 'ff 0a 00 00 00 00 00 00 00'],
    [['ints', '--small=2', '3'], '02 03 00 00 00 00 00 00 00'],
    [['ints', '--data', '{small: 1}', '2'], '01 02 00 00 00 00 00 00 00'],
    [['real', '-1.5e-3'], 'a6 9b c4 ba'],
    [['real', '-Infinity'], '00 00 80 ff'],
    [['real', '--data', '@args.json'], '00 00 c0 3f'],
    [['text', '007'], '30 30 37 00'],
    [['text', '--t', '"q"'], '22 71 22 00'],
    [['text', ''], '00'],
    [['text', '-'], '2d 00'],
    [['text', 'help'], '68 65 6c 70 00'],
    [['text', '--', '--json'], '2d 2d 6a 73 6f 6e 00'],
    [['maybe', '_'], '00'],
    [['maybe'], '00'],
    [['maybe', '__'], '01 5f 00'],
    [['array', '1', '2', '3', 'yes'], '01 02 03 01'],
    [['array', '[1, 2, 3]', 'off'], '01 02 03 00'],
    [['array', '--last', '--xs', '1,2,3'], '01 02 03 01'],
    [['array', '--xs', '1', '2', '3', 'false'], '01 02 03 00'],
    [['pair', '{mode: Fast, x: 010}'], '08 01 01'],
    [['blob', '00 ff'], '02 00 ff'],
    [['blob', '@two.bin'], '02 00 ff'],
    [['clash', '--force', '2', '--parity', '1', '3', '--baud', '9600'], '01 02 03'],
  ])('%j', async (words, payload) => {
    const { stdout, stderr } = await encode(words);
    expect(stdout.slice(9), stderr).toBe(`${payload}\n`);
  });
});

describe('a mistake is refused with status 2', () => {
  test.each([
    [['ints', '128', '0'], /small: expected an integer from -128 to 127 \(int8_t\), got 128/],
    [['ints', '1'], /s ints needs a value for big_one \(uint64_t\)/],
    [['ints', '1', '2', '3'], /takes 2 arguments here, got 3/],
    [['ints', '--smal', '1'], /no parameter or flag "--smal"\n {2}Did you mean --small\?/],
    [['ints', '1', '2', '--jsno'], /Did you mean --json\?/],
    [['ints', '--small', '1', '--data', '{small: 1}'], /small is given twice/],
    [['ints', '--data', '{smal: 1}'], /no field "smal"\n {2}Did you mean small\?/],
    [['ints', '1', '2', '--timeout', 'soon'], /--timeout: expected a time such as 500ms or 2s, got "soon"/],
    [['ints', '1', '2', '--url'], /--url: expected a path or URL, got nothing/],
    [['ints', '1', '2', '--stop'], /--stop is for a stream from the device/],
    [['array', '1', '2'], /needs a value for last/],
    [['mode', 'fast'], /m: expected a name of Mode, got "fast"\n {2}Did you mean Fast\?/],
    [['pair', '{x: 1'], /p: this is not YAML/],
    [['blob', 'abc'], /b: expected pairs of hex digits/],
    [['text', 'x'.repeat(40)], /rx_buffer_size/],
    [['itns'], /s has no function "itns"\n {2}Did you mean ints\?/],
    [[], /expected a function after s, got nothing/],
  ])('%j', async (words, message) => {
    const { status, stdout, stderr } = await encode(words);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
  });
});

test('--data - reads standard input, also in UTF-16', async () => {
  const input = Buffer.from('\ufeff{"x": 1.5}\r\n', 'utf16le');
  expect((await encode(['real', '--data', '-'], { input })).stdout).toBe('06 00 01 00 00 c0 3f\n');
});

test('call reaches a service that has the name of a command', async () => {
  const cwd = tempFolder({ 'kit.yaml': SCHEMA });
  expect(await cli('--schema kit.yaml --url mock: call list all --json', { cwd })).toMatchObject({
    status: 0,
    stdout: '{}\n',
  });
});
