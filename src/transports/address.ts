import type { AddressInfo } from 'node:net';
import { RpccError } from '../model/errors.ts';
import { quote } from '../text/escape.ts';
import { redactUrl, schemeOf } from './url.ts';

const LOOPBACK = '127.0.0.1';
const WEB_PORTS: Readonly<Record<string, number>> = { http: 80, ws: 80, https: 443, wss: 443 };

export interface Address {
  readonly url: URL;
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  readonly port: number;
}

function badUrl(text: string, reason: string, hint?: string): RpccError {
  const scheme = schemeOf(text);
  return new RpccError('usage', `${quote(redactUrl(text), 200)} ${reason}`, {
    hint: hint ?? `Write it as ${scheme}://HOST:PORT, such as ${scheme}://192.168.1.20:5000 or ${scheme}://[::1]:5000.`,
  });
}

function parseAddress(text: string, defaultPort: number | undefined): Address {
  const match = /^([a-z]+:\/\/(?:[^/?#]*@)?)(\[[^\]]*\]|[^:/?#]*)(?::(\d*))?([/?#].*)?$/i.exec(text);
  if (!match) throw badUrl(text, 'is not a valid URL');
  const [, start, host, digits, rest = ''] = match;
  const port = digits ? Number(digits) : defaultPort;
  if (port === undefined) throw badUrl(text, 'names no port');
  if (port > 65535) throw badUrl(text, `has port ${digits}`, 'Ports go up to 65535.');
  const whole = `${start}${host || LOOPBACK}:${port}${rest}`;
  if (!URL.canParse(whole)) throw badUrl(text, 'has no valid host');
  const url = new URL(whole);
  url.hash = '';
  return { url, host: url.hostname.replace(/^\[|\]$/g, ''), port };
}

/** Without a host, the address is on this machine. */
export function addressToDial(text: string, defaultPort?: number): Address {
  const address = parseAddress(text, WEB_PORTS[schemeOf(text) ?? ''] ?? defaultPort);
  if (address.port === 0) throw badUrl(text, 'has port 0', 'Use the port that the server printed when it started.');
  return address;
}

/** Without a host, only this machine can connect. Without a port, the system picks one. */
export function addressToListen(text: string, defaultPort = 0): Address {
  return parseAddress(text, defaultPort);
}

export function urlOfPeer(scheme: string, host = 'unknown', port = 0): string {
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** What a client on this machine dials to reach a socket that was bound for `address`. */
export function urlOfListener({ url, host }: Address, bound: AddressInfo): string {
  const reachable = host === '0.0.0.0' ? LOOPBACK : host === '::' ? '::1' : host;
  // `{service}` and `{method}` stay as they were typed.
  const path = url.pathname === '/' ? '' : url.pathname.replace(/%7B/g, '{').replace(/%7D/g, '}');
  return urlOfPeer(url.protocol.slice(0, -1), reachable, bound.port) + path;
}

/** The URL as messages show it. */
export function nameOf(url: URL, secrets?: readonly string[]): string {
  return redactUrl(`${url.protocol}//${url.host}${url.pathname === '/' ? '' : url.pathname}${url.search}`, secrets);
}
