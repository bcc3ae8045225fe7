import { type HttpHeaders, type HttpRequest, headerValue } from '../../model/http.ts';
import { asBuffer } from '../../text/hex.ts';
import { HIDDEN, isSecretName, redactPairs, redactUrl } from '../url.ts';

const URL_HEADERS = ['location', 'content-location', 'referer'];

export function redactHeaders(headers: HttpHeaders, secrets?: readonly string[]): HttpHeaders {
  return headers.map(([name, value]) => {
    if (isSecretName(name, secrets)) return [name, HIDDEN];
    return [name, URL_HEADERS.includes(name) ? redactUrl(value, secrets) : value];
  });
}

/** A form, such as OAuth's request for a token, may hold credentials. Any other body is returned as it is. */
export function redactBody({ headers, body, secrets }: HttpRequest): Uint8Array {
  if (!/^application\/x-www-form-urlencoded/i.test(headerValue(headers, 'content-type') ?? '')) return body;
  const form = asBuffer(body).toString('latin1');
  const redacted = redactPairs(form, secrets);
  return redacted === form ? body : Buffer.from(redacted, 'latin1');
}

/** The request as it may be shown or recorded. */
export function redactRequest(request: HttpRequest): HttpRequest {
  const { url, headers, secrets } = request;
  return {
    ...request,
    url: new URL(redactUrl(url.href, secrets)),
    headers: redactHeaders(headers, secrets),
    body: redactBody(request),
  };
}
