export const HIDDEN = '***';

const CREDENTIAL_NAME =
  /(^|[-_])(auth|authorization|cookie|key|token|secret|password|passwd|signature|credential)s?$|(api|access|auth|client)(key|token|secret)$/i;

/** Whether a header or a query parameter of this name holds credentials, by custom or by being among `secrets`. */
export function isSecretName(name: string, secrets: readonly string[] = []): boolean {
  return CREDENTIAL_NAME.test(name) || secrets.some((secret) => secret.toLowerCase() === name.toLowerCase());
}

/** In lower case. Undefined for a path, `C:\...` among them. */
export function schemeOf(url: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):/i.exec(url)?.[1]?.toLowerCase();
}

export function hasScheme(url: string, ...schemes: string[]): boolean {
  return schemes.includes(schemeOf(url) ?? '');
}

export function isHttpUrl(url: string): boolean {
  return hasScheme(url, 'http', 'https');
}

export function isMockUrl(url: string): boolean {
  return hasScheme(url, 'mock');
}

/** Whether the transport keeps each write apart as one packet. */
export function hasPackets(url: string): boolean {
  return hasScheme(url, 'ws', 'wss', 'udp');
}

/** Whether each client has a connection of its own, where on a line they come and go unseen. */
export function hasConnections(url: string): boolean {
  return hasScheme(url, 'tcp', 'udp', 'ws', 'wss', 'http', 'https');
}

/** Whether it names a serial port, behind which the device goes on from one run to the next. */
export function isPortUrl(url: string): boolean {
  return !hasConnections(url) && !hasScheme(url, 'mock', 'exec');
}

/** Undoes percent escapes, and leaves a `%` that starts none. */
export function unescapeUrl(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** Hides the credentials among `a=1&b=2`, and leaves the rest as it was written. */
export function redactPairs(text: string, secrets?: readonly string[]): string {
  const redact = (pair: string): string => {
    const name = pair.slice(0, Math.max(0, pair.indexOf('=')));
    return isSecretName(unescapeUrl(name.replaceAll('+', ' ')), secrets) ? `${name}=${HIDDEN}` : pair;
  };
  return text.split('&').map(redact).join('&');
}

/** Hides `user:password` and credentials in the query. It takes any text, since a URL that does not parse is shown too. */
export function redactUrl(url: string, secrets?: readonly string[]): string {
  return url
    .replace(/(:\/\/)(?:[^/?#]*|[^/?#:@[]*:(?!\d*[/?#])[^@]*)@/, `$1${HIDDEN}@`)
    .replace(/^(?!exec:|usb:|pty:)[^/:@]+:[^/@]*@/i, `${HIDDEN}@`)
    .replace(/\?([^#]*)/, (_, query: string) => `?${redactPairs(query, secrets)}`);
}
