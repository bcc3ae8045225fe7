import type { LoadContext } from '../../../model/dialect.ts';
import { RpccError } from '../../../model/errors.ts';
import {
  type HttpHandler,
  type HttpHeaders,
  type HttpRequest,
  type HttpResponse,
  headerValue,
} from '../../../model/http.ts';
import { basicAuth, configuredHeaders, withBasicAuth, without } from '../../../transports/http/headers.ts';
import { type HttpSettings, httpSettings } from './http-settings.ts';
import type { KeyScheme, OAuthScheme, Scheme, Security } from './schemes.ts';
import { escapeUtf8, type Pair, withQuery } from './styles.ts';
import { type Grant, Tokens } from './tokens.ts';

/** What a scheme adds to a request: nothing if it has that already, the API key, or a token. */
type Means = 'present' | KeyScheme | Grant;

const PLACES = { header: 'headers', query: 'query', cookie: 'cookies' } as const;

function describeScheme(scheme: Scheme): string {
  if (scheme.kind === 'apiKey')
    return `api-key (for the ${scheme.place === 'query' ? 'parameter' : scheme.place} ${scheme.name})`;
  if (scheme.kind === 'oauth2') return `oauth2 (with clientId${scheme.tokenUrl ? '' : ' and tokenUrl'})`;
  return scheme.kind === 'basic' ? 'basic-auth' : 'a header "Authorization: Bearer …"';
}

function grantFor(scheme: OAuthScheme, { oauth }: HttpSettings, base: URL): Grant | undefined {
  const { clientId, tokenUrl = scheme.tokenUrl, refreshUrl = scheme.refreshUrl, scope = scheme.scopes } = oauth ?? {};
  if (clientId === undefined || tokenUrl === undefined) return undefined;
  const resolve = (url: string): string => (URL.canParse(url, base.origin) ? new URL(url, base.origin).href : url);
  return { ...oauth, clientId, scope, tokenUrl: resolve(tokenUrl), refreshUrl: refreshUrl && resolve(refreshUrl) };
}

function withProxy(request: HttpRequest, { proxy }: HttpSettings): HttpRequest {
  if (!proxy) return request;
  const { host, port, login } = proxy;
  return { ...request, proxy: { host, port, authorization: login && basicAuth(login.user, login.password) } };
}

/** All that the settings give counts as secret. */
function withSettings(request: HttpRequest, { headers, query, cookies, login }: HttpSettings): HttpRequest {
  const jar = cookies.toSorted(([a], [b]) => (a < b ? -1 : 1)).map((cookie) => cookie.join('='));
  const added = [...headers];
  if (jar.length > 0) added.push(['cookie', jar.join('; ')]);
  if (login && headerValue(headers, 'authorization') === undefined) {
    added.push(['authorization', basicAuth(login.user, login.password)]);
  }
  return {
    ...request,
    url: withQuery(
      request.url,
      query.map(([name, value]) => [escapeUtf8(name), escapeUtf8(value)]),
    ),
    headers: [...request.headers, ...added],
    secrets: [...(request.secrets ?? []), ...[...headers, ...query].map(([name]) => name)],
  };
}

function isPresent(scheme: Scheme, url: URL, headers: HttpHeaders): boolean {
  const valuesOf = (name: string): string[] => headers.flatMap(([key, value]) => (key === name ? [value] : []));
  if (scheme.kind !== 'apiKey') {
    return valuesOf('authorization').some((value) => (scheme.kind === 'basic' ? /^basic /i : /^bearer /i).test(value));
  }
  const { place, name } = scheme;
  if (place === 'query') return url.searchParams.has(name);
  if (place === 'header') return valuesOf(name.toLowerCase()).length > 0;
  return valuesOf('cookie').some((jar) => jar.split(';').some((cookie) => cookie.trim().startsWith(`${name}=`)));
}

/** Meets a document's security with what HTTP_SETTINGS_FILE, `--header` and the URL offer. */
export class Credentials {
  private readonly context: LoadContext;
  private readonly settingsFor: (url: URL) => HttpSettings;
  private readonly tokens: Tokens;

  constructor(context: LoadContext) {
    this.context = context;
    this.settingsFor = httpSettings(context);
    this.tokens = new Tokens(context.limits);
  }

  /** For the document itself, whose security is not known yet. */
  forDocument(request: HttpRequest, send: HttpHandler, signal: AbortSignal): Promise<HttpRequest> {
    const { oauth } = this.settingsFor(request.url);
    const wantsToken = oauth?.useForSpecFetch !== false && oauth?.tokenUrl !== undefined;
    return this.add('the document', wantsToken ? [[{ kind: 'oauth2', scopes: [] }]] : [], request, send, signal);
  }

  /** Takes the first alternative that can be met. Throws if none can, and has then sent nothing. */
  async add(
    label: string,
    security: Security,
    request: HttpRequest,
    send: HttpHandler,
    signal: AbortSignal,
  ): Promise<HttpRequest> {
    let settings = this.settingsFor(request.url);
    // A token server gets none of the service's headers, but it may be behind a proxy too.
    const sendForToken = (asking: HttpRequest): Promise<HttpResponse> =>
      send(withProxy(asking, this.settingsFor(asking.url)), signal);
    for (const means of this.choose(label, security, withSettings(request, settings), settings)) {
      if (means === 'present') continue;
      if ('place' in means) {
        const key: Pair = [means.place === 'header' ? means.name.toLowerCase() : means.name, settings.apiKey ?? ''];
        settings = { ...settings, [PLACES[means.place]]: [...settings[PLACES[means.place]], key] };
      } else {
        const token = await this.tokens.header(means, sendForToken, signal);
        settings = { ...settings, headers: [...without(settings.headers, ['authorization']), token] };
      }
    }
    return withProxy(withSettings(request, settings), settings);
  }

  private choose(label: string, security: Security, { url, headers }: HttpRequest, settings: HttpSettings): Means[] {
    if (security.length === 0) return [];
    const flagged = configuredHeaders(this.context.settings);
    const all = withBasicAuth([...headers, ...flagged], url);
    function meansFor(scheme: Scheme): Means | undefined {
      // --header would replace a fetched token anyway.
      const grant = scheme.kind === 'oauth2' && !isPresent(scheme, url, flagged) && grantFor(scheme, settings, url);
      if (grant) return grant;
      if (isPresent(scheme, url, all)) return 'present';
      return scheme.kind === 'apiKey' && settings.apiKey !== undefined ? scheme : undefined;
    }
    const met = security.map((schemes) => schemes.map(meansFor)).find((found) => found.every(Boolean));
    if (met) return met as Means[];
    const wanted = security.map((schemes) => schemes.map(describeScheme).join(' and ')).join(', or else ');
    const file = this.context.env.HTTP_SETTINGS_FILE;
    const where = file
      ? `an entry of ${file} whose scope matches ${url.origin}${url.pathname}`
      : 'a file that HTTP_SETTINGS_FILE names';
    throw new RpccError('usage', `${label} needs credentials: ${wanted}`, {
      hint: `Put them in ${where}, or pass --header. Nothing was sent.`,
    });
  }
}
