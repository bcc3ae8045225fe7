import { type RequestOptions, request } from 'node:http';
import { isIP, type Socket } from 'node:net';
import { connect } from 'node:tls';
import { RpccError } from '../../model/errors.ts';
import type { HttpHeaders, HttpProxy } from '../../model/http.ts';
import { isSuccess } from '../../model/http.ts';
import type { Settings } from '../../model/options.ts';
import { dialError } from '../network-error.ts';
import { clientTls } from '../tls.ts';
import { groupHeaders } from './headers.ts';

/** What a request needs in order to go through a proxy. */
export interface Detour {
  /** Of the proxy, if a failure to connect is the proxy's. */
  readonly name?: string;
  readonly options: RequestOptions;
  readonly headers: HttpHeaders;
}

const nameOfProxy = ({ host, port }: HttpProxy): string => `the proxy ${host}:${port}`;

function loginOf({ authorization }: HttpProxy): HttpHeaders {
  return authorization === undefined ? [] : [['proxy-authorization', authorization]];
}

function openTunnel(proxy: HttpProxy, url: URL, signal: AbortSignal): Promise<Socket> {
  const { host, port } = proxy;
  const path = `${url.hostname}:${url.port || 443}`;
  const headers = groupHeaders([['host', path], ...loginOf(proxy)]);
  return new Promise((resolve, reject) => {
    request({ host, port, method: 'CONNECT', path, headers, agent: false, signal })
      .on('error', (cause) => reject(signal.aborted ? signal.reason : dialError(nameOfProxy(proxy), cause)))
      .on('connect', ({ statusCode = 0 }, socket) => {
        if (isSuccess(statusCode)) return resolve(socket);
        socket.destroy();
        reject(new RpccError('connection', `${nameOfProxy(proxy)} refused a tunnel to ${path}: HTTP ${statusCode}`));
      })
      .end();
  });
}

/** Plain HTTP is handed to the proxy. TLS goes through a tunnel, so the proxy sees nothing of it. */
export async function detourFor(proxy: HttpProxy, url: URL, settings: Settings, signal: AbortSignal): Promise<Detour> {
  const target: HttpHeaders = [['host', url.host]];
  if (url.protocol === 'http:') {
    const options = { hostname: proxy.host, port: proxy.port, path: url.origin + url.pathname + url.search };
    return { name: nameOfProxy(proxy), options, headers: [...target, ...loginOf(proxy)] };
  }
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const tls = { ...clientTls(settings), host, servername: isIP(host) ? undefined : host };
  const socket = await openTunnel(proxy, url, signal);
  return { options: { agent: undefined, createConnection: () => connect({ ...tls, socket }) }, headers: target };
}
