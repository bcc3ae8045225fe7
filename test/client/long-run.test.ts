import { createServer } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { loadSchema } from '../../src/index.ts';
import { portOf } from '../support/listen.ts';
import { ROOT } from '../support/rpcc.ts';

const CALLS = 100_000;
const SAMPLE = Buffer.from('0a0102640000000000ac41', 'hex');

function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Adds, amid noise; now and then it cuts a reply and hangs up, or hangs up in place of replying. */
async function startUnreliableDevice(random) {
  const device = { timesSeen: new Uint8Array(CALLS), faults: 0 };
  const noises = [
    () => Buffer.from(Array.from({ length: 1 + random() * 6 }, () => random() * 256)),
    () => Buffer.from(`tick ${Math.floor(random() * 1000)}\r\n`),
    () => SAMPLE,
  ];
  const server = createServer((socket) => {
    socket.setNoDelay().on('error', () => {});
    socket.on('readable', () => {
      for (let request = socket.read(11); request; request = socket.read(11)) {
        device.timesSeen[request.readInt32LE(3)]++;
        const reply = Buffer.of(6, 0, 0, 0, 0, 0, 0);
        reply.writeInt32LE(request.readInt32LE(3) + request.readInt32LE(7), 3);
        const noise = () => (random() < 0.05 ? [noises[Math.floor(random() * noises.length)]()] : []);
        if (random() < 0.003) {
          device.faults++;
          socket.end(reply.subarray(0, random() * 7));
        } else socket.write(Buffer.concat([...noise(), reply, ...noise()]));
      }
    });
  });
  return Object.assign(device, { url: `tcp://127.0.0.1:${await portOf(server)}` });
}

async function footprint() {
  setFlagsFromString('--expose-gc');
  await new Promise(setImmediate);
  runInNewContext('gc')();
  return { heap: process.memoryUsage().heapUsed, handles: process.getActiveResourcesInfo().length };
}

test('100,000 calls on a bad line: no wrong answer, none sent twice, and nothing grows', {
  timeout: 600_000,
}, async () => {
  const emitWarning = process.emitWarning;
  process.emitWarning = () => {};
  onTestFinished(() => void Object.assign(process, { emitWarning }));
  const random = seededRandom(2026);
  const board = await startUnreliableDevice(random);
  const schema = await loadSchema(`${ROOT}/config/demo/board.lrpc.yaml`, { 'version-check': false, timeout: '20s' });
  const device = await schema.connect(board.url);
  const outcomes = { right: 0, wrong: 0, connection: 0 };
  let early;
  for (let a = 0; a < CALLS; a++) {
    if (a === CALLS / 10) early = await footprint();
    const b = Math.floor(random() * 2 ** 30);
    const outcome = await device.call('math add', { a, b }).then(
      ({ sum }) => (sum === a + b ? 'right' : 'wrong'),
      ({ code }) => code,
    );
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  const late = await footprint();
  await device.close();
  expect(board.faults).toBeGreaterThan(100);
  expect(outcomes).toEqual({ right: CALLS - board.faults, wrong: 0, connection: board.faults });
  expect(board.timesSeen.every((times) => times === 1)).toBe(true);
  expect(late.heap - early.heap).toBeLessThan(3_000_000);
  expect(late.handles).toBeLessThanOrEqual(early.handles + 2);
});
