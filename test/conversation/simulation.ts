// A real client, and a device that misbehaves as a seed says, on a simulated clock.
import { vi } from 'vitest';
import { createDissector } from '../../src/capture/dissect/dissector.ts';
import { Connection } from '../../src/client/connection.ts';
import { StreamClient } from '../../src/client/stream-client.ts';
import { Configuration } from '../../src/config/configuration.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { NOTHING_SAID } from '../../src/model/message.ts';
import { allFunctions } from '../../src/model/schema.ts';
import { Project } from '../../src/project/project.ts';
import { fixture } from '../support/rpcc.ts';

const realImmediate = setImmediate;
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function loadSetup({ schema, versionCheck = false, ...settings }) {
  const flags = Object.entries({ schema: fixture(`conversation/${schema}`), ...settings });
  const project = new Project(new Configuration(new Map(flags.map(([name, text]) => [name, [text]])), {}), () => {});
  const functions = allFunctions((await project.contract()).schema);
  const named = (name) => functions.find((fn) => fn.name.toLowerCase() === name);
  return {
    protocol: await project.protocol(),
    calls: [named('first'), named('second')],
    feed: named('feed'),
    versionCheck,
  };
}

function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  function next() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const upTo = (most) => Math.floor(next() * (Math.floor(most) + 1));
  return { upTo, chance: (share) => next() < share, pick: (items) => items[upTo(items.length - 1)] };
}

/**
 * Without ids it answers in order. One reply may take nine time-outs, and each other one and a half;
 * or all take about as long as each other, up to four time-outs.
 */
class Device {
  isHealthy = false;
  tokens = [];
  runs = 0;
  streams = new Map();
  hasStalled = false;
  /** When it will have worked off its requests, and when all its bytes will have gone. */
  busyUntil = 0;
  sendingUntil = 0;

  constructor({ protocol }, random, timeout) {
    Object.assign(this, { protocol, random, timeout, lag: random.pick([0, 2, 40]) });
    this.pace = random.chance(0.15) ? timeout + random.upTo(3 * timeout) : undefined;
    this.hasStalled = this.pace !== undefined;
  }

  receive(bytes) {
    const { protocol, random, timeout } = this;
    const { message } = protocol.read(bytes, 0, bytes.length, { from: 'client', conversation: NOTHING_SAID });
    const { fn, id, values } = message;
    const token = values?.token ?? values?.given;
    const isCall = !fn.deviceStreams;
    if (isCall && !fn.builtIn) this.tokens.push(token);
    const fate = isCall && !this.isHealthy && this.tokens.length > 0 ? random.upTo(11) : -1;
    const stalls = fate === 0 && !this.hasStalled;
    this.hasStalled ||= stalls;
    const usual = random.upTo(timeout * (stalls ? 9 : fate === 1 || fate === 2 ? 1.5 : 0.1));
    const work = !isCall ? 0 : this.pace && fate >= 0 ? this.pace + random.upTo(this.pace / 10) : usual;
    const doneAt = Math.max(id === undefined ? this.busyUntil : 0, Date.now() + this.lag) + (fate === 3 ? 0 : work);
    this.busyUntil = Math.max(this.busyUntil, doneAt);
    const reply = () => ({ kind: 'reply', fn, id, values: protocol.answerBuiltIn?.(fn)?.[0] ?? { seq: 0, token } });
    if (!isCall) setTimeout(() => this.control(message), doneAt - Date.now());
    else if (fate !== 3) setTimeout(() => this.send(reply(), fate === 4), doneAt - Date.now());
  }

  control({ fn, id, values, signal }) {
    clearInterval(this.streams.get(id));
    if (signal === 'stop') return;
    const message = { kind: 'stream', fn, id, values: { token: id === undefined ? ++this.runs : values.token } };
    this.streams.set(
      id,
      setInterval(() => this.send(message), 20 + this.random.upTo(this.timeout / 4)),
    );
  }

  send(message, isCut) {
    const { random, protocol } = this;
    const bytes = protocol.encode({ from: 'device', ...message });
    // A length with no checksum behind it is lost for good to any noise.
    const bearsNoise = !this.isHealthy && (protocol.crc || protocol.bareHeader);
    if (bearsNoise && random.chance(0.1)) this.write(Buffer.from(`tick ${random.upTo(999)}\r\n`));
    if (bearsNoise && random.chance(0.1))
      this.write(Buffer.from(Array.from({ length: 1 + random.upTo(5) }, () => random.upTo(255))));
    this.write(isCut ? bytes.subarray(0, 1 + random.upTo(bytes.length - 2)) : bytes);
    // Only a checksum shows a cut when other bytes follow at once.
    if (isCut && !protocol.crc) this.sendingUntil += 510;
  }

  write(bytes) {
    for (let at = 0; at < bytes.length; ) {
      const chunk = bytes.subarray(at, this.random.chance(0.7) ? bytes.length : at + 1 + this.random.upTo(4));
      at += chunk.length;
      this.sendingUntil = Math.max(this.sendingUntil, Date.now() + this.lag) + this.random.upTo(1);
      setTimeout(() => this.reader.data(chunk), this.sendingUntil - Date.now());
    }
  }

