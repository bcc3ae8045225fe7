import { once } from 'node:events';
import { connect, createServer, isIP, type Socket } from 'node:net';
import type { Link, Listener } from '../model/link.ts';
import { addressToDial, addressToListen, urlOfPeer } from './address.ts';
import { createLink } from './channel-link.ts';
import type { TransportContext } from './context.ts';
import { dialError } from './network-error.ts';
import { startServer } from './server.ts';
import { hasScheme, schemeOf } from './url.ts';
import { atMost, eventOf } from './wait.ts';

/** Closing while the far end still sends resets the connection, and it may then never read our last bytes. */
const LINGER_MS = 100;

// Keep-alive probes reveal a device that lost power while a stream was quiet.
const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000, allowHalfOpen: true };

function linkOver(socket: Socket, name: string): Link {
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

async function untilConnected(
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

async function connectSecurely(host: string, port: number, { settings }: TransportContext): Promise<Socket> {
  const [tls, { clientTls }] = await Promise.all([import('node:tls'), import('./tls.ts')]);
  const servername = isIP(host) ? undefined : host;
  return tls.connect({ host, port, servername, ...SOCKET_OPTIONS, ...clientTls(settings) });
}

/** Also takes `http://` and `https://`, as bytes on a socket: a proxy passes them on untouched. */
export async function dial(url: string, context: TransportContext, signal: AbortSignal): Promise<Link> {
  const { host, port } = addressToDial(url, context.defaultPort);
  const isSecure = hasScheme(url, 'https');
  const name = urlOfPeer(schemeOf(url) as string, host, port);
  const socket = isSecure ? await connectSecurely(host, port, context) : connect({ host, port, ...SOCKET_OPTIONS });
  await untilConnected(socket, isSecure ? 'secureConnect' : 'connect', name, signal);
  return linkOver(socket, name);
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  const address = addressToListen(url, context.defaultPort);
  const accept = (socket: Socket): void =>
    onLink(linkOver(socket, urlOfPeer('tcp', socket.remoteAddress, socket.remotePort)));
  if (!hasScheme(url, 'https')) return startServer(createServer(SOCKET_OPTIONS, accept), address, context);
  const [tls, { serverTls }] = await Promise.all([import('node:tls'), import('./tls.ts')]);
  return startServer(tls.createServer({ ...SOCKET_OPTIONS, ...serverTls(context.settings) }, accept), address, context);
}
