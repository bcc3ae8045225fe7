import { RpccError } from '../../../model/errors.ts';
import type { HttpHandler, HttpRequest } from '../../../model/http.ts';
import { isSuccess } from '../../../model/http.ts';
import type { Limits } from '../../../model/limits.ts';
import { isFields } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { basicAuth } from '../../../transports/http/headers.ts';
import { isHttpUrl, redactUrl } from '../../../transports/url.ts';
import { collectBody } from '../../../wire/http-reply.ts';
import type { OAuthSettings } from './http-settings.ts';
import { escapeUtf8, type Pair } from './styles.ts';

/** All that a token depends on. */
export interface Grant extends OAuthSettings {
  readonly clientId: string;
  readonly tokenUrl: string;
}

interface Token {
  readonly access: string;
  readonly refresh: string | undefined;
  /** In milliseconds since 1970. */
  readonly goodUntil: number;
}

const USUAL_LIFETIME = 3600;
/** Seconds before its end at which a token is dropped, so that it does not expire on the way. */
const MARGIN = 30;
const USUAL_NONCE_LENGTH = 16;

/** RFC 5849 with HMAC-SHA256, and no token secret. */
async function signedHeader(grant: Grant, url: URL, form: readonly Pair[]): Promise<Pair> {
  const { createHmac, randomBytes } = await import('node:crypto');
  const { clientId, clientSecret = '', nonceLength = USUAL_NONCE_LENGTH } = grant;
  const own: Pair[] = [
    ['oauth_consumer_key', clientId],
    ['oauth_nonce', randomBytes(nonceLength).toString('hex').slice(0, nonceLength)],
    ['oauth_signature_method', 'HMAC-SHA256'],
    ['oauth_timestamp', String(Math.floor(Date.now() / 1000))],
    ['oauth_version', '1.0'],
  ];
  // With a space in place of the =, pairs sort by name and then by value.
  const sorted = [...own, ...form, ...url.searchParams].map((pair) => pair.map(escapeUtf8).join(' ')).sort();
  const text = ['POST', url.origin + url.pathname, sorted.join('&').replaceAll(' ', '=')].map(escapeUtf8).join('&');
  const signature = createHmac('sha256', `${escapeUtf8(clientSecret)}&`)
    .update(text)
    .digest('base64');
  const fields = [...own, ['oauth_signature', signature] as const];
  return ['authorization', `OAuth ${fields.map(([name, value]) => `${name}="${escapeUtf8(value)}"`).join(', ')}`];
}

async function tokenRequest(grant: Grant, target: string, fields: readonly Pair[]): Promise<HttpRequest> {
  const { clientId, clientSecret, signs } = grant;
  if (!isHttpUrl(target) || !URL.canParse(target)) {
    throw new RpccError('usage', `expected an http:// or https:// URL for tokens, got ${quote(redactUrl(target))}`);
  }
  const url = new URL(target);
  const form: Pair[] = clientSecret ? [...fields] : [...fields, ['client_id', clientId]];
  const headers: Pair[] = [['content-type', 'application/x-www-form-urlencoded']];
  if (clientSecret) {
    headers.push(signs ? await signedHeader(grant, url, form) : ['authorization', basicAuth(clientId, clientSecret)]);
  }
  const body = Buffer.from(form.map((pair) => pair.map(escapeUtf8).join('=')).join('&'));
  return { method: 'POST', url, headers, body };
}

function parseReply(body: Buffer): Record<string, unknown> {
  try {
    const reply: unknown = JSON.parse(body.toString());
    return isFields(reply) ? reply : {};
  } catch {
    return {};
  }
}

/** OAuth2 tokens by client credentials. They are kept in memory until shortly before they expire. */
export class Tokens {
  private readonly known = new Map<string, Token>();
  private readonly limits: Limits;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  async header(grant: Grant, send: HttpHandler, signal: AbortSignal): Promise<Pair> {
    const key = JSON.stringify([grant.tokenUrl, grant.clientId, grant.audience, grant.scope]);
    const old = this.known.get(key);
    const token = old && Date.now() < old.goodUntil ? old : await this.renew(grant, old?.refresh, send, signal);
    this.known.set(key, token);
    return ['authorization', `Bearer ${token.access}`];
  }

  private async renew(
    grant: Grant,
    refresh: string | undefined,
    send: HttpHandler,
    signal: AbortSignal,
  ): Promise<Token> {
    const { tokenUrl, refreshUrl = tokenUrl, scope = [], audience } = grant;
    const ask = async (url: string, fields: Record<string, string | undefined>): Promise<Token> => {
      const form = Object.entries(fields).filter((pair): pair is [string, string] => Boolean(pair[1]));
      return this.fetch(await tokenRequest(grant, url, form), send, signal);
    };
    if (refresh) {
      try {
        const token = await ask(refreshUrl, { grant_type: 'refresh_token', refresh_token: refresh });
        return { ...token, refresh: token.refresh ?? refresh };
      } catch (error) {
        // The client's own credentials may still get a token.
        if (!(error instanceof RpccError) || signal.aborted) throw error;
      }
    }
    return ask(tokenUrl, { grant_type: 'client_credentials', scope: scope.join(' '), audience });
  }

  private async fetch(request: HttpRequest, send: HttpHandler, signal: AbortSignal): Promise<Token> {
    const { status, body } = await send(request, signal);
    const reply = parseReply(await collectBody(body, this.limits));
    const { access_token: access, refresh_token: refresh, expires_in: lifetime, error } = reply;
    if (!isSuccess(status) || typeof access !== 'string' || access === '') {
      // Only the standard's code is shown: a server's own words may repeat what it was sent.
      const code =
        typeof error === 'string' && /^(invalid|unauthorized|unsupported)_[a-z_]+$/.test(error) ? `, ${error}` : '';
      throw new RpccError('device', `${redactUrl(request.url.href)} gave no access token (HTTP ${status}${code})`, {
        hint: 'Check oauth2 in HTTP_SETTINGS_FILE. The call was not sent.',
      });
    }
    const seconds = Number(lifetime ?? USUAL_LIFETIME) - MARGIN;
    return {
      access,
      refresh: typeof refresh === 'string' ? refresh : undefined,
      goodUntil: Date.now() + seconds * 1000,
    };
  }
}
