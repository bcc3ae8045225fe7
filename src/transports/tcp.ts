import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { Link, Listener } from '../model/link.ts';
import { addressToDial, addressToListen, urlOfPeer } from './address.ts';
import { createLink } from './channel-link.ts';
import type { TransportContext } from './context.ts';
import { dialError } from './network-error.ts';
import { startServer } from './server.ts';
import { atMost, eventOf } from './wait.ts';

/** Closing while the far end still sends resets the connection, and it may then never read our last bytes. */
const LINGER_MS = 100;

// Keep-alive probes reveal a device that lost power while a stream was quiet.
export const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000, allowHalfOpen: true };

export function linkOver(socket: Socket, name: string): Link {
  return createLink(name, 'bytes', (inbox) => {
    socket.on('data', (bytes) => inbox.receive(bytes));
    socket.on('end', () => inbox.receiveEnd());
    socket.on('close', () => inbox.hangUp());
    socket.on('error', (cause) => {
      // What the socket held back for a slow reader came before the error.
      for (let bytes = socket.read(); bytes !== null; bytes = socket.read()) inbox.receive(bytes);
      inbox.hangUp(cause);
    });
    return {
      write: (bytes, done) => socket.write(bytes, done),
      setReading: (isReading) => (isReading ? socket.resume() : socket.pause()),
      end: () => socket.end(),
      finish: () => atMost(LINGER_MS, eventOf(socket.end(), 'close')),
      release: () => socket.destroy(),
    };
  });
}

export async function untilConnected(
  socket: Socket,
  event: 'connect' | 'secureConnect',
  name: string,
  signal: AbortSignal,
): Promise<void> {
  try {
    await once(socket, event, { signal });
  } catch (cause) {
    socket.destroy();
    throw dialError(name, cause);
  }
}

export async function dial(url: string, context: TransportContext, signal: AbortSignal): Promise<Link> {
  const { host, port } = addressToDial(url, context.defaultPort);
  const name = urlOfPeer('tcp', host, port);
  const socket = connect({ host, port, ...SOCKET_OPTIONS });
  await untilConnected(socket, 'connect', name, signal);
  return linkOver(socket, name);
}

export function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  const server = createServer(SOCKET_OPTIONS, (socket) => {
    onLink(linkOver(socket, urlOfPeer('tcp', socket.remoteAddress, socket.remotePort)));
  });
  return startServer(server, addressToListen(url, context.defaultPort), context);
}