  get link() {
    const write = (bytes, done) => {
      this.receive(bytes);
      done?.();
      return true;
    };
    return {
      name: 'simulated',
      packets: false,
      read: (reader) => Object.assign(this, { reader }),
      write,
      close: async () => {},
    };
  }
}

const summaryOf = ({ place, message, kind, damage, request }) => ({
  at: [place.offset, place.length],
  what: message
    ? [message.kind, message.fn?.name, message.id, message.values]
    : [kind, damage?.fn?.name, damage?.error.reason],
  request: request?.offset,
});

async function decodeRecording(protocol, chunks) {
  const findings = [];
  const emit = (finding) => finding.place.from === 'device' && findings.push(summaryOf(finding));
  const dissector = await createDissector(protocol, DEFAULT_LIMITS, { annotate: () => false, emit });
  for (const chunk of chunks) dissector.push(chunk);
  dissector.end();
  return findings;
}

async function converse(setup, seed) {
  const random = dice(seed);
  // The silence that follows a cut is no second stall.
  const timeout = random.pick([setup.protocol.crc ? 200 : 1100, 1500, 3000]);
  const device = new Device(setup, random, timeout);
  const [chunks, warnings, live, outcomes] = [[], [], [], []];
  const observer = { bytes: (chunk) => chunks.push(chunk), warning: (text) => warnings.push({ text, at: Date.now() }) };
  const connection = new Connection({ name: 'simulated', dial: async () => device.link });
  const { protocol, versionCheck } = setup;
  const options = {
    protocol,
    observer,
    timeout,
    versionCheck,
    echo: false,
    resync: false,
    firstCall: random.upTo(999),
  };
  const client = new StreamClient(connection, options);
  const route = client.board.route.bind(client.board);
  client.board.route = (finding) => live.push(summaryOf(finding)) && route(finding);
  let [lastToken, runs] = [1000 + random.upTo(2 ** 30), 0];

  async function attempt(fn, work, mayAbort) {
    const outcome = { fn: fn.name, token: ++lastToken, got: [], began: Date.now(), isHealthy: device.isHealthy };
    const earlier = warnings.length;
    const controller = new AbortController();
    if (mayAbort && random.chance(0.15)) setTimeout(() => controller.abort('aborted'), random.upTo(timeout));
    await work(outcome, { signal: controller.signal }).catch((error) =>
      Object.assign(outcome, { error: error.code ?? error }),
    );
    // A call warns as it ends, and a stream as it begins.
    const isOwn = ({ text, at }) => (fn.deviceStreams ? text.includes(fn.name) : at === Date.now());
    const own = warnings
      .slice(earlier)
      .filter(isOwn)
      .map(({ text }) => text);
    outcomes.push({ ...outcome, took: Date.now() - outcome.began, warnings: own });
  }
  const call = (fn, mayAbort) =>
    attempt(
      fn,
      async ({ token, got }, terms) => got.push((await client.call(fn, { seq: 0, token, given: token }, terms)).token),
      mayAbort,
    );
  const stream = () =>
    attempt(setup.feed, async (outcome, terms) => {
      const wanted = 1 + random.upTo(3);
      for await (const { token } of client.stream(setup.feed, [{ token: outcome.token }], terms)) {
        if (outcome.got.push(token) === wanted) break;
      }
    });
  async function caller(makesStreams) {
    for (let left = 1 + random.upTo(5); left > 0; left--) {
      await sleep(random.pick([0, 0, random.upTo(timeout)]));
      if (!makesStreams) await call(random.pick(setup.calls), true);
      else
        await stream().then(
          () =>
            protocol.callId ||
            Object.assign(
              outcomes.findLast(({ fn }) => fn === 'feed'),
              { token: ++runs },
            ),
        );
    }
  }

  await client.connect({ timeout: 60_000 });
  const callers = Array.from({ length: 1 + random.upTo(2) }, () => caller(false));
  await Promise.all([...callers, setup.feed && random.chance(0.5) && caller(true)]);
  device.isHealthy = true;
  await sleep(Math.max(0, device.busyUntil - Date.now()) + 1000);
  await sleep(Math.max(0, device.sendingUntil - Date.now()) + 200);
  for (const fn of setup.calls) for (let round = 0; round < 3; round++) await call(fn, false);
  await client.close();
  return {
    timeout,
    outcomes,
    warnings,
    received: device.tokens,
    live,
    decoded: await decodeRecording(protocol, chunks),
    chunks,
  };
}

/** Plays the conversation of a seed. The caller has turned fake timers on. */
export async function play(setup, seed) {
  let isOver = false;
  const result = converse(setup, seed).finally(() => {
    isOver = true;
  });
  for (;;) {
    await new Promise(realImmediate);
    if (isOver) break;
    if (vi.getTimerCount() === 0) throw new Error(`the conversation of seed ${seed} waits for nothing that can come`);
    vi.advanceTimersToNextTimer();
  }
  vi.clearAllTimers();
  return result;
}
