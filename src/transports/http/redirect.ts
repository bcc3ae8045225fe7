import { RpccError } from '../../model/errors.ts';
import { type HttpHead, type HttpRequest, headerValue } from '../../model/http.ts';
import { quote } from '../../text/escape.ts';
import { nameOf } from '../address.ts';
import { isHttpUrl, isSecretName, redactUrl } from '../url.ts';
import { without, withoutUser } from './headers.ts';
import { redactBody } from './redact.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** Servers like to copy the query into `Location`, so our credentials are taken out of that too. */
function withoutCredentials(request: HttpRequest, from: URL): HttpRequest {
  const { url, headers, secrets } = request;
  if (redactBody(request) !== request.body) {
    throw new RpccError('connection', `${nameOf(from, secrets)} redirects a form with credentials to ${url.origin}`, {
      hint: 'If you trust that server, use its URL.',
    });
  }
  const ours = new Set([...from.searchParams].flatMap(([name, value]) => (isSecretName(name, secrets) ? [value] : [])));
  const isOurs = (pair: string): boolean =>
    [...new URLSearchParams(pair).values()].some((value) => value && ours.has(value));
  const pairs = url.search.slice(1).split('&');
  return {
    ...request,
    url: Object.assign(new URL(url), { search: pairs.filter((pair) => !isOurs(pair)).join('&') }),
    headers: headers.filter(([name]) => !isSecretName(name, secrets)),
  };
}

/** The request that a response asks for next, if it is a redirect. */
export function redirectOf(request: HttpRequest, { status, headers }: HttpHead): HttpRequest | undefined {
  const location = headerValue(headers, 'location');
  if (!REDIRECTS.includes(status) || location === undefined) return undefined;
  const url = URL.canParse(location, request.url.href) ? withoutUser(new URL(location, request.url)) : undefined;
  if (!url || !isHttpUrl(url.href)) {
    const target = quote(redactUrl(location, request.secrets));
    throw new RpccError(
      'connection',
      `${nameOf(request.url, request.secrets)} redirects to ${target}, which is no HTTP URL`,
    );
  }
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const next = becomesGet
    ? {
        ...request,
        url,
        method: 'GET',
        headers: without(request.headers, ['content-type', 'content-encoding']),
        body: new Uint8Array(),
      }
    : { ...request, url };
  return url.origin === request.url.origin ? next : withoutCredentials(next, request.url);
}
