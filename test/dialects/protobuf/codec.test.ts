import fc from 'fast-check';
import { expect, test } from 'vitest';
import { protobufEntry } from '../../../src/dialects/protobuf/entry.ts';
import { DecodeError } from '../../../src/model/errors.ts';
import { Spans } from '../../../src/model/span.ts';
import { bytes, decode, encode, loadContract, typeOf } from '../../support/contract.ts';
import { fixture } from '../../support/rpcc.ts';

const loadSensor = (limits) => loadContract(protobufEntry, { path: fixture('protobuf/sensor.proto'), ...limits });
const sensor = await loadSensor();
const old = await loadContract(protobufEntry, {
  text: `package p;
    enum Closed { ONE = 1; }
    message Pair { required int32 a = 1; required int32 b = 2; }
    message M {
      optional Pair pair = 1;
      repeated group MyItem = 2 { optional int32 n = 3; }
      optional string text = 4;
      optional Closed closed = 5;
      extensions 100 to 200;
    }
    extend M { optional sint32 extra = 100; }`,
});

function spansOf(name, hex) {
  const spans = new Spans();
  const input = bytes(hex);
  sensor.codec(typeOf(sensor, `farm.sensor.${name}`)).decode(input, 0, input.length, spans);
  return spans.list.map(({ name, depth, start, end }) => `${' '.repeat(depth)}${name} ${start / 8}-${end / 8}`);
}

test('spans show tags, lengths, items and the fields that the schema lacks', () => {
  expect(spansOf('Series', '0a020100 22020807 3805 1d01020304')).toEqual([
    'deltas 0-4',
    ' tag 0-1',
    ' length 1-2',
    ' 0 2-3',
    ' 1 3-4',
    'readings 4-8',
    ' tag 4-5',
    ' 0 5-8',
    '  length 5-6',
    '  tag 6-7',
    '  sensor_id 7-8',
    'tag 8-9',
    'unknown field 7 9-10',
    'tag 10-11',
    'notes of the wrong wire type 11-15',
  ]);
});

test('a zero without presence is neither written nor shown, but -0.0 is', () => {
  expect(encode(sensor, 'farm.sensor.Reading', '{sensor_id: 0, unit: UNIT_UNSPECIFIED}')).toBe('');
  expect(decode(sensor, 'farm.sensor.Reading', '0800 1800')).toBe('{}');
  expect(encode(sensor, 'farm.sensor.Reading', '{value: -0.0}')).toBe('1500000080');
});

test('a map entry may lack its key or its value, and the last of a key wins', () => {
  expect(decode(sensor, 'farm.sensor.Tables', '0a021001 0a021002 12020805')).toBe(
    '{"offsets":{"":2},"latest":{"5":{}}}',
  );
});

test('has groups and extensions', () => {
  const json = '{"myitem":[{"n":1},{}],"[p.extra]":-1}';
  expect(encode(old, 'p.M', json)).toBe('131801141314a00601');
  expect(decode(old, 'p.M', '131801141314a00601')).toBe(json);
});

test('required fields may come in separate pieces, but must come', () => {
  expect(decode(old, 'p.M', '0a020801 0a021002')).toBe('{"pair":{"a":1,"b":2}}');
  expect(() => decode(old, 'p.M', '0a020801')).toThrow('at byte 0, in pair: the required field b is missing');
});

test('a proto2 string holds any bytes, and a closed enum shows a strange number but does not send one', () => {
  expect(encode(old, 'p.M', decode(old, 'p.M', '2201ff'))).toBe('2201ff');
  expect(decode(old, 'p.M', '2809')).toBe('{"closed":9}');
  expect(() => encode(old, 'p.M', '{closed: 9}')).toThrow('expected a name of p.Closed');
});

test.each([
  ['Series', '2202 1500', 'at byte 3, in readings[0].value: expected 4 bytes, got only 1 byte'],
  ['Query', '1b 0801', 'in field 3: expected the end of group 3, got the end'],
  ['Query', '1b 24', 'group 4 ends here, but it has not begun'],
  ['Query', '12 ffffffff7f', 'would pass the limit'],
  ['Query', '1b'.repeat(100_000), 'nested more than 200 deep'],
])('refuses %s, case %#', (name, hex, message) => {
  expect(() => decode(sensor, `farm.sensor.${name}`, hex)).toThrow(message);
});

test.each([
  ['max-list-length', 'Series', '0a03010101'],
  ['max-map-size', 'Tables', '12020801 12020802 12020803'],
  ['max-items', 'Series', '0801 1001 1a00'],
])('keeps to --%s', async (limit, name, hex) => {
  const small = await loadSensor({ [limit]: 2 });
  const named = expect.objectContaining({ hint: expect.stringContaining(limit) });
  expect(() => decode(small, `farm.sensor.${name}`, hex)).toThrow(named);
});

test('nests as deep as --max-depth can be set', async () => {
  const deep = await loadSensor({ 'max-depth': 1000 });
  const codec = deep.codec(typeOf(deep, 'farm.sensor.Folder'));
  let value = {};
  for (let depth = 0; depth < 500; depth++) value = { children: [value] };
  const input = codec.encode(value);
  expect(codec.encode(codec.decode(input, 0, input.length, new Spans()).value)).toEqual(input);
});

test('any bytes decode or are refused', () => {
  const byte = fc.oneof(fc.nat(48), fc.nat(255));
  const property = fc.property(fc.constantFrom(...sensor.schema.types), fc.array(byte), ({ type }, input) => {
    try {
      sensor.codec(type).decode(Uint8Array.from(input), 0, input.length, new Spans());
    } catch (error) {
      expect(error).toBeInstanceOf(DecodeError);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});
