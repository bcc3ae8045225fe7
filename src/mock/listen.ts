import type { Link, Listener } from '../model/link.ts';
import type { Protocol } from '../model/protocol.ts';
import { allFunctions } from '../model/schema.ts';
import type { TransportContext } from '../transports/context.ts';
import { listen } from '../transports/table.ts';
import { hasConnections, hasScheme } from '../transports/url.ts';
import type { MockContext, MockObserver } from './behaviour.ts';
import { createDevice, reporting } from './device.ts';
import { noiseOf } from './impairments.ts';
import { serveHttp } from './serve-http.ts';
import { serveLink } from './serve-link.ts';

/** Plays one device for all who come to `url`. */
export async function listenAsMock(
  url: string,
  { protocol, packetsDelimit }: { readonly protocol: Protocol; readonly packetsDelimit: boolean },
  context: MockContext,
  transport: TransportContext,
  observer: MockObserver,
): Promise<Listener> {
  const device = reporting(await createDevice(context, protocol), observer);
  if (protocol.kind === 'http') {
    const { listenHttp } = await import('../transports/http/listen.ts');
    return listenHttp(url, transport, serveHttp(device, protocol, observer));
  }
  const isShared = !hasConnections(url);
  const options = { device, protocol, packetsDelimit, warn: context.warn, observer, noise: noiseOf(context.settings) };
  let connections = 0;
  function serve(link: Link): void {
    const place = { packet: link.packets, connection: connections++ };
    const { bytes: record } = observer;
    serveLink(link, { ...options, isShared, tap: record && ((from, bytes): void => record(from, bytes, place)) });
  }
  const listener = await listen(url, transport, serve);
  const hasDatagrams = allFunctions(context.contract.schema).some((fn) => protocol.isDatagram?.(fn));
  if (!hasDatagrams || !hasScheme(listener.url, 'tcp')) return listener;

  const udpUrl = url.replace(/^tcp(.*?)(:\d*)?\/?$/i, `udp$1:${new URL(listener.url).port}`);
  const datagrams = await listen(udpUrl, transport, serve).catch(async (error: unknown) => {
    await listener.close();
    throw error;
  });
  return {
    url: listener.url,
    async close(): Promise<void> {
      await Promise.all([listener.close(), datagrams.close()]);
    },
  };
}
