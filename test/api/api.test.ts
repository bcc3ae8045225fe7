import { expect, onTestFinished, test } from 'vitest';
import * as api from '../../src/index.ts';
import { bytes } from '../support/contract.ts';
import { fixture, ROOT } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const { loadSchema, DeviceError, RpccError } = api;
const BOARD = `${ROOT}/config/demo/board.lrpc.yaml`;

async function connect(schema, ...rest) {
  const device = await schema.connect(...rest);
  onTestFinished(() => device.close());
  return device;
}

test('exports only what it promises to keep', () => {
  expect(Object.keys(api).sort()).toEqual(['DeviceError', 'RpccError', 'loadSchema']);
});

test('calls and streams', async () => {
  const device = await connect(await loadSchema({ demo: true, timeout: '30s' }));
  expect(await device.call('math add', { a: 3, b: 7 })).toEqual({ sum: 10 });
  expect(await device.call('system info')).toMatchObject({ serial: 0x20_0036_3132_5111n });
  const lines = [];
  for await (const { line } of device.stream('system log')) lines.push(line);
  expect(lines).toEqual(['boot', 'sensors ready']);
});

test('sends a client stream from an iterable, on a serial port', async () => {
  const frames = '0c1202 01000000 02000000 00 00' + '0c1202 03000000 04000000 00 01';
  const board = await scriptedDevice('serial', (line) => line.expect(frames));
  const device = await connect(await loadSchema(fixture('lotus/motor.lrpc.yaml')), board.url, {
    'version-check': false,
  });
  await device.call('motion path', [{ steps: [1, 2] }, { steps: [3, 4] }], { final: true });
  await board.finished;
  expect(board.received).toBe(frames.replaceAll(' ', ''));
});

test('encodes and decodes', async () => {
  const schema = await loadSchema(BOARD);
  expect([...schema.encode('math add', { a: 3, b: 7 })]).toEqual([...bytes('0a0000 03000000 07000000')]);
  expect(await schema.decode(bytes('060000 0a000000 ff'))).toEqual([
    { offset: 0, length: 7, kind: 'reply', function: 'math add', values: { sum: 10 } },
    { offset: 7, length: 1, kind: 'junk' },
  ]);
  expect([...schema.encodeValue('Point', { x: 1, y: -1 })]).toEqual([1, 0, 255, 255]);
  expect(schema.decodeValue('Point', bytes('0100 ffff'))).toEqual({ x: 1, y: -1 });
});

test('fails with errors that have a code', async () => {
  await expect(loadSchema(BOARD, { buad: 1 })).rejects.toMatchObject({ code: 'usage', hint: 'Did you mean baud?' });
  const schema = await loadSchema(BOARD, { 'version-check': false, timeout: 30 });
  expect(() => schema.encode('math checksum', { block: `@${BOARD}` })).toThrow(RpccError);
  await expect(schema.connect('/no/such/port')).rejects.toMatchObject({ code: 'connection' });
  const board = await scriptedDevice('tcp', (line) =>
    line.read(3).then(() => line.write('0aff00 00 02 01 00000000 00')),
  );
  const failure = await (await connect(schema, board.url)).call('led get').catch((error) => error);
  expect(failure).toBeInstanceOf(DeviceError);
  expect(failure.fault.name).toBe('UnknownService');
});
