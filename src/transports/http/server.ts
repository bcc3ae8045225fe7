import { createServer, type RequestListener, type Server } from 'node:http';
import type { Address } from '../address.ts';
import type { TransportContext } from '../context.ts';

/** A server for HTTP or WebSocket, with TLS if the scheme asks for it. */
export async function createWebServer(
  { url }: Address,
  { settings }: TransportContext,
  onRequest: RequestListener,
): Promise<Server> {
  if (url.protocol === 'http:' || url.protocol === 'ws:') return createServer(onRequest);
  const [https, { serverTls }] = await Promise.all([import('node:https'), import('../tls.ts')]);
  return https.createServer(serverTls(settings), onRequest);
}
