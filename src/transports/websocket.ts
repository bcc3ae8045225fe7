import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type ClientOptions, WebSocket, WebSocketServer } from 'ws';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Link, Listener } from '../model/link.ts';
import { quote } from '../text/escape.ts';
import { codeOf } from '../text/wording.ts';
import { addressToDial, addressToListen, nameOf, urlOfPeer } from './address.ts';
import type { Done } from './channel.ts';
import { closeAtOnce, createLink } from './channel-link.ts';
import type { TransportContext } from './context.ts';
import { configuredHeaders, groupHeaders, withBasicAuth, withoutUser } from './http/headers.ts';
import { createWebServer } from './http/server.ts';
import { dialError } from './network-error.ts';
import { startServer } from './server.ts';
import { clientTls } from './tls.ts';
import { redactUrl } from './url.ts';
import { atMost, eventOf } from './wait.ts';

/** Small servers often never answer a close frame, and ws would wait 30 seconds for them. */
const CLOSE_WAIT_MS = 250;
const NORMAL_CLOSURE = 1000;
/** Normal, going away, no code given, and no close frame at all. */
const PLAIN_CLOSE_CODES = new Set([NORMAL_CLOSURE, 1001, 1005, 1006]);
const PROTOCOL_HEADER = 'sec-websocket-protocol';

// ws keeps its limit in 32 bits, where a larger one would wrap around.
const socketOptions = (limits: Limits): { maxPayload: number; perMessageDeflate: false } => ({
  maxPayload: Math.min(limits['max-message-size'], 2 ** 31 - 1),
  perMessageDeflate: false,
});

function linkOver(socket: WebSocket, name: string, limits: Limits): Link {
  const tooLong = (cause: Error): RpccError =>
    new RpccError('decode', `${name} sent a message of more than ${limits['max-message-size']} bytes`, {
      hint: limitHint('max-message-size'),
      cause,
    });
  const closedWith = (code: number, reason: Buffer): RpccError =>
    new RpccError('connection', `${name} closed with code ${code}${reason.length ? ` ${quote(`${reason}`)}` : ''}`);

  return createLink(name, 'packets', (inbox) => {
    socket.on('message', (message) => inbox.receive(message as Buffer));
    socket.on('error', (cause) =>
      inbox.hangUp(/_(MESSAGE|PAYLOAD)_LENGTH$/.test(codeOf(cause)) ? tooLong(cause) : cause),
    );
    socket.on('close', (code, reason) =>
      inbox.hangUp(PLAIN_CLOSE_CODES.has(code) ? undefined : closedWith(code, reason)),
    );
    return {
      write(bytes: Buffer, done: Done): void {
        // While the far end closes, its last messages and its reason are still on their way.
        if (socket.readyState === WebSocket.OPEN) socket.send(bytes, done);
      },
      setReading: (isReading) => (isReading ? socket.resume() : socket.pause()),
      finish(): Promise<unknown> {
        socket.close(NORMAL_CLOSURE);
        return atMost(CLOSE_WAIT_MS, eventOf(socket, 'close'));
      },
      release: () => socket.terminate(),
    };
  });
}

function refusal(name: string, { statusCode = 0, headers }: IncomingMessage): RpccError {
  const hint = [401, 403].includes(statusCode)
    ? "Give credentials with --header 'Authorization: ...', or as user:password@ in the URL."
    : headers.location
      ? `It points to ${quote(redactUrl(headers.location), 200)}.`
      : "Check the URL's path, and that the server takes WebSocket connections there.";
  return new RpccError('connection', `cannot connect to ${name}: it answered with HTTP status ${statusCode}`, { hint });
}

function createSocket(url: URL, { settings, limits }: TransportContext): WebSocket {
  const { [PROTOCOL_HEADER]: offered = [], ...headers } = groupHeaders(withBasicAuth(configuredHeaders(settings), url));
  // ws refuses the server's choice of a subprotocol unless it made the offer itself.
  const protocols = [offered].flat().flatMap((list) => list.split(/\s*,\s*/));
  const options = { ...socketOptions(limits), ...(url.protocol === 'wss:' && clientTls(settings)), headers };
  try {
    return new WebSocket(withoutUser(url), protocols, options as ClientOptions);
  } catch (cause) {
    throw new RpccError('usage', dialError(nameOf(url), cause).message, { cause });
  }
}

export async function dial(text: string, context: TransportContext, signal: AbortSignal): Promise<Link> {
  const { url } = addressToDial(text);
  const name = nameOf(url);
  const socket = createSocket(url, context);
  // Messages may come in the same chunk as the handshake, so the link listens from the start.
  const link = linkOver(socket, name, context.limits);
  let refused: RpccError | undefined;
  socket.on('unexpected-response', (_request, response) => {
    refused = refusal(name, response);
    socket.terminate();
  });
  try {
    await once(socket, 'open', { signal });
    return link;
  } catch (cause) {
    await closeAtOnce(link);
    throw refused ?? dialError(name, cause);
  }
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  const address = addressToListen(url);
  const server = await createWebServer(address, context, (_request, response) => {
    response.writeHead(426, { upgrade: 'websocket' }).end('This port takes WebSocket connections.\n');
  });
  const upgrader = new WebSocketServer({ ...socketOptions(context.limits), noServer: true, clientTracking: false });
  server.on('upgrade', (request, connection, head) => {
    const name = urlOfPeer('ws', request.socket.remoteAddress, request.socket.remotePort);
    upgrader.handleUpgrade(request, connection, head, (socket) => onLink(linkOver(socket, name, context.limits)));
  });
  return startServer(server, address, context);
}
