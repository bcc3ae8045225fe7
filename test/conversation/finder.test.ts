import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Configuration } from '../../src/config/configuration.ts';
import { Follower } from '../../src/conversation/follower.ts';
import { Project } from '../../src/project/project.ts';
import { bytes } from '../support/contract.ts';
import { fixture, tempFolder } from '../support/rpcc.ts';

async function load(schema, settings = {}) {
  const flags = Object.entries({ schema, ...settings }).map(([name, text]) => [name, [text]]);
  const project = new Project(new Configuration(new Map(flags), {}), () => {});
  return { services: (await project.contract()).schema.services, protocol: await project.protocol() };
}

/** `script` holds chunks as `[side, bytes]`, and between them pauses in milliseconds. */
function follow(protocol, script) {
  const findings = [];
  const follower = new Follower({ protocol, annotate: () => false, emit: (finding) => findings.push(finding) });
  let time = 0;
  for (const step of script) {
    if (typeof step === 'number') time += step / 1000;
    if (typeof step === 'number') follower.advance(time);
    else follower.push({ from: step[0], bytes: typeof step[1] === 'string' ? bytes(step[1]) : step[1], time });
  }
  return findings;
}

const shapeOf = ({ message, kind = 'junk', damage, place }) =>
  message ? [message.kind, ...Object.values(message.values)].join(' ') : `${damage?.extent ?? kind} ${place.length}`;
const device = (data) => ['device', data];
const text = (line) => device(Buffer.from(line));

describe('with two functions', async () => {
  const { protocol } = await load(fixture('lotus/math.lrpc.yaml'));
  const [ADD, SUM] = ['0a0000 03000000 07000000', '060000 0a000000'];
  const afterAdd = (...script) =>
    follow(protocol, [['client', ADD], ...script])
      .slice(1)
      .map(shapeOf);

  test('half a request is not completed by the one that follows a silence', () => {
    const findings = follow(protocol, [[undefined, '0a0000 0300'], 5000, [undefined, ADD], 20, [undefined, SUM]]);
    expect(findings.map(shapeOf)).toEqual(['cut 5', 'request 3 7', 'reply 10']);
  });

  test('half a reply is not completed by the banner of a device that has reset', () => {
    expect(afterAdd(device('060000 0a'), 80, text('boot v2\r\n'), 200)).toEqual(['cut 4', 'text 9']);
  });

  test('nor, after a silence, by noise', () => {
    expect(afterAdd(device('060000 0a'), 600, device('fefefe fefefe'), 200)).toEqual(['cut 4', 'junk 6']);
  });

  test('a reply that only stalls is whole, but marked', () => {
    const [, reply] = follow(protocol, [['client', ADD], device('060000 0a'), 600, device('000000'), 200]);
    expect([shapeOf(reply), reply.caveat]).toEqual(['reply 10', 'silence']);
  });

  test('a log that never pauses comes line by line', () => {
    const log = [1, 2, 3].flatMap((tick) => [text(`tick ${tick}\r\n`), 100]);
    expect(afterAdd(...log)).toEqual(['text 8', 'text 8']);
  });

  test('a prompt is whole once the bytes pause', () => {
    expect(afterAdd(text('uart:~$ '), 200)).toEqual(['text 8']);
  });

  test('a recording of both directions shows the echo for what it is', () => {
    expect(afterAdd(device(ADD + SUM))).toEqual(['echo 11', 'reply 10']);
  });
});

test('no frame is made up from the payload of a reply of the wrong size', async () => {
  const functions = [{ name: 'status', returns: [{ name: 'r', type: 'uint64_t' }] }, { name: 'halt' }];
  const folder = tempFolder({ 'd.lrpc.yaml': JSON.stringify({ name: 'd', services: [{ name: 'drive', functions }] }) });
  const { protocol } = await load(`${folder}/d.lrpc.yaml`);
  for (const payload of ['020001 09', '09 020001']) {
    const findings = follow(protocol, [['client', '020000'], device(`060000 ${payload}`), 200]);
    expect(findings.map(shapeOf)).toEqual(['request', 'whole 7']);
  }
});

test('with a checksum, a false length holds up no frames that keep coming', async () => {
  const { protocol, services } = await load(fixture('lotus/math.lrpc.yaml'), { framing: 'u16le', crc: 'crc32' });
  const reply = protocol.encode({ kind: 'reply', from: 'device', fn: services[0].functions[0], values: { sum: 1 } });
  const findings = follow(protocol, [
    device('ffff'),
    ...[1, 2, 3].flatMap(() => [25, 25, 25].flatMap((gap) => [gap, device(reply)])),
  ]);
  expect(findings.map(shapeOf)).toEqual(['junk 2', ...Array(9).fill('reply 1')]);
});

