import { RpccError } from '../../model/errors.ts';
import { type HttpHeaders, headerValue } from '../../model/http.ts';
import type { Settings } from '../../model/options.ts';
import { quote } from '../../text/escape.ts';
import { webOptions } from '../options.ts';
import { unescapeUrl } from '../url.ts';

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** These describe one connection, not the message, so each hop writes its own. */
export const HOP_HEADERS = ['connection', 'keep-alive', 'transfer-encoding', 'content-length', 'expect', 'upgrade'];

export function without(headers: HttpHeaders, names: readonly string[]): HttpHeaders {
  return headers.filter(([name]) => !names.includes(name));
}

/** From Node's flat list of names and values. */
export function pairHeaders(raw: readonly string[]): HttpHeaders {
  return raw.flatMap((name, index) => (index % 2 === 0 ? [[name.toLowerCase(), raw[index + 1] ?? ''] as const] : []));
}

/** For Node, which writes a character a byte: text beyond Latin-1 goes as UTF-8. No message shows a value. */
export function groupHeaders(headers: HttpHeaders): Record<string, string | string[]> {
  const groups: Record<string, string | string[]> = Object.create(null);
  for (const [name, text] of headers) {
    if (!HEADER_NAME.test(name)) throw new RpccError('usage', `${quote(name)} cannot be the name of a header`);
    if (/[\0-\x08\n-\x1f\x7f]/.test(text)) {
      throw new RpccError('usage', `the header ${name} holds a line end or another control character`);
    }
    const value = /[^\0-\xff]/.test(text) ? Buffer.from(text).toString('latin1') : text;
    const earlier = groups[name];
    groups[name] = earlier === undefined ? value : [earlier, value].flat();
  }
  return groups;
}

/** What `--header` gave. */
export function configuredHeaders(settings: Settings): HttpHeaders {
  return settings.read(webOptions).header.map((line, index) => {
    const name = line.slice(0, Math.max(0, line.indexOf(':'))).trim();
    if (HEADER_NAME.test(name)) return [name.toLowerCase(), line.slice(line.indexOf(':') + 1).trim()];
    throw new RpccError('usage', `--header number ${index + 1} does not start with a name and a colon`, {
      hint: "Write it as --header 'Name: value', with the quotes.",
    });
  });
}

/** The value of a header that logs in, to a server or to a proxy. */
export function basicAuth(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** Adds the URL's `user:password`, unless a header already says who calls. */
export function withBasicAuth(headers: HttpHeaders, { username, password }: URL): HttpHeaders {
  if (!(username || password) || headerValue(headers, 'authorization') !== undefined) return headers;
  return [...headers, ['authorization', basicAuth(unescapeUrl(username), unescapeUrl(password))]];
}

export function withoutUser(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}
