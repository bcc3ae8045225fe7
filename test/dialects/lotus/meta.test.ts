import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lotus } from '../../../src/dialects/lotus/dialect.ts';
import { lotusEntry } from '../../../src/dialects/lotus/entry.ts';
import { packXz } from '../../../src/dialects/lotus/xz.ts';
import { DeviceError } from '../../../src/model/errors.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { settingsOf } from '../../../src/model/options.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { fixture, jsonLines } from '../../support/rpcc.ts';

const readFixture = (name) => readFileSync(fixture(`lotus/${name}`), 'utf8');
const recorded = (name) => jsonLines(readFixture('cases.jsonl')).find((it) => it.name === name);

async function open(name) {
  const contract = await loadContract(lotusEntry, { path: fixture(`lotus/${name}.lrpc.yaml`) });
  const protocol = await contract.protocol();
  const { functions } = contract.schema.services.at(-1);
  const answer = (member) =>
    protocol.answerBuiltIn(
      functions.find((fn) => fn.name === member),
      {},
    );
  return { protocol, answer };
}

describe('the version', async () => {
  const { protocol, answer } = await open('station');
  const real = recorded('meta-version').result;
  const check = (changes) => protocol.checkVersion({ call: async () => ({ ...real, ...changes }) });

  test('of a mock is that of the real device', async () => {
    expect(answer('version')).toEqual([real]);
    expect((await open('lamp-0.10')).answer('version')).toEqual([recorded('v0.10-meta-version').result]);
  });

  test('passes if only the release of a 1.x generator differs', async () => {
    expect(await check({ lrpc: '1.0.3' })).toEqual([]);
  });

  test('is compared part by part', async () => {
    expect(await check({ definition: '2.5\x1b', definition_hash: '' })).toEqual([
      'the definition version differs: the device has "2.5\\x1b", the schema has "2.4.1"',
      'the definition hash differs: the device has none, the schema has ded7c4188b78a505…',
    ]);
  });

  test('names the protocol that suits the device', async () => {
    expect(await check({ lrpc: '0.10.0', definition_hash: 'ab' })).toEqual([
      expect.stringContaining('use --protocol lotus-0.10'),
    ]);
  });

  test('that is answered as by 0.9 stops the call', async () => {
    const frame = bytes(`14ff${'00'.repeat(18)}`);
    const { message } = protocol.read(frame, 0, frame.length, { from: 'device' });
    const call = () => Promise.reject(new DeviceError(message.fault));
    await expect(protocol.checkVersion({ call })).rejects.toMatchObject({ code: 'usage', hint: message.fault.hint });
  });
});

describe('the embedded definition', () => {
  const ask = (context) => lotus.fromDevice({ settings: settingsOf(), limits: DEFAULT_LIMITS, ...context });
  const fetch = (messages, limits = {}) =>
    ask({ limits: { ...DEFAULT_LIMITS, ...limits } }).fetch({ stream: () => messages });
  const real = recorded('meta-definition').results.map(({ chunk }) => ({ chunk: bytes(chunk) }));

  test('is unpacked from the chunks of a real device', async () => {
    expect(await fetch(real)).toBe(readFixture('dumps/station.txt'));
  });

  test('is sent by a mock in chunks that fit tx_buffer_size', async () => {
    const messages = (await open('motor')).answer('definition');
    expect(messages[0].chunk).toHaveLength(64 - 5);
    expect(await fetch(messages)).toBe(readFixture('dumps/motor.txt'));
  });

  test('may be longer than one stored chunk', async () => {
    const text = 'abc'.repeat(50_000);
    expect(await fetch([{ chunk: packXz(Buffer.from(text)) }])).toBe(text);
  });

  test('may be missing, cut, too large or endless', async () => {
    function* endless() {
      for (;;) yield { chunk: bytes('') };
    }
    await expect(fetch((await open('math')).answer('definition'))).rejects.toThrow('has no embedded definition');
    await expect(fetch(real.slice(0, -1))).rejects.toThrow('not a whole .xz file');
    await expect(fetch(real, { 'max-unpacked-size': 100 })).rejects.toThrow('unpacks to more than 100 bytes');
    await expect(fetch(endless(), { 'max-message-size': 1000 })).rejects.toThrow('has not ended');
  });

  test('is asked for without a version check, and never of 0.9', async () => {
    expect((await ask().contract.protocol()).checkVersion).toBeUndefined();
    expect(() => ask({ protocol: 'lotus-0.9' })).toThrow('cannot send its definition');
  });
});
