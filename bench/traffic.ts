// `decode` and `sniff` on LotusRPC calls and their replies.
import { ok } from 'node:assert';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { closeAtOnce } from '../src/transports/channel-link.ts';
import { openPty } from '../src/transports/serial/pty.ts';
import { fixture } from '../test/support/rpcc.ts';
import { folderWith, interleaved, node, peerFile, rpcc, started, timed } from './measure.ts';

const SCHEMA = ['--schema', fixture('lotus/math.lrpc.yaml')];
const CALL_SIZE = 18;
const BYTES_PER_MS = 1200;
/** A UART's bytes are lost once its driver's buffer is full, where a pty's would wait. */
const DRIVER_BUFFER = 64 * 1024;

function callsOf(frames) {
  const bytes = Buffer.alloc((frames / 2) * CALL_SIZE);
  for (let at = 0; at < bytes.length; at += CALL_SIZE) {
    const [a, b] = [at % 100_003, (at % 977) - 400];
    bytes[at] = 10;
    bytes.writeInt32LE(a, at + 3);
    bytes.writeInt32LE(b, at + 7);
    bytes[at + 11] = 6;
    bytes.writeInt32LE(a + b, at + 14);
  }
  return bytes;
}

const captureOf = (frames) => join(folderWith({ 'capture.bin': callsOf(frames) }), 'capture.bin');
const decoding = (capture) => rpcc(...SCHEMA, 'decode', '--json', '--file', capture);

function timeInto(path, command) {
  const fd = openSync(path, 'w');
  const { time } = timed(command, { stdio: ['ignore', fd, 'pipe'] });
  closeSync(fd);
  return time;
}

export async function decode() {
  const capture = captureOf(1e6);
  const commands = [decoding(capture), node(peerFile('decode.cjs'), capture)];
  const [ourLines, theirLines] = commands.map((command) => {
    const path = join(folderWith(), 'lines');
    timeInto(path, command);
    return readFileSync(path);
  });
  ok(ourLines.equals(theirLines), 'rpcc and the script print different lines');
  const [ours, theirs] = commands.map((command) => () => timeInto('/dev/null', command));
  const times = await interleaved(9, { ours, theirs });
  const beside = 'a script for those two messages';
  return [{ what: '`decode --json`, a million frames', ...times, beside, unit: 'ms', atMost: 2, aim: 1.2 }];
}

function memoryRows(what, ours, beside, theirs) {
  return [
    { what, ours, beside, theirs, unit: 'MB', atMost: 1.3 },
    { what: 'the same', ours, beside: 'the limit', theirs: 150, unit: 'MB', atMost: 1 },
  ];
}

export async function memory() {
  const peakOf = (capture) => async () => (await started(decoding(capture), 'ignore').usage).memory;
  const { large, small } = await interleaved(3, { large: peakOf(captureOf(1e7)), small: peakOf(captureOf(1e6)) });
  return memoryRows('memory of `decode`, ten million frames', large, 'a million', small);
}

/** Counts the lines of a stream, which must hold no junk. */
function countLines(stream) {
  const count = { lines: 0, hasJunk: false };
  stream.on('data', (chunk) => {
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) count.lines++;
    count.hasJunk ||= chunk.includes('junk');
  });
  return count;
}

/** Sends what is due every millisecond, as a USB adapter does. If this process was held up, it catches up in steps. */
async function sendPaced(link, bytes) {
  let queued = 0;
  const start = performance.now();
  for (let sent = 0; sent < bytes.length; await sleep(1)) {
    const due = Math.min(bytes.length, sent + 3 * BYTES_PER_MS, Math.floor((performance.now() - start) * BYTES_PER_MS));
    const part = bytes.subarray(sent, due);
    if (queued < DRIVER_BUFFER) {
      queued += part.length;
      link.write(part, () => (queued -= part.length));
    }
    sent = due;
  }
}

async function sniffFor(seconds) {
  const frames = 2 * Math.floor((seconds * 1000 * BYTES_PER_MS) / CALL_SIZE);
  const bytes = callsOf(frames);
  const pty = await openPty();
  const { child, usage } = started(rpcc(...SCHEMA, 'sniff', '--json', '--url', pty.name));
  const count = countLines(child.stdout);
  await Promise.race([once(child.stderr, 'data'), usage]);
  await sendPaced(pty, bytes);
  for (let before = -1; count.lines > before; await sleep(500)) before = count.lines;
  child.kill();
  const { cpu, memory } = await usage;
  await closeAtOnce(pty);
  return { frames, shown: count.hasJunk ? Math.min(count.lines, frames - 1) : count.lines, cpu, memory };
}

export async function sniff() {
  const [short, { frames, shown, cpu, memory }] = [await sniffFor(6), await sniffFor(60)];
  const what = '`sniff --json` at 1.2 MB/s for a minute';
  return [
    { what: `${what}, frames lost`, ours: Math.abs(frames - shown), beside: 'those sent', theirs: frames, atMost: 0 },
    { what: 'its CPU time', ours: cpu / 1000, beside: 'the minute', theirs: 60, unit: 's', aim: 0.25, atMost: 1 },
    ...memoryRows('its memory', memory, 'six seconds', short.memory),
  ];
}
