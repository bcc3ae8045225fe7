import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { RpccError } from '../../model/errors.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from '../../model/http.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Listener } from '../../model/link.ts';
import { quote } from '../../text/escape.ts';
import { messageOf } from '../../text/wording.ts';
import { addressToListen } from '../address.ts';
import type { TransportContext } from '../context.ts';
import { startServer } from '../server.ts';
import { isHttpUrl, redactUrl } from '../url.ts';
import { contentOf } from './body.ts';
import { groupHeaders, HOP_HEADERS, without } from './headers.ts';
import { createWebServer } from './server.ts';

const STATUS_OF_ERROR: Readonly<Record<string, number>> = { decode: 400, connection: 502, timeout: 504 };

async function readRequest(incoming: IncomingMessage, origin: string, limits: Limits): Promise<HttpRequest> {
  const { method = 'GET', url: target = '' } = incoming;
  // Joined as text, since `//host/path` would otherwise name another origin.
  if (!target.startsWith('/')) throw new RpccError('decode', 'the target of the request is not a path');
  const { headers, body } = contentOf(incoming, limits, (cause) => cause);
  const limit = limits['max-message-size'];
  const chunks: Uint8Array[] = [];
  let size = 0;
  // All of it is read, because a client that is still sending would not see the refusal.
  for await (const chunk of body) {
    size += chunk.length;
    if (size <= limit) chunks.push(chunk);
  }
  if (size > limit) {
    throw new RpccError('decode', `the body has more than ${limit} bytes`, { hint: limitHint('max-message-size') });
  }
  return { method, url: new URL(origin + target), headers, body: Buffer.concat(chunks) };
}

async function writeResponse(response: HttpResponse, outgoing: ServerResponse, signal: AbortSignal): Promise<void> {
  outgoing.writeHead(response.status, groupHeaders(without(response.headers, HOP_HEADERS))).flushHeaders();
  for await (const chunk of response.body) {
    signal.throwIfAborted();
    if (!outgoing.write(chunk)) await once(outgoing, 'drain', { signal });
  }
  outgoing.end();
}

function writeFailure(error: unknown, outgoing: ServerResponse, context: TransportContext): void {
  const known = error instanceof RpccError ? error : undefined;
  const text = known?.hint ? `${known.message}. ${known.hint}` : messageOf(error);
  context.warn?.(`cannot answer a request: ${text}`);
  // Once the status is out, only a cut connection tells the client that the body is not whole.
  if (outgoing.headersSent) outgoing.socket?.end();
  else outgoing.writeHead(STATUS_OF_ERROR[known?.code ?? ''] ?? 500, { 'content-type': 'text/plain' }).end(`${text}\n`);
}

/** The handler's signal fires when the client goes, or the listener closes, before the response is whole. */
export async function listenHttp(url: string, context: TransportContext, handler: HttpHandler): Promise<Listener> {
  if (!isHttpUrl(url)) {
    throw new RpccError('usage', `${quote(redactUrl(url), 200)} is no HTTP URL, which this protocol needs`, {
      hint: 'Listen on http://127.0.0.1:8080, or on port 0 to get a free one.',
    });
  }
  const address = addressToListen(url);
  const server = await createWebServer(address, context, async (incoming, outgoing) => {
    const controller = new AbortController();
    const { signal } = controller;
    outgoing.on('close', () => {
      if (!outgoing.writableFinished) controller.abort(new RpccError('connection', 'the client has gone'));
    });
    try {
      const request = await readRequest(incoming, new URL(listener.url).origin, context.limits);
      await writeResponse(await handler(request, signal), outgoing, signal);
    } catch (error) {
      if (!signal.aborted && !outgoing.socket?.destroyed) writeFailure(error, outgoing, context);
    }
  });
  const listener = await startServer(server, address, context);
  return listener;
}
