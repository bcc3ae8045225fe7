import type { Port } from '../../capture/live/keep-open.ts';
import { runProxy } from '../../capture/live/proxy.ts';
import { dialSocket, isSocketUrl, listenForSockets } from '../../capture/live/sockets.ts';
import { runTaps, type Tap } from '../../capture/live/tap.ts';
import type { Watcher } from '../../capture/live/watcher.ts';
import { Deadline } from '../../client/deadline.ts';
import { clientOptions } from '../../client/options.ts';
import { RpccError } from '../../model/errors.ts';
import type { Dialer } from '../../model/link.ts';
import type { OptionTable } from '../../model/options.ts';
import type { Wire } from '../../project/choose-protocol.ts';
import { formatDuration } from '../../text/duration.ts';
import { dial, listen } from '../../transports/table.ts';
import { hasConnections, hasScheme, isHttpUrl, isMockUrl, redactUrl } from '../../transports/url.ts';
import type { Invocation } from '../command.ts';
import { inputOptions } from '../decode/input.ts';

export const sniffOptions = {
  listen: { kind: 'location', describe: 'be a proxy, which clients reach here: tcp://, ws://, http:// or pty:LINK' },
  'client-url': {
    kind: 'location',
    describe: "a second port, which carries the client's bytes; --url then carries the device's",
  },
  from: inputOptions.from,
  reconnect: { kind: 'flag', default: true, describe: 'wait for a port that has gone to come back' },
} as const satisfies OptionTable;

/** Reports traffic until `signal` fires. */
export type Sniffer = (watcher: Watcher, signal: AbortSignal) => Promise<void>;

function withTimeout(dialer: Dialer, url: string, { settings }: Invocation): Dialer {
  const { timeout } = settings.read(clientOptions);
  if (timeout === 0 || !hasConnections(url)) return dialer;
  const late = (): RpccError =>
    new RpccError('connection', `cannot connect to ${redactUrl(url)}: no answer within ${formatDuration(timeout)}`);
  return (signal) => new Deadline(timeout).bound(dialer, late, signal);
}

async function portAt(url: string, wire: Wire, asSocket: boolean, invocation: Invocation): Promise<Port> {
  const { project, settings } = invocation;
  const { protocol, packetsDelimit } = wire;
  if (protocol.kind === 'http' && isMockUrl(url)) {
    throw new RpccError('usage', `sniff needs a server for ${protocol.name}`, {
      hint: 'Start one with rpcc mock --listen http://:0.',
    });
  }
  const context = project.transportContext(protocol);
  const dialer =
    asSocket && isSocketUrl(url) && (protocol.kind === 'http' || !isHttpUrl(url))
      ? dialSocket(url, context)
      : protocol.kind === 'http'
        ? dial(url, context)
        : await project.dialer(url, await project.contract(), protocol, packetsDelimit);
  // A program that has ended is not started again.
  const reconnects = settings.read(sniffOptions).reconnect && !hasScheme(url, 'exec');
  return { dial: withTimeout(dialer, url, invocation), reconnects };
}

async function tapSniffer(url: string, wire: Wire, invocation: Invocation): Promise<Sniffer> {
  const { from, 'client-url': clientUrl } = invocation.settings.read(sniffOptions);
  if (isHttpUrl(url)) {
    throw new RpccError('usage', 'an HTTP server sends nothing to those who only listen', {
      hint: 'Add --listen http://:8080, and point the client there.',
    });
  }
  const tapAt = async (at: string, side: Tap['from']): Promise<Tap> => ({
    ...(await portAt(at, wire, false, invocation)),
    from: side,
  });
  const taps =
    clientUrl === undefined ? [await tapAt(url, from)] : [await tapAt(clientUrl, 'client'), await tapAt(url, 'device')];
  return (watcher, signal) => runTaps(taps, watcher, signal);
}

async function proxySniffer(url: string, listenUrl: string, wire: Wire, invocation: Invocation): Promise<Sniffer> {
  const context = invocation.project.transportContext(wire.protocol);
  const connectsPerClient = hasConnections(url) && hasConnections(listenUrl);
  const device = await portAt(url, wire, connectsPerClient, invocation);
  // The path travels in each request, so the client has to be given the server's.
  const path =
    isHttpUrl(url) && isHttpUrl(listenUrl) && URL.canParse(url) ? new URL(url).pathname.replace(/^\/$/, '') : '';
  return (watcher, signal) =>
    runProxy(
      {
        device,
        connectsPerClient,
        listen: (onLink) => (isSocketUrl(listenUrl) ? listenForSockets : listen)(listenUrl, context, onLink),
        ready: (at) =>
          watcher.note(`passing bytes to ${redactUrl(url)} for clients of ${path ? new URL(at).origin + path : at}`),
      },
      watcher,
      signal,
    );
}

/** The tap or the proxy that the flags describe. Nothing is opened yet. */
export function snifferFor(wire: Wire, invocation: Invocation): Promise<Sniffer> {
  const { listen: listenUrl, 'client-url': clientUrl, from } = invocation.settings.read(sniffOptions);
  const given = Object.entries({ listen: listenUrl, 'client-url': clientUrl, from }).filter(
    ([, value]) => value !== undefined,
  );
  if (given.length > 1) throw new RpccError('usage', `--${given[0]?.[0]} and --${given[1]?.[0]} exclude each other`);
  const url = invocation.project.url(wire.protocol.kind === 'http' ? wire.protocol.defaultUrl : undefined);
  return listenUrl === undefined ? tapSniffer(url, wire, invocation) : proxySniffer(url, listenUrl, wire, invocation);
}
