import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { Link, Listener } from '../model/link.ts';
import { addressToDial, addressToListen, nameOf, urlOfListener, urlOfPeer } from './address.ts';
import type { Channel, Inbox } from './channel.ts';
import { createLink } from './channel-link.ts';
import type { TransportContext } from './context.ts';
import { dialError, listenError } from './network-error.ts';
import { reasonOf } from './reasons.ts';

/** A sender cannot be slowed down, so this many datagrams wait for a slow reader and later ones are dropped. */
const MOST_WAITING = 4096;
/** A sender never says that it has gone, so beyond this many the one that has been silent longest is let go. */
const MOST_PEERS = 1024;

interface Peer {
  readonly link: Link;
  readonly inbox: Inbox;
  isDropping?: boolean;
}

function createPeer(name: string, channel: Pick<Channel, 'write' | 'release'>): Peer {
  let inbox!: Inbox;
  const link = createLink(name, 'packets', (given) => {
    inbox = given;
    return { ...channel, setReading(): void {} };
  });
  return { link, inbox };
}

function deliver(peer: Peer, datagram: Buffer, context: TransportContext): void {
  const isFull = peer.inbox.backlog >= MOST_WAITING;
  if (!isFull) peer.inbox.receive(datagram);
  else if (!peer.isDropping) context.warn?.(`datagrams from ${peer.link.name} come too fast; some were dropped`);
  peer.isDropping ||= isFull;
}

/** With no handshake to tell which of a name's addresses is served, IPv4 is the likelier for a device. */
async function socketFor(host: string): Promise<{ socket: Socket; ip: string }> {
  const found = await lookup(host, { all: true });
  const ip = (found.find(({ family }) => family === 4) ?? found[0])?.address ?? host;
  return { socket: createSocket(ip.includes(':') ? 'udp6' : 'udp4'), ip };
}

async function openSocket(host: string, event: string, start: (socket: Socket, ip: string) => void): Promise<Socket> {
  const { socket, ip } = await socketFor(host);
  try {
    const started = once(socket, event);
    start(socket, ip);
    await started;
    return socket;
  } catch (cause) {
    socket.close();
    throw cause;
  }
}

const closeSocket = (socket: Socket): Promise<void> => new Promise((resolve) => socket.close(resolve));

export async function dial(url: string, context: TransportContext): Promise<Link> {
  const { host, port } = addressToDial(url, context.defaultPort);
  const name = urlOfPeer('udp', host, port);
  const socket = await openSocket(host, 'connect', (fresh, ip) => fresh.connect(port, ip)).catch((cause: unknown) => {
    throw dialError(name, cause);
  });
  const peer = createPeer(name, {
    write: (bytes, done) => socket.send(bytes, done),
    release: () => closeSocket(socket),
  });
  socket.on('message', (datagram) => deliver(peer, datagram, context));
  socket.on('error', (cause) => peer.inbox.hangUp(dialError(name, cause)));
  return peer.link;
}

/** Each sender's address is a link of its own. */
export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  const address = addressToListen(url, context.defaultPort);
  const bind = (fresh: Socket, ip: string): unknown => fresh.bind(address.port, ip);
  const socket = await openSocket(address.host, 'listening', bind).catch((cause: unknown) => {
    throw listenError(nameOf(address.url), cause);
  });
  const peers = new Map<string, Peer>();
  let closed: Promise<void> | undefined;

  function admit(name: string, sender: RemoteInfo): Peer {
    const [oldest] = peers.values();
    if (oldest && peers.size >= MOST_PEERS) {
      peers.delete(oldest.link.name);
      oldest.inbox.hangUp();
    }
    const peer: Peer = createPeer(name, {
      write: (bytes, done) => socket.send(bytes, sender.port, sender.address, done),
      release: () => peers.get(name) === peer && peers.delete(name),
    });
    peers.set(name, peer);
    onLink(peer.link);
    return peer;
  }

  socket.on('message', (datagram, sender) => {
    const name = urlOfPeer('udp', sender.address, sender.port);
    const peer = peers.get(name) ?? admit(name, sender);
    // The map's order is that of the last datagrams.
    if (peers.delete(name)) peers.set(name, peer);
    deliver(peer, datagram, context);
  });
  socket.on('error', (cause) => context.warn?.(`cannot receive a datagram: ${reasonOf(cause)}`));
  return {
    url: urlOfListener(address, socket.address()),
    close(): Promise<void> {
      for (const { inbox } of peers.values()) inbox.hangUp();
      closed ??= closeSocket(socket);
      return closed;
    },
  };
}
