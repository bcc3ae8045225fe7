import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Receiver } from '../../src/client/receiver.ts';
import { Configuration } from '../../src/config/configuration.ts';
import { Project } from '../../src/project/project.ts';
import { OpenCalls } from '../../src/wire/open-calls.ts';
import { tempFolder } from '../support/rpcc.ts';

const RETURNS = { int32_t: 7, string: 'hello', bytearray: Uint8Array.of(1, 2, 3, 4, 5, 6), uint8_t: 4, uint64_t: 9 };
const TYPES = Object.keys(RETURNS);

/** So many ids are taken that text and noise often start a frame. */
async function crowdedProject() {
  const functions = TYPES.map((type, index) => ({ name: `f${index}`, returns: [{ name: 'r', type }] }));
  const streams = [{ name: 'feed', origin: 'server', params: [{ name: 'r', type: 'bytearray' }] }];
  const services = Array.from({ length: 40 }, (_, index) => ({ name: `s${index}`, functions, streams }));
  const folder = tempFolder({ 'crowded.lrpc.yaml': JSON.stringify({ name: 'crowded', services }) });
  const project = new Project(new Configuration(new Map([['schema', [`${folder}/crowded.lrpc.yaml`]]]), {}), () => {});
  return { services: (await project.contract()).schema.services, protocol: (await project.wire()).protocol };
}

/** The first answer to a call of `fn` that is found in these chunks. */
function answerIn(protocol, fn, chunks, isQuiet = true) {
  const conversation = new OpenCalls();
  conversation.note({ kind: 'request', from: 'client', fn });
  let answer;
  const awaits = (sender) => answer === undefined && sender.fn === fn;
  const owner = {
    conversation,
    awaits,
    deliver: (message) => (answer = awaits(message) ? message.values.r : answer),
    damaged: (damage, sure) => (answer = sure && awaits(damage) ? 'malformed' : answer),
  };
  const receiver = new Receiver(owner, { protocol, observer: {}, echo: false });
  for (const chunk of chunks) receiver.push(chunk, false);
  receiver.conclude(isQuiet);
  receiver.reset(false);
  return answer;
}

test('among many services, a reply is found between a stray byte or text and whatever follows it', async () => {
  const { services, protocol } = await crowdedProject();
  const feed = protocol.encode({
    kind: 'stream',
    from: 'device',
    fn: services[3].functions[5],
    values: { r: RETURNS.bytearray },
  });
  const before = fc.oneof(
    fc.nat(16).map(String.fromCharCode),
    fc.constantFrom('boot v1.2\r\n', '\tadc  = 12\n', 'ok\n'),
  );
  const after = fc.constantFrom('', 'done\r\n', feed);
  const property = fc.property(
    before,
    fc.nat(5),
    fc.nat(4),
    after,
    fc.boolean(),
    (noise, service, member, tail, slow) => {
      // These two make a whole frame of the awaited function, which cannot be noticed.
      fc.pre(noise !== '\x03' || service !== 3);
      const [fn, r] = [services[service].functions[member], RETURNS[TYPES[member]]];
      const reply = protocol.encode({ kind: 'reply', from: 'device', fn, values: { r } });
      const bytes = Buffer.concat([noise, reply, tail].map((part) => Buffer.from(part)));
      expect(answerIn(protocol, fn, slow ? [...bytes].map((byte) => Buffer.of(byte)) : [bytes])).toEqual(r);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('the likeness of the reply in a message of a stream is not taken for it', async () => {
  const { services, protocol } = await crowdedProject();
  const [fn, feed] = [services[0].functions[0], services[3].functions[5]];
  const likeness = protocol.encode({ kind: 'reply', from: 'device', fn, values: { r: 99 } });
  const message = protocol.encode({ kind: 'stream', from: 'device', fn: feed, values: { r: likeness } });
  for (const tail of ['', 'ok\r\n', '\xff\xfe', message]) {
    expect(answerIn(protocol, fn, [message, Buffer.from(tail, 'latin1')])).toBeUndefined();
  }
});

test('while a long message is still coming, only a reply with a message behind it is taken from inside it', async () => {
  const { services, protocol } = await crowdedProject();
  const fn = services[0].functions[0];
  const reply = protocol.encode({ kind: 'reply', from: 'device', fn, values: { r: 99 } });
  const head = Buffer.of(0x43, 3, 5, 0x40);
  expect(answerIn(protocol, fn, [head, reply, Buffer.of(0xff, 0xff)], false)).toBeUndefined();
  expect(answerIn(protocol, fn, [head, reply, Buffer.of(4, 3, 5, 1, 9)], false)).toBe(99);
  expect(answerIn(protocol, fn, [head, reply], true)).toBe(99);
});
