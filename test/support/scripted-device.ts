import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { createPty } from './pty.ts';

export const TRANSPORTS = ['tcp', 'ws', 'serial'];

const toBytes = (data) => (typeof data === 'string' ? Buffer.from(data.replaceAll(' ', ''), 'hex') : data);

function deviceEnd(stream, hangUp, log) {
  let held = Buffer.alloc(0);
  let wake = () => {};
  stream.on('error', () => {});
  stream.on('data', (chunk) => {
    held = Buffer.concat([held, chunk]);
    log.received += chunk.toString('hex');
    wake();
  });
  async function read(length) {
    while (held.length < length) {
      await new Promise((resolve) => {
        wake = resolve;
      });
    }
    const bytes = held.subarray(0, length);
    held = held.subarray(length);
    return bytes;
  }
  return {
    read,
    /** Waits for as many bytes as these; `received` tells whether they were the right ones. */
    expect: (data) => read(toBytes(data).length),
    /** Hex, or a Buffer. */
    write: (data) => new Promise((resolve) => stream.write(toBytes(data), resolve)),
    print: (text) => stream.write(Buffer.from(text)),
    hangUp,
  };
}

/**
 * A device on a real socket or pty that runs `script` for each connection. `received` is the hex of all that it got,
 * `connections` how many there were, and `finished` resolves when the script first ends.
 */
export async function scriptedDevice(over, script) {
  const device = { received: '', connections: 0 };
  let finish;
  device.finished = new Promise((resolve) => {
    finish = resolve;
  });
  const play = (stream, hangUp) => finish(script(deviceEnd(stream, hangUp, device), device.connections++));

  if (over === 'serial') {
    const { path, far, hangUp } = await createPty();
    play(far, hangUp);
    return Object.assign(device, { url: path });
  }
  const server =
    over === 'ws' ? new WebSocketServer({ host: '127.0.0.1', port: 0 }) : createServer().listen(0, '127.0.0.1');
  server.on('connection', (socket) => {
    if (over === 'ws') play(createWebSocketStream(socket), () => socket.close());
    else play(socket.setNoDelay(), () => socket.end());
  });
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return Object.assign(device, { url: `${over}://127.0.0.1:${server.address().port}` });
}
