import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { CAPTURE_FORMS } from '../../src/capture/forms.ts';
import { FRAMING_NAMES } from '../../src/framing/options.ts';
import { RpccError } from '../../src/model/errors.ts';
import { payloadType } from '../../src/model/message.ts';
import { allFunctions } from '../../src/model/schema.ts';
import { Spans } from '../../src/model/span.ts';
import { formatFields } from '../../src/render/annotated-fields.ts';
import { PLAIN } from '../../src/render/style.ts';
import { checkValue } from '../../src/values/check.ts';
import { formatJson } from '../../src/values/format-json.ts';
import { dissect, rechunk } from '../capture/dissect.ts';
import { ACK, FIN, ipv4, ipv6, pcap, pcapng, SYN, tcp, udp } from '../capture/pcap/build.ts';
import { read } from '../capture/read.ts';
import { bytes } from '../support/contract.ts';
import { fixture } from '../support/rpcc.ts';
import { someValue, tryCodec, tryDecoding } from './codec.ts';
import { CASES, fixtureFiles, fuzz, unlessRefused } from './fuzz.ts';
import { mutateBytes, mutateList, mutateText } from './mutate.ts';
import { openProject, PLAIN_SETUPS, SETUPS, wordsOf } from './project.ts';

const VALUES = CASES.filter((one) => one.type && one.hex);
const EXCHANGES = CASES.filter((one) => one.exchange);
const HTTP = CASES.filter((one) => one.http && one.response);
const DUMPS = fixtureFiles(/^dumps\/(?!cases)/).map((path) => readFileSync(fixture(path)));
const VIEWS = [['--json'], [], ['--oneline', '--summary'], ['--json', '--summary'], ['--depth=1', '--items=1']];

const projects = new Map();

async function projectOf(setup, more = []) {
  const words = [...wordsOf(setup), ...more];
  const key = [setup.folder, ...words].join(' ');
  if (!projects.has(key)) projects.set(key, await openProject(fixture(setup.folder), words));
  process.chdir(fixture(setup.folder));
  return projects.get(key);
}

const turnsOf = ({ exchange }) =>
  exchange.map(({ send, reply }) => ({ from: send === undefined ? 'device' : 'client', bytes: bytes(send ?? reply) }));

