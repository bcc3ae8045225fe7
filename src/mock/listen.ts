import type { Link, Listener } from '../model/link.ts';
import type { Message } from '../model/message.ts';
import type { Protocol } from '../model/protocol.ts';
import { allFunctions } from '../model/schema.ts';
import type { TransportContext } from '../transports/context.ts';
import { listen } from '../transports/table.ts';
import { hasConnections, hasScheme } from '../transports/url.ts';
import type { MockContext, MockObserver } from './behaviour.ts';
import { createDevice, reporting } from './device.ts';
import { noiseOf } from './impairments.ts';
import { serveHttp } from './serve-http.ts';
import { LinkServer } from './serve-link.ts';

export interface MockListener extends Listener {
  /** Sends an event to every client that is connected. HTTP has no way to. */
  broadcast?(event: Message): void;
}

/** Plays one device for all who come to `url`. */
export async function listenAsMock(
  url: string,
  protocol: Protocol,
  context: MockContext,
  transport: TransportContext,
  observer: MockObserver,
): Promise<MockListener> {
  const device = reporting(await createDevice(context, protocol), observer);
  if (protocol.kind === 'http') {
    const { listenHttp } = await import('../transports/http/listen.ts');
    return listenHttp(url, transport, serveHttp(device, protocol, observer));
  }
  const isShared = !hasConnections(url);
  const options = { device, protocol, warn: context.warn, observer, isShared, noise: noiseOf(context.settings) };
  let servers: LinkServer[] = [];
  let connections = 0;
  function serve(link: Link): void {
    servers = servers.filter(({ isOpen }) => isOpen);
    servers.push(new LinkServer(link, { ...options, connection: connections++ }));
  }
  const broadcast = (event: Message): void => void servers.map((server) => server.send(event));
  const listener = await listen(url, transport, serve);
  const hasDatagrams = allFunctions(context.contract.schema).some((fn) => protocol.isDatagram?.(fn));
  if (!hasDatagrams || !hasScheme(listener.url, 'tcp')) return { ...listener, broadcast };

  const udpUrl = url.replace(/^tcp(.*?)(:\d*)?\/?$/i, `udp$1:${new URL(listener.url).port}`);
  const datagrams = await listen(udpUrl, transport, serve).catch(async (error: unknown) => {
    await listener.close();
    throw error;
  });
  const close = async (): Promise<void> => void (await Promise.all([listener.close(), datagrams.close()]));
  return { url: listener.url, broadcast, close };
}
