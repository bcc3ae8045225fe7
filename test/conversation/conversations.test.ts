import { isDeepStrictEqual } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSetup, play } from './simulation.ts';

const LOTUS = { schema: 'tokens.lrpc.yaml' };
const PLAIN = { schema: 'tokens.proto', protocol: 'plain', 'request-type': 'Request', 'reply-type': 'Answer' };
const SETUPS = {
  'LotusRPC, with its barrier': { ...LOTUS, versionCheck: true },
  'LotusRPC, with nothing but the calls': LOTUS,
  'LotusRPC in COBS with a checksum': { ...LOTUS, framing: 'cobs', crc: 'crc32' },
  'protobuf behind a length, without ids': { ...PLAIN, framing: 'u8' },
  'protobuf with a length and a checksum, without ids': { ...PLAIN, framing: 'u16le', crc: 'crc32' },
  'protobuf with a length and a checksum, with ids': {
    ...PLAIN,
    framing: 'varint',
    crc: 'crc32',
    'envelope-id': 'seq',
  },
  'BARE with no framing, with ids of one byte': { ...PLAIN, schema: 'tokens.bare', 'envelope-id': 'seq' },
  Pigweed: { schema: 'tokens.proto', protocol: 'pigweed' },
};
const RUNS = Math.ceil(Number(process.env.CONVERSATIONS ?? 1200) / Object.keys(SETUPS).length);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 0);
/** Without a checksum, noise can make up an error of the device's. */
const OUTCOMES = [undefined, 'timeout', 'decode', 'aborted', 'device'];
const DOUBT = /could be its reply|may be old|could be other bytes/;

/** What a conversation broke, in words. */
function breachesOf({ timeout, outcomes, received, live, decoded }) {
  const isWrong = ({ got, token }) => got.some((one) => one !== token);
  const isDoubted = ({ warnings }) => warnings.some((text) => DOUBT.test(text));
  const healthy = outcomes.filter(({ isHealthy }) => isHealthy);
  const differing = live.findIndex((finding, index) => !isDeepStrictEqual(finding, decoded[index]));
  return [
    ...outcomes.filter((one) => isWrong(one) && !isDoubted(one)).map((one) => ['a wrong answer in silence', one]),
    ...outcomes.filter(({ error }) => !OUTCOMES.includes(error)).map((one) => ['a strange failure', one]),
    ...healthy.filter((one) => one.error || isWrong(one)).map((one) => ['a fault outlived its cause', one]),
    ...healthy.filter((one, index) => index % 3 > 0 && isDoubted(one)).map((one) => ['a doubt outlived its call', one]),
    ...healthy.filter((one, index) => index % 3 === 2 && one.took > timeout).map((one) => ['still waiting', one]),
    ...(new Set(received).size < received.length ? [['sent twice', received]] : []),
    ...(differing >= 0 || live.length !== decoded.length
      ? [['decode disagrees', live[differing], decoded[differing]]]
      : []),
  ];
}

test.for(Object.entries(SETUPS))('%s', { timeout: 60_000 + RUNS * 100 }, async ([, settings]) => {
  const setup = await loadSetup(settings);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'hrtime'] });
  onTestFinished(() => vi.useRealTimers());
  const met = new Set();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    const conversation = await play(setup, seed);
    expect(breachesOf(conversation), `seed ${seed}`).toEqual([]);
    for (const { error = 'answered' } of conversation.outcomes) met.add(error);
    if (conversation.warnings.some(({ text }) => text.includes('late reply'))) met.add('late');
  }
  expect([...met]).toEqual(expect.arrayContaining(['answered', 'timeout', 'aborted', 'late']));
});
