import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { jsonLines, rpcc, tempFolder } from '../support/rpcc.ts';
import { startLotusServer } from './lotus-server.ts';

const PATIENT = ['--timeout', '30s'];
const SUM = { status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' };

/** Runs a device for the tests of one block. */
function useDevice(over, release = '1.0.0', flags = []) {
  const device = {
    run: (line, ...more) =>
      rpcc(['--schema', device.schema, '--url', device.url, ...PATIENT, ...flags, ...line.split(' '), ...more]),
    async json(line, ...more) {
      const { status, stdout, stderr } = await device.run(line, ...more, '--json');
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      return jsonLines(stdout);
    },
  };
  beforeAll(async () => {
    Object.assign(device, await startLotusServer(over, release));
  });
  afterAll(() => device.stop?.());
  return device;
}

describe.for(['pty', 'tcp', 'ws'])('a 1.0 server over %s', (over) => {
  const device = useDevice(over);

  test('adds, and passes the version check', async () => {
    expect(await device.run('math add 3 7')).toMatchObject(SUM);
  });

  test('supplies its own definition', async () => {
    expect(await rpcc(['--url', device.url, ...PATIENT, 'math', 'add', '3', '7'], { cwd: tempFolder() })).toMatchObject(
      SUM,
    );
  });

  const shape = (...corners) => ({ label: 'größ', corners, mode: 'Fault' });
  test.for([
    ['nothing', {}, {}],
    ['invert_unsigned', { a: 1, b: 2, c: 3, d: 4 }, { w: 254, x: 65533, y: 4294967292, z: '18446744073709551611' }],
    [
      'halve_signed',
      { a: -128, b: 32767, c: -2147483648, d: '-9223372036854775808' },
      { w: -64, x: 16383, y: -1073741824, z: '-4611686018427387904' },
    ],
    ['negate', { a: 0.1, b: '-Infinity', c: false }, { x: -0.1, y: 'Infinity', z: true }],
    ['join', { tag: 'é', text: '雪\r\n' }, { head: 'é', joined: 'é:雪\r\n' }],
    ['reverse', { block: '00030a0d1113ff' }, { reversed: 'ff13110d0a0300' }],
    ['next_mode', { mode: 'Idle' }, { next: 'Run' }],
    ['next_mode', { mode: 'Fault' }, { next: 201 }],
    ['sort', { numbers: [300, -2, 7] }, { sorted: [-2, 7, 300] }],
    ['twice', { number: 300 }, { doubled: 600 }],
    ['twice', { number: null }, { doubled: null }],
    ['mirror', { shape: shape({ x: 1, y: -2 }, { x: 3, y: 4 }) }, { mirrored: shape({ x: -2, y: 1 }, { x: 4, y: 3 }) }],
  ])('types %s %j', async ([name, params, returns]) => {
    expect(await device.json(`types ${name} --data`, JSON.stringify(params))).toEqual([returns]);
  });

  test('streams in both directions', async () => {
    expect(await device.json('feed countdown')).toEqual([{ left: 3 }, { left: 2 }, { left: 1 }]);
    expect(await device.json('feed ticks --count 2')).toEqual([{ tick: 0 }, { tick: 1 }]);
    for (const line of ['sample 500', 'sample 0', 'upload 0102', 'upload 03 --final']) {
      expect((await device.run(`feed ${line}`)).status).toBe(0);
    }
    expect(await device.json('feed state')).toEqual([{ ticking: false, total: 500, uploaded: 3, complete: true }]);
  });

  test('reports a service that the firmware lacks', async () => {
    expect(await device.run('absent ping')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('UnknownService'),
    });
  });
});

describe('a 1.0 server', () => {
  const device = useDevice('tcp');

  test('fills its receive buffer, and is sent no more than that', async () => {
    expect(await device.json('types reverse', 'ab'.repeat(196))).toEqual([{ reversed: 'ab'.repeat(196) }]);
    expect(await device.run('types reverse', 'ab'.repeat(197))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('rx_buffer_size'),
    });
  });

  test('is told from one with another definition', async () => {
    const folder = tempFolder({ 'next.lrpc.yaml': readFileSync(device.schema, 'utf8').replace('1.2.3', '1.3.0') });
    const result = await rpcc([
      '--schema',
      join(folder, 'next.lrpc.yaml'),
      '--url',
      device.url,
      ...PATIENT,
      'math',
      'add',
      '3',
      '7',
    ]);
    expect(result).toMatchObject({ ...SUM, stderr: expect.stringMatching(/"1\.2\.3".*"1\.3\.0".*hash differs/s) });
  });

  test('is brought back in step after half a frame, and runs the call once', async () => {
    const [before] = await device.json('math calls');
    const socket = connect(Number(new URL(device.url).port), '127.0.0.1').end(Uint8Array.of(0x40, 0x28, 0x00));
    await once(socket.resume(), 'close');
    expect(await device.run('math add 3 7 --resync')).toMatchObject({ status: 0, stdout: SUM.stdout });
    expect(await device.json('math calls')).toEqual([{ count: before.count + 1 }]);
  });
});

describe.for([
  { release: '0.10.0', flags: ['--protocol', 'lotus-0.10'], fault: 'UnknownService' },
  { release: '0.9.7', flags: [], fault: 'UnknownServiceOrFunction' },
])('a $release server', ({ release, flags, fault }) => {
  const device = useDevice('pty', release, flags);

  test('adds', async () => {
    expect(await device.run('math add 3 7')).toMatchObject(SUM);
  });

  test('gets what follows a short string_N', async () => {
    expect(await device.json('math label xy 7')).toEqual([{ stored: 'xy', next: 8 }]);
  });

  test('streams', async () => {
    expect(await device.json('math countdown')).toEqual([{ left: 3 }, { left: 2 }, { left: 1 }]);
  });

  test('reports an unknown service', async () => {
    expect(await device.run('absent ping')).toMatchObject({ status: 1, stderr: expect.stringContaining(fault) });
  });
});

describe('a 0.9.7 server that is taken for 1.0', () => {
  const device = useDevice('tcp', '0.9.7');

  test('is not called, and the flags that rpcc names cure it', async () => {
    const stderr = expect.stringMatching(/--protocol lotus-0\.9.*--resync/);
    expect(await device.run('math add 3 7 --protocol lotus')).toMatchObject({ status: 2, stdout: '', stderr });
    expect(await device.run('math add 3 7 --protocol lotus-0.9 --resync')).toMatchObject({
      status: 0,
      stdout: SUM.stdout,
    });
  });
});
