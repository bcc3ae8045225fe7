import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import type { Listener } from '../model/link.ts';
import { type Address, nameOf, urlOfListener } from './address.ts';
import type { TransportContext } from './context.ts';
import { listenError } from './network-error.ts';
import { reasonOf } from './reasons.ts';

/** Binds a TCP or HTTP server. Closing it cuts every connection, which ends the links on them. */
export async function startServer(server: Server, address: Address, context: TransportContext): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (cause) {
    throw listenError(nameOf(address.url), cause);
  }
  server.on('error', (cause) => context.warn?.(`cannot accept a connection: ${reasonOf(cause)}`));
  return {
    url: urlOfListener(address, server.address() as AddressInfo),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}
