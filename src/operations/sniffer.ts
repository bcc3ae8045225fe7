import type { Port } from '../capture/live/keep-open.ts';
import { runTaps, type Tap } from '../capture/live/tap.ts';
import type { Watcher } from '../capture/live/watcher.ts';
import { Deadline } from '../client/deadline.ts';
import { clientOptions } from '../client/options.ts';
import { RpccError } from '../model/errors.ts';
import type { Dialer } from '../model/link.ts';
import type { Protocol } from '../model/protocol.ts';
import { runProxy } from '../sharing/proxy.ts';
import { formatDuration } from '../text/duration.ts';
import { addressToDial } from '../transports/address.ts';
import type { TransportContext } from '../transports/context.ts';
import { dial, listen } from '../transports/table.ts';
import * as tcp from '../transports/tcp.ts';
import { hasConnections, hasScheme, isHttpUrl, isMockUrl, redactUrl } from '../transports/url.ts';
import type { Context } from './context.ts';
import { sniffOptions } from './options.ts';

/** Reports traffic until `signal` fires. */
export type Sniffer = (watcher: Watcher, signal: AbortSignal) => Promise<void>;

function withTimeout(dialer: Dialer, url: string, { settings }: Context): Dialer {
  const { timeout } = settings.read(clientOptions);
  if (timeout === 0 || !hasConnections(url)) return dialer;
  const late = (): RpccError =>
    new RpccError('connection', `cannot connect to ${redactUrl(url)}: no answer within ${formatDuration(timeout)}`);
  return (signal) => new Deadline(timeout).bound(dialer, late, signal);
}

const isSocketUrl = (url: string): boolean => hasScheme(url, 'tcp') || isHttpUrl(url);

function dialSocket(url: string, transport: TransportContext): Dialer {
  // A bad URL is refused at once, and not when the first client comes.
  addressToDial(url, transport.defaultPort);
  return (signal) => tcp.dial(url, transport, signal);
}

async function portAt(url: string, protocol: Protocol, asSocket: boolean, context: Context): Promise<Port> {
  const { project, settings } = context;
  if (protocol.kind === 'http' && isMockUrl(url)) {
    throw new RpccError('usage', `sniff needs a server for ${protocol.name}`, {
      hint: 'Start one with rpcc mock --listen http://:0.',
    });
  }
  const transport = project.transportContext(protocol);
  const dialer =
    asSocket && isSocketUrl(url) && (protocol.kind === 'http' || !isHttpUrl(url))
      ? dialSocket(url, transport)
      : protocol.kind === 'http'
        ? dial(url, transport)
        : await project.dialer(url, await project.contract(), protocol);
  // A program that has ended is not started again.
  const reconnects = settings.read(sniffOptions).reconnect && !hasScheme(url, 'exec');
  return { dial: withTimeout(dialer, url, context), reconnects };
}

async function tapSniffer(url: string, protocol: Protocol, context: Context): Promise<Sniffer> {
  const { from, 'client-url': clientUrl } = context.settings.read(sniffOptions);
  if (isHttpUrl(url)) {
    throw new RpccError('usage', 'an HTTP server sends nothing to those who only listen', {
      hint: 'Add --listen http://:8080, and point the client there.',
    });
  }
  const tapAt = async (at: string, side: Tap['from']): Promise<Tap> => ({
    ...(await portAt(at, protocol, false, context)),
    from: side,
  });
  const taps =
    clientUrl === undefined ? [await tapAt(url, from)] : [await tapAt(clientUrl, 'client'), await tapAt(url, 'device')];
  return (watcher, signal) => runTaps(taps, watcher, signal);
}

async function proxySniffer(url: string, listenUrl: string, protocol: Protocol, context: Context): Promise<Sniffer> {
  const transport = context.project.transportContext(protocol);
  const connectsPerClient = hasConnections(url) && hasConnections(listenUrl);
  const device = await portAt(url, protocol, connectsPerClient, context);
  // The path travels in each request, so the client has to be given the server's.
  const path =
    isHttpUrl(url) && isHttpUrl(listenUrl) && URL.canParse(url) ? new URL(url).pathname.replace(/^\/$/, '') : '';
  return (watcher, signal) =>
    runProxy(
      {
        device,
        protocol,
        connectsPerClient,
        listen: (onLink) => (isSocketUrl(listenUrl) ? tcp.listen : listen)(listenUrl, transport, onLink),
        ready(at: string): void {
          const address = path ? new URL(at).origin + path : at;
          watcher.note(`passing bytes to ${redactUrl(url)} for clients of ${address}`);
          watcher.ready?.(address);
        },
      },
      watcher,
      signal,
    );
}

/** The tap or the proxy that the flags describe. Nothing is opened yet. */
export function snifferFor(protocol: Protocol, context: Context): Promise<Sniffer> {
  const { listen: listenUrl, 'client-url': clientUrl, from } = context.settings.read(sniffOptions);
  const given = Object.entries({ listen: listenUrl, 'client-url': clientUrl, from }).filter(
    ([, value]) => value !== undefined,
  );
  if (given.length > 1) throw new RpccError('usage', `--${given[0]?.[0]} and --${given[1]?.[0]} exclude each other`);
  const url = context.project.url(protocol.kind === 'http' ? protocol.defaultUrl : undefined);
  return listenUrl === undefined ? tapSniffer(url, protocol, context) : proxySniffer(url, listenUrl, protocol, context);
}
