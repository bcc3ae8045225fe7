import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRecorder } from '../../../src/capture/pcap/recorder.ts';
import { fixture, tempFolder } from '../../support/rpcc.ts';
import { read } from '../read.ts';
import { hex } from './build.ts';

const CHUNKS = [
  { bytes: hex('0a00000300000007000000'), from: 'client', time: 1_700_000_000.25 },
  { bytes: hex('0600000a000000'), from: 'device', time: 1_700_000_000.5 },
  { bytes: hex('ff00'), time: 1_700_000_001 },
  { bytes: hex('020700'), from: 'client', time: 1_700_000_002, packet: true, connection: 2 },
  { bytes: hex(''), from: 'device', time: 1_700_000_003, packet: true, connection: 2 },
];

function record(chunks) {
  const path = join(tempFolder(), 'out.pcapng');
  const recorder = createRecorder(path, { force: false });
  for (const chunk of chunks) recorder.write(chunk);
  // Read before closing, as a killed process would leave it.
  const bytes = readFileSync(path);
  recorder.close();
  return bytes;
}

test('a recording made by the first release still opens; never make this fixture again', async () => {
  const { chunks, error } = await read(readFileSync(fixture('dumps/recording-1.pcapng')));
  expect({ chunks, error }).toEqual({ chunks: CHUNKS });
});

test('each chunk is in the file as soon as it is written', async () => {
  expect((await read(record(CHUNKS))).chunks).toEqual(CHUNKS);
  expect(await read(record([]))).toMatchObject({ chunks: [], error: undefined });
});

test('a file cut inside its last block gives the earlier ones, then says so', async () => {
  const whole = record(CHUNKS.slice(0, 3));
  for (let length = record(CHUNKS.slice(0, 2)).length + 1; length < whole.length; length++) {
    const { chunks, error } = await read(whole.subarray(0, length));
    expect(chunks).toEqual(CHUNKS.slice(0, 2));
    expect(error.message).toContain('cut after 2 whole packets');
  }
});

test('a message that is longer than a packet may be stays one message', async () => {
  const bytes = Buffer.alloc(600_000, 'abc');
  const { chunks } = await read(record([{ bytes, packet: true }]));
  expect(chunks.map((chunk) => chunk.packet && bytes.equals(chunk.bytes))).toEqual([true]);
});

test('a file is overwritten only by force', () => {
  const path = join(tempFolder({ kept: 'mine' }), 'kept');
  expect(() => createRecorder(path, { force: false })).toThrow('it already exists');
  expect(readFileSync(path, 'utf8')).toBe('mine');
  createRecorder(path, { force: true }).close();
  expect(readFileSync(path).toString('hex', 0, 4)).toBe('0a0d0d0a');
});

test.runIf(existsSync('/dev/full'))('a full disk is an error', () => {
  expect(() => createRecorder('/dev/full', { force: true })).toThrow('the disk is full');
});
