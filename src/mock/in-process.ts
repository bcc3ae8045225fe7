import type { HttpHandler, HttpProtocol } from '../model/http.ts';
import type { Dialer, Link } from '../model/link.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { createLinkPair } from '../transports/pair.ts';
import type { MockContext } from './behaviour.ts';
import { createDevice } from './device.ts';
import { noiseOf } from './impairments.ts';
import { serveHttp } from './serve-http.ts';
import { LinkServer } from './serve-link.ts';

/** `mock:` for a stream protocol. The device keeps its state from one connection to the next. */
export async function dialMock(context: MockContext, protocol: StreamProtocol): Promise<Dialer> {
  const device = await createDevice(context, protocol);
  const noise = noiseOf(context.settings);
  return async (): Promise<Link> => {
    const [near, far] = createLinkPair('mock:', protocol.framing ? 'packets' : 'bytes');
    new LinkServer(far, { device, protocol, warn: context.warn, noise });
    return near;
  };
}

/** `mock:` for an HTTP protocol. */
export async function mockHttpTransport(
  context: MockContext,
  protocol: HttpProtocol,
): Promise<{ send: HttpHandler; close(): void }> {
  return { send: serveHttp(await createDevice(context, protocol), protocol), close(): void {} };
}
