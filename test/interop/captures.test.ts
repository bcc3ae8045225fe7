import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { createRecorder } from '../../src/capture/pcap/recorder.ts';
import { read, turnsOf } from '../capture/read.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';

const HOST = '127.0.0.1';
const END_MARK = 'end of the capture';
const LONG = Buffer.from(Array.from({ length: 150_000 }, (_, index) => (index * index) % 251));
const [REQUEST, REPLY] = ['0a00000300000007000000', '0600000a000000'];

/** Captures what passes this port of ours during `talk`. A last datagram shows that tcpdump has seen it all. */
async function tcpdump(port, flags, talk) {
  needTool('tcpdump');
  const marker = createSocket('udp4');
  await once(marker.bind(0, HOST), 'listening');
  onTestFinished(() => marker.close());
  const filter = `host ${HOST} and (tcp port ${port} or udp port ${marker.address().port})`;
  const child = spawn('tcpdump', [...flags, '-p', '-B', '16384', '-U', '--immediate-mode', '-w', '-', filter]);
  onTestFinished(() => child.kill());
  const ended = once(child, 'close');
  const output = { stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (bytes) => {
      output[name] = Buffer.concat([output[name], bytes]);
    });
  }
  async function until(name, text) {
    while (!output[name].includes(text)) {
      const more = once(child[name], 'data').then(() => true);
      if ((await Promise.race([more, ended])) !== true) throw new Error(`tcpdump ended: ${output.stderr}`);
    }
  }
  await until('stderr', 'listening on');
  await talk();
  marker.send(END_MARK, marker.address().port, HOST);
  await until('stdout', END_MARK);
  child.kill();
  await ended;
  return output.stdout;
}

async function turnsIn(capture) {
  const { chunks, error } = await read(capture);
  expect(error).toBeUndefined();
  return turnsOf(chunks.slice(0, -1));
}

async function captureTcp(flags) {
  const server = createServer((socket) => socket.once('data', () => socket.end(REPLY, 'hex')));
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => server.close());
  const { port } = server.address();
  return tcpdump(port, flags, async () => {
    for (const request of [REQUEST, '020700']) {
      const socket = connect(port, HOST);
      socket.write(request, 'hex');
      await once(socket.resume(), 'close');
    }
  });
}

test.each(['-i lo', '-i any -y LINUX_SLL', '-i any -y LINUX_SLL2 --nano'])('TCP from tcpdump %s', async (flags) => {
  const turns = await turnsIn(await captureTcp(flags.split(' ')));
  expect(turns).toEqual([`client ${REQUEST}`, `device ${REPLY}`, 'client 020700', `device ${REPLY}`]);
});

test("the same as Wireshark's pcapng, and in its follow views", async () => {
  needTool('tshark');
  const path = join(tempFolder(), 'tcp.pcap');
  writeFileSync(path, await captureTcp(['-i', 'lo']));
  const first = [`client ${REQUEST}`, `device ${REPLY}`];
  const modern = run('tshark', ['-r', path, '-F', 'pcapng', '-w', '-'], { encoding: 'buffer' });
  expect((await turnsIn(modern)).slice(0, 2)).toEqual(first);
  for (const view of ['hex', 'raw']) {
    const { chunks } = await read(run('tshark', ['-r', path, '-qz', `follow,tcp,${view},0`]));
    expect(turnsOf(chunks)).toEqual(first);
  }
});

test.each([
  ['plain', false],
  ['compressed', { threshold: 0 }],
  ['compressed, each message alone', { threshold: 0, serverNoContextTakeover: true, clientNoContextTakeover: true }],
])('WebSocket from tcpdump: %s', async (_, perMessageDeflate) => {
  const server = new WebSocketServer({ host: HOST, port: 0, perMessageDeflate });
  server.on('connection', (peer) => peer.on('message', (message) => peer.send(message)));
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const { port } = server.address();
  const messages = [Buffer.from(REQUEST, 'hex'), Buffer.from(REQUEST, 'hex'), LONG, LONG.subarray(0, 300)];
  const capture = await tcpdump(port, ['-i', 'lo'], async () => {
    const socket = new WebSocket(`ws://${HOST}:${port}`, { perMessageDeflate });
    await once(socket, 'open');
    for (const message of messages) {
      socket.send(message.subarray(0, 5), { fin: false });
      socket.ping();
      socket.send(message.subarray(5));
      await once(socket, 'message');
    }
    socket.close();
    await once(socket, 'close');
  });
  expect(capture.includes(LONG.subarray(1000, 2000))).toBe(!perMessageDeflate);
  const expected = messages.flatMap((bytes) => ['client', 'device'].map((side) => `${side} ${bytes.toString('hex')}`));
  expect(await turnsIn(capture)).toEqual(expected);
});

test('tshark reads a recording that was never closed, and rpcc reads what tshark saves of it', async () => {
  needTool('tshark');
  const path = join(tempFolder(), 'out.pcapng');
  const recorder = createRecorder(path, { force: false });
  onTestFinished(() => recorder.close());
  const chunks = [
    { bytes: Buffer.from(REQUEST, 'hex'), from: 'client', time: 1_700_000_000.25 },
    { bytes: Buffer.from(REPLY, 'hex'), from: 'device', time: 1_700_000_000.5, packet: true, connection: 2 },
  ];
  for (const chunk of chunks) recorder.write(chunk);
  const fields = ['frame.time_epoch', 'frame.packet_flags_direction', 'frame.interface_name', 'data.data'];
  expect(run('tshark', ['-r', path, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])])).toBe(
    `1700000000.250000000\t0x00000001\trpcc-stream\t${REQUEST}\n1700000000.500000000\t0x00000002\trpcc-packets-2\t${REPLY}\n`,
  );
  run('tshark', ['-r', path, '-w', `${path}.saved`]);
  expect((await read(readFileSync(`${path}.saved`))).chunks).toEqual(chunks);

  recorder.write({ bytes: Buffer.alloc(300_000), packet: true });
  expect(run('tshark', ['-r', path, '-T', 'fields', '-e', 'frame.len'])).toBe('11\n7\n262144\n37856\n');
});