function httpTurnsOf({ http, response }, random) {
  function turn(from, first, { headers = {}, body = '' }) {
    const lines = [first, ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`)];
    let content = random.chance(0.4) ? mutateBytes(bytes(body), random) : bytes(body);
    if (random.chance(0.2)) {
      lines.push('Content-Encoding: gzip');
      content = gzipSync(content);
    }
    const isChunked = random.chance(0.3);
    lines.push(isChunked ? 'Transfer-Encoding: chunked' : `Content-Length: ${content.length}`);
    const parts = isChunked ? [`${content.length.toString(16)}\r\n`, content, '\r\n0\r\n\r\n'] : [content];
    return { from, bytes: Buffer.concat([`${lines.join('\r\n')}\r\n\r\n`, ...parts].map((part) => Buffer.from(part))) };
  }
  return [
    turn('client', `${http.method} ${http.url} HTTP/1.1\r\nHost: device`, http),
    turn('device', `HTTP/1.1 ${response.status} OK`, response),
  ];
}

function webSocketTurnsOf(turns) {
  const upgrade = 'Upgrade: websocket\r\nConnection: Upgrade\r\n\r\n';
  const frame = ({ from, bytes: content }) => {
    const head = [0x82, from === 'client' ? 0xfe : 0x7e, content.length >> 8, content.length];
    return { from, bytes: Buffer.from([...head, ...(from === 'client' ? [0, 0, 0, 0] : []), ...content]) };
  };
  return [
    { from: 'client', bytes: Buffer.from(`GET / HTTP/1.1\r\n${upgrade}`) },
    { from: 'device', bytes: Buffer.from(`HTTP/1.1 101 Switching Protocols\r\n${upgrade}`) },
    ...turns.map(frame),
  ];
}

function breakTurns(turns, trial) {
  const { random } = trial;
  const broken = (random.chance(0.2) ? mutateList(turns, random) : turns).map((turn) =>
    random.chance(0.5) ? { ...turn, bytes: mutateBytes(turn.bytes, random, random.pick(turns).bytes) } : turn,
  );
  for (const turn of broken) trial.note(turn.from, turn.bytes);
  return broken;
}

function captureOf(turns, random) {
  const ports = { client: [40000, 5000], device: [5000, 40000] };
  const next = { client: 1, device: 1 };
  const segment = ({ from, bytes: content }) => {
    next[from] += content.length;
    return tcp(ports[from], next[from] - content.length, content);
  };
  const segments = random.chance(0.2)
    ? turns.map((turn) => udp(ports[turn.from], turn.bytes))
    : [
        tcp(ports.client, 0, '', { flags: SYN }),
        tcp(ports.device, 0, '', { flags: SYN | ACK, ack: 1 }),
        ...turns.map(segment),
        tcp(ports.client, next.client, '', { flags: FIN | ACK }),
      ];
  const wrap = random.pick([ipv4, ipv6]);
  const packets = mutateList(segments, random).map((one) => wrap(one));
  const broken = packets.map((packet) => (random.chance(0.15) ? mutateBytes(packet, random) : packet));
  const link = random.chance(0.8) ? 101 : random.pick([0, 1, 108, 113, 147, 228, 229, 276]);
  return random.pick([pcap, pcapng])(broken, { link, isLittle: random.chance(0.5) });
}

function showMessage(message) {
  const type = payloadType(message);
  if (type && message.values !== undefined) JSON.parse(formatJson(type, message.values));
}

/** Reads from every position, as a receiver does in noise, and then as `decode` does. */
async function tryReading(protocol, turns, last, random) {
  const conversation = { last, byId: () => last, oldest: () => last };
  for (const { from, bytes: input } of turns) {
    for (let start = 0; start < Math.min(input.length, 12); start++) {
      const spans = random.chance(0.5) ? new Spans() : undefined;
      const context = { from, conversation, spans, delimited: random.chance(0.3), terse: !spans && random.chance(0.5) };
      const reading = protocol.read(input, start, input.length, context);
      assert(!(reading.end <= start || reading.end > input.length), `a ${reading.status} reading ends out of range`);
      if (reading.message) showMessage(reading.message);
      if (spans && start === 0) formatFields(spans.unescaped ?? input, spans.list, { style: PLAIN, width: 80 });
      protocol.refuseUnknown?.(input, start, input.length);
    }
  }
  const chunks = random.chance(0.5) ? turns : turns.map((turn) => ({ bytes: turn.bytes }));
  const frames = await dissect(protocol, rechunk(chunks, [1 + random.below(40)]));
  const total = (lengths) => lengths.reduce((sum, length) => sum + length, 0);
  const sizes = turns.map((turn) => turn.bytes.length);
  assert.equal(total(frames.map(({ length }) => length)), total(sizes), 'a byte is not in exactly one frame');
}

fuzz('broken recorded values', 600, async (trial, random) => {
  const one = random.pick(VALUES);
  const contract = await (await projectOf(one)).contract();
  const { type } = contract.schema.types.find(({ name }) => name === one.type || name.endsWith(`.${one.type}`));
  trial.note(one.schema, one.type);
  tryDecoding(contract, type, mutateBytes(bytes(one.hex), random, bytes(random.pick(VALUES).hex)), trial);
});

fuzz('broken random values', 600, async (trial, random) => {
  const setup = random.pick(SETUPS);
  const contract = await (await projectOf(setup)).contract();
  const usable = allFunctions(contract.schema).filter((fn) => !fn.unusable);
  const type = random.pick([
    ...contract.schema.types.map((named) => named.type),
    ...usable.flatMap((fn) => [fn.params, fn.returns]),
  ]);
  trial.note(`${setup.schema}`, `${type?.name}`);
  if (type) tryCodec(contract, type, trial);
});

fuzz('broken recorded frames', 250, async (trial, random) => {
  const one = random.pick(EXCHANGES);
  const project = await projectOf(one);
  const fn = allFunctions((await project.contract()).schema).find(({ name }) => name === one.call.at(-1));
  trial.note(one.folder, wordsOf(one).join(' '));
  const protocol = await project.protocol();
  await tryReading(protocol, breakTurns(turnsOf(one), trial), fn && { kind: 'request', from: 'client', fn }, random);
});

fuzz('broken frames in every framing', 50, async (trial, random) => {
  const setup = random.pick(random.pick([PLAIN_SETUPS, EXCHANGES]));
  const flags = [`--framing=${random.pick(FRAMING_NAMES)}`, ...random.pick([[], [], ['--crc=crc8'], ['--crc=crc32']])];
  const project = await projectOf(setup, flags);
  const contract = await project.contract();
  const protocol = await project
    .protocol()
    .catch((error) => (error instanceof RpccError ? undefined : Promise.reject(error)));
  trial.note(setup.folder, [...wordsOf(setup), ...flags].join(' '));
  for (let round = 0; protocol && round < 4; round++) {
    const fn = random.pick(allFunctions(contract.schema).filter(({ unusable }) => !unusable));
    const request = { kind: 'request', from: 'client', fn, id: protocol.callId?.(0) };
    const answer = { ...request, kind: fn.deviceStreams ? 'stream' : 'reply', from: 'device' };
    const turns = [request, answer].flatMap((message) => {
      const type = payloadType(message);
      const values = () => checkValue(type, someValue(contract, type, random));
      const frame = unlessRefused(() => protocol.encode({ ...message, values: values() }));
      return frame ? [{ from: message.from, bytes: frame }] : [];
    });
    await tryReading(protocol, breakTurns(turns, trial), request, random);
  }
});

fuzz('broken HTTP bodies', 300, async (trial, random) => {
  const one = random.pick(HTTP);
  const project = await projectOf(one);
  const protocol = await project.protocol('http://device');
  const sometimes = (text) => (random.chance(0.15) ? trial.note('text', mutateText(text, random)) : text);
  const partsOf = ({ headers = {}, body = '' }) => ({
    headers: Object.entries(headers).map(([name, value]) => [name.toLowerCase(), sometimes(value)]),
    body: trial.note(one.name, mutateBytes(bytes(body), random)),
  });
  const spans = () => (random.chance(0.5) ? new Spans() : undefined);
  const url = new URL(`http://device/${sometimes(one.http.url.slice(1))}`);
  const call = unlessRefused(() =>
    protocol.readRequest({ method: one.http.method, url, ...partsOf(one.http) }, spans()),
  );
  for (const values of call?.values ?? []) showMessage({ from: 'client', fn: call.fn, values });
  const fn = allFunctions((await project.contract()).schema).find(({ name }) => name === one.call.at(-1));
  const { headers, body } = partsOf(one.response);
  const status = random.chance(0.8) ? one.response.status : random.pick([200, 204, 404, 500]);
  unlessRefused(() => {
    const reader = protocol.readResponse(fn, { status, headers }, spans());
    for (const chunk of rechunk([{ bytes: body }], [1 + random.below(40)]))
      reader.push(chunk.bytes).forEach(showMessage);
    reader.end().forEach(showMessage);
  });
});

fuzz('broken captures', 40, async (trial, random) => {
  const one = random.pick(random.pick([EXCHANGES, HTTP]));
  const whole = one.http ? httpTurnsOf(one, random) : turnsOf(one);
  const turns = breakTurns(!one.http && random.chance(0.3) ? webSocketTurnsOf(whole) : whole, trial);
  const file = random.chance(0.7) ? captureOf(turns, random) : Buffer.concat(turns.map((turn) => turn.bytes));
  const packed = random.chance(0.1) ? gzipSync(file) : file;
  const input = trial.note('input', random.chance(0.3) ? mutateBytes(packed, random) : packed);
  await trial.rpcc([...random.pick(VIEWS), ...wordsOf(one), 'decode'], { folder: one.folder, input, width: 80 });
});

fuzz('broken dumps', 600, async (trial, random) => {
  const [dump, other] = [random.pick(DUMPS), random.pick(DUMPS)];
  const input = random.chance(0.3)
    ? mutateBytes(dump, random, other)
    : Buffer.from(mutateText(dump.toString('latin1'), random, other.toString('latin1')), 'latin1');
  const form = random.chance(0.2) ? trial.note('form', random.pick(CAPTURE_FORMS)) : undefined;
  const limits = { 'max-unpacked-size': 100_000, 'max-message-size': 100_000 };
  await read(trial.note('dump', input), { form, limits, sizes: [1 + random.below(500)] });
});