describe('among so many services that text and noise often start a frame', async () => {
  const RETURNS = { int32_t: 7, string: 'hello', bytearray: Uint8Array.of(1, 2, 3, 4, 5, 6), uint8_t: 4, uint64_t: 9 };
  const TYPES = Object.keys(RETURNS);
  const functions = TYPES.map((type, index) => ({ name: `f${index}`, returns: [{ name: 'r', type }] }));
  const streams = [{ name: 'feed', origin: 'server', params: [{ name: 'r', type: 'bytearray' }] }];
  const definition = {
    name: 'c',
    services: Array.from({ length: 40 }, (_, at) => ({ name: `s${at}`, functions, streams })),
  };

  async function crowded() {
    const { services, protocol } = await load(
      `${tempFolder({ 'c.lrpc.yaml': JSON.stringify(definition) })}/c.lrpc.yaml`,
    );
    const encode = (kind, fn, r) =>
      protocol.encode({ kind, from: kind === 'request' ? 'client' : 'device', fn, values: { r } });
    function answerIn(fn, ...script) {
      const answer = follow(protocol, [['client', encode('request', fn)], ...script]).find(
        ({ verdict }) => verdict === 'answer',
      );
      return answer?.message.values.r;
    }
    return { services, encode, answerIn, feed: services[3].functions[5] };
  }

  test('a reply is found between a stray byte or text and whatever follows it', async () => {
    const { services, encode, answerIn, feed } = await crowded();
    const before = fc.oneof(
      fc.nat(16).map(String.fromCharCode),
      fc.constantFrom('boot v1.2\r\n', '\tadc  = 12\n', 'ok\n'),
    );
    const after = fc.constantFrom('', 'done\r\n', encode('stream', feed, RETURNS.bytearray));
    const property = fc.property(
      before,
      fc.nat(5),
      fc.nat(4),
      after,
      fc.boolean(),
      (noise, service, member, tail, slow) => {
        // These make a whole frame of the awaited function, or the echo of its request, which cannot be noticed.
        fc.pre(!['\x02', '\x03'].includes(noise) || service !== 3);
        const [fn, r] = [services[service].functions[member], RETURNS[TYPES[member]]];
        const all = Buffer.concat([noise, encode('reply', fn, r), tail].map((part) => Buffer.from(part)));
        const chunks = slow ? [...all].map((byte) => Buffer.of(byte)) : [all];
        expect(answerIn(fn, ...chunks.map(device), 200)).toEqual(r);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test('the likeness of the reply in a message of a stream is not taken for it', async () => {
    const { services, encode, answerIn, feed } = await crowded();
    const [fn] = services[0].functions;
    const message = encode('stream', feed, encode('reply', fn, 99));
    for (const tail of ['', 'ok\r\n', '\xff\xfe', message]) {
      expect(answerIn(fn, device(message), device(Buffer.from(tail, 'latin1')), 200)).toBeUndefined();
    }
  });

  test('while a long message keeps coming, only a reply with a message behind it is taken from inside it', async () => {
    const { services, encode, answerIn } = await crowded();
    const [fn] = services[0].functions;
    const start = [device('43 03 05 40'), device(encode('reply', fn, 99))];
    const trickle = Array.from({ length: 8 }, () => [25, device('ff')]).flat();
    expect(answerIn(fn, ...start, ...trickle)).toBeUndefined();
    expect(answerIn(fn, ...start, device('04 03 05 01 09'), ...trickle)).toBe(99);
    expect(answerIn(fn, ...start, 200)).toBe(99);
  });
});

describe('behind a length, where almost any bytes make a message', async () => {
  const plain = { 'request-type': 'Request', 'reply-type': 'Answer', framing: 'varint' };
  const numbered = (await load(fixture('conversation/tokens.proto'), { ...plain, 'envelope-id': 'seq' })).protocol;
  const { protocol } = await load(fixture('conversation/tokens.proto'), plain);
  const afterCall = (kind, ...script) =>
    follow(kind, [['client', '04 0801 1200'], ...script, 200])
      .slice(1)
      .map(shapeOf);

  test.for([
    ['zeros', '00'.repeat(10)],
    ['the likeness of a reply', '04 0801 1063'.repeat(2)],
  ])('a slow reply that holds %s stays whole', ([, part]) => {
    for (const gap of [5, 40, 200]) {
      const parts = Array.from({ length: 8 }, () => [gap, device(part)]).flat();
      expect(afterCall(numbered, device('56 0801 7a50'), ...parts, device('1007'))).toEqual(['reply 7']);
    }
  });

  test('a stray byte does not hide the reply with the awaited id', () => {
    expect(afterCall(numbered, device('70 04 0801 1007'))).toEqual(['junk 1', 'reply 7']);
  });

  test('nor do a line in UTF-8 or a prompt hide one without an id', () => {
    expect(afterCall(protocol, text('T=21°C\n'), device('02 1007'))).toEqual(['text 8', 'reply 7']);
    expect(afterCall(protocol, text('> '), device('02 1007'), text('> '))).toEqual(['junk 2', 'reply 7']);
  });
});
