import { once } from 'node:events';
import { closeSoon, keepOpen, type Port } from '../capture/live/keep-open.ts';
import { type Watcher, watch } from '../capture/live/watcher.ts';
import type { Dialer, Link, Listener } from '../model/link.ts';
import type { Protocol } from '../model/protocol.ts';
import { messageOf } from '../text/wording.ts';
import { SharedLink } from './shared-link.ts';

interface ProxyOptions {
  readonly device: Port;
  readonly protocol: Protocol;
  /** Each client gets a connection of its own to the device. Otherwise all share one link, which stays open. */
  readonly connectsPerClient: boolean;
  listen(onLink: (client: Link) => void): Promise<Listener>;
  /** Clients can now connect to this URL. */
  ready(url: string): void;
}

/** Passes bytes both ways with back-pressure. When a side goes, the other gets all that it sent, and is closed. */
async function relay(
  client: Link,
  dial: Dialer,
  connection: number,
  watcher: Watcher,
  signal: AbortSignal,
): Promise<void> {
  let device: Link;
  try {
    device = await dial(signal);
  } catch (error) {
    if (!signal.aborted) watcher.note(`${messageOf(error)}; hanging up on ${client.name}`);
    return closeSoon(client);
  }
  const pass = async (source: Link, target: Link): Promise<void> => {
    const report = watch(source, watcher, source === client ? 'client' : 'device', connection);
    await new Promise((closed) => {
      function data(bytes: Uint8Array): void {
        if (!target.write(bytes)) {
          source.pause();
          void target.drained().then(() => source.resume());
        }
        report(bytes);
      }
      source.read({ data, ended: target.end && (() => target.end?.()), closed });
    });
    await target.drained();
    await target.close(signal).catch(() => {});
  };
  const stop = (): unknown => Promise.all([closeSoon(client), closeSoon(device)]);
  signal.addEventListener('abort', stop);
  await Promise.all([pass(client, device), pass(device, client)]);
  signal.removeEventListener('abort', stop);
  watcher.closed(connection);
}

async function serveEachClient(options: ProxyOptions, watcher: Watcher, signal: AbortSignal): Promise<void> {
  const relays = new Set<Promise<unknown>>();
  let connections = 0;
  const listener = await options.listen((client) => {
    const running: Promise<unknown> = relay(client, options.device.dial, connections++, watcher, signal).then(() =>
      relays.delete(running),
    );
    relays.add(running);
  });
  options.ready(listener.url);
  if (!signal.aborted) await once(signal, 'abort');
  await listener.close();
  await Promise.all(relays);
}

async function serveOneLink(options: ProxyOptions, watcher: Watcher, signal: AbortSignal): Promise<void> {
  const shared = new SharedLink(options.protocol, watcher);
  const first = await options.device.dial(signal);
  const listener = await options
    .listen((client) => shared.add(client))
    .catch(async (error: unknown) => {
      await closeSoon(first);
      throw error;
    });
  options.ready(listener.url);
  try {
    await keepOpen(options.device, first, shared, watcher, signal);
  } finally {
    await shared.close();
    await listener.close();
  }
}

/** Sits between clients and a device until `signal` fires. Bytes are passed on before they are reported. */
export function runProxy(options: ProxyOptions, watcher: Watcher, signal: AbortSignal): Promise<void> {
  return (options.connectsPerClient ? serveEachClient : serveOneLink)(options, watcher, signal);
}
