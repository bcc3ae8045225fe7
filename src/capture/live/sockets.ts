import { connect, createServer, isIP, type Socket } from 'node:net';
import type { Dialer, Link, Listener } from '../../model/link.ts';
import { type Address, addressToDial, addressToListen, urlOfPeer } from '../../transports/address.ts';
import type { TransportContext } from '../../transports/context.ts';
import { startServer } from '../../transports/server.ts';
import { linkOver, SOCKET_OPTIONS, untilConnected } from '../../transports/tcp.ts';
import { hasScheme, isHttpUrl, schemeOf } from '../../transports/url.ts';

// A proxy takes HTTP as bytes on a socket, so that it stays untouched.

export function isSocketUrl(url: string): boolean {
  return hasScheme(url, 'tcp') || isHttpUrl(url);
}

async function connectSecurely({ host, port }: Address, { settings }: TransportContext): Promise<Socket> {
  const [tls, { clientTls }] = await Promise.all([import('node:tls'), import('../../transports/tls.ts')]);
  return tls.connect({
    host,
    port,
    ...SOCKET_OPTIONS,
    ...clientTls(settings),
    servername: isIP(host) ? undefined : host,
  });
}

/** A bad URL is refused at once. */
export function dialSocket(url: string, context: TransportContext): Dialer {
  const address = addressToDial(url, context.defaultPort);
  const { host, port } = address;
  const scheme = schemeOf(url) as string;
  const name = urlOfPeer(scheme, host, port);
  return async (signal) => {
    const socket =
      scheme === 'https' ? await connectSecurely(address, context) : connect({ host, port, ...SOCKET_OPTIONS });
    await untilConnected(socket, scheme === 'https' ? 'secureConnect' : 'connect', name, signal);
    return linkOver(socket, name);
  };
}

export async function listenForSockets(
  url: string,
  context: TransportContext,
  onLink: (link: Link) => void,
): Promise<Listener> {
  const address = addressToListen(url, context.defaultPort);
  const accept = (socket: Socket): void =>
    onLink(linkOver(socket, urlOfPeer('tcp', socket.remoteAddress, socket.remotePort)));
  if (schemeOf(url) !== 'https') return startServer(createServer(SOCKET_OPTIONS, accept), address, context);
  const [tls, { serverTls }] = await Promise.all([import('node:tls'), import('../../transports/tls.ts')]);
  return startServer(tls.createServer({ ...SOCKET_OPTIONS, ...serverTls(context.settings) }, accept), address, context);
}
