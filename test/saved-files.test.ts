// Every kind of file that rpcc reads, saved in the ways that editors and shells save them.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli } from './support/in-process.ts';
import { fixture, tempFolder } from './support/rpcc.ts';

const textOf = (path) => readFileSync(fixture(path), 'utf8');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const folder = (path, ...names) => Object.fromEntries(names.map((name) => [name, textOf(`${path}/${name}`)]));
const MATH = folder('lotus', 'math.lrpc.yaml');
const STATION = folder('lotus', 'station.lrpc.yaml');
const MOTOR = folder('lotus', 'motor.lrpc.yaml');
const NAME = 'title: Dächer\nslot: 2\n';

const SAVINGS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: crlf,
  'no last line end': (text) => text.trimEnd(),
  "PowerShell's UTF-16": (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16 with the high byte first': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

/** What is read, its files, the command line, and standard input. */
const KINDS = [
  [
    'a definition with an overlay',
    { ...MOTOR, ...folder('lotus', 'motor-brake.overlay.yaml') },
    '--schema motor.lrpc.yaml --overlay motor-brake.overlay.yaml check --hash',
  ],
  ['Bebop with an import', folder('bebop', 'station.bop', 'units.bop'), '--schema station.bop list'],
  ['BARE', folder('bare', 'sensors.bare'), '--schema sensors.bare list'],
  ['protobuf with an import', folder('protobuf', 'sensor.proto', 'common/units.proto'), '--schema sensor.proto list'],
  ['zserio with an import', folder('zserio', 'maps/tile.zs', 'maps/geo.zs'), '--schema maps/tile.zs list'],
  ['an OpenAPI document', folder('zswag', 'tiles.zs', 'tiles.yaml'), '--schema tiles.zs --openapi tiles.yaml check'],
  ['simple-rpc with ids', folder('simple-rpc', 'kv.rpc', 'kv.h'), '--schema kv.rpc --ids kv.h encode Store ping'],
  ['a C++ header', folder('simple-rpc-cpp', 'stage.hpp'), '--schema stage.hpp list'],
  ['a C header with an include', folder('c', 'pump.h', 'common.h'), '--schema pump.h --target avr list'],
  ['chakrit', folder('chakrit', 'greenhouse.rpc'), '--schema greenhouse.rpc list'],
  ['a config', { ...MATH, 'my.yaml': 'schema: math.lrpc.yaml\n' }, '--config my.yaml encode math add 3 7'],
  [
    "lrpcc's config",
    { ...MATH, 'my.yaml': 'definition_url: math.lrpc.yaml\ntransport_type: serial\n' },
    '--config my.yaml encode math add 3 7',
  ],
  ['replies', folder('mock', 'replies.yaml'), '--demo --replies replies.yaml system log'],
  [
    'a data file',
    { ...STATION, 'name.yaml': NAME },
    '--schema station.lrpc.yaml encode system rename --data @name.yaml',
  ],
  ['data on standard input', STATION, '--schema station.lrpc.yaml encode system rename --data -', NAME],
  [
    'a stream on standard input',
    MOTOR,
    '--schema motor.lrpc.yaml encode motion setpoint --data -',
    '{"rpm":1}\n{"rpm":2}\n',
  ],
  ['a dump', folder('dumps', 'xxd.a.txt'), 'decode --bytes --file xxd.a.txt'],
  ['a dump on standard input', {}, 'decode --bytes', textOf('dumps/hexdump-C.b.txt')],
  ['a smoke test', { 'sum.yaml': 'steps:\n  - call: math add 3 7\n    expect: {sum: 10}\n' }, '--demo test sum.yaml'],
];

const mapFiles = (files, change) => Object.fromEntries(Object.entries(files).map(change));

async function resultOf(files, words, input) {
  const { status, stdout, stderr } = await cli(words, { cwd: tempFolder(files), input });
  process.chdir(fixture('.'));
  expect(status, stderr).toBe(0);
  return stdout.replace(/ *[\d.]+ ?m?s\b/g, '');
}

describe.each(KINDS.map(([kind, files, line, input = '']) => [kind, files, line, input]))(
  '%s',
  (_, files, line, input) => {
    test('gives the same however it was saved', async () => {
      const clean = await resultOf(files, line, input);
      for (const [how, save] of Object.entries(SAVINGS)) {
        const saved = mapFiles(files, ([name, text]) => [name, save(text)]);
        expect(await resultOf(saved, line, save(input)), how).toBe(clean);
      }
    });

    test('gives the same with spaces in its path and capitals in its extension', async () => {
      const isNamed = (name) => line.split(/[ @]/).includes(name);
      const moved = (name) =>
        `My Board (2)/${isNamed(name) ? name.replace(/\.[\w.]+$/, (end) => end.toUpperCase()) : name}`;
      const words = line
        .split(' ')
        .map((word) => word.replace(/[^@]+/, (name) => (name in files ? moved(name) : name)));
      const result = await resultOf(
        mapFiles(files, ([name, text]) => [moved(name), text]),
        words,
        input,
      );
      const withoutPaths = (text) =>
        text.replaceAll('My Board (2)/', '').replace(/\.[A-Z.]+\b/g, (end) => end.toLowerCase());
      expect(withoutPaths(result)).toBe(withoutPaths(await resultOf(files, line, input)));
    });
  },
);

const HANDLERS = 'export const math = { add: () => ({ sum: "é".length }) };\n';

test.each([
  ['handlers in UTF-16', '--handlers', 'h.mjs', utf16(`\ufeff${HANDLERS}`), 'the file is not UTF-8'],
  ['handlers in a code page', '--handlers', 'h.mjs', Buffer.from(HANDLERS, 'latin1'), 'the file is not UTF-8'],
  ['handlers with capitals in their extension', '--handlers', 'h.MJS', HANDLERS, 'Rename it to end in .mjs.'],
  ['replies that were copied from a web page', '--replies', 'r.yaml', '- call:\u00a0math add\n', 'no-break space'],
  ['replies with tabs', '--replies', 'r.yaml', '- call: math add\n\treply: {sum: 1}\n', 'tab'],
])('%s are refused with the cause', async (_, flag, name, content, cause) => {
  const cwd = tempFolder({ ...MATH, [name]: content });
  const { status, stderr } = await cli(`--schema math.lrpc.yaml --url mock: ${flag} ${name} math add 1 2`, { cwd });
  process.chdir(fixture('.'));
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
