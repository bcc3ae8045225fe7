// zswag's HTTP_SETTINGS_FILE. It holds credentials, so no message may show its text.
import { existsSync } from 'node:fs';
import type { LoadContext } from '../../../model/dialect.ts';
import { SourceError } from '../../../model/errors.ts';
import type { Diagnostic, Source } from '../../../model/source.ts';
import { Diagnostics } from '../../../syntax/diagnostics.ts';
import { readSource } from '../../../syntax/read-source.ts';
import { entryOf, isNull, parseYamlDocument, type YamlNode } from '../../../syntax/yaml.ts';
import { suggest } from '../../../text/suggest.ts';
import { Nodes } from './nodes.ts';
import type { Pair } from './styles.ts';

export interface Login {
  readonly user: string;
  readonly password: string;
}

export interface ProxySettings {
  readonly host: string;
  readonly port: number;
  readonly login: Login | undefined;
}

export interface OAuthSettings {
  readonly clientId?: string;
  readonly clientSecret?: string;
  readonly tokenUrl?: string;
  readonly refreshUrl?: string;
  readonly audience?: string;
  readonly scope?: readonly string[];
  readonly useForSpecFetch?: boolean;
  /** The client signs its request for a token, and does not send its secret. */
  readonly signs?: boolean;
  readonly nonceLength?: number;
}

export interface HttpSettings {
  readonly headers: readonly Pair[];
  readonly query: readonly Pair[];
  readonly cookies: readonly Pair[];
  readonly login?: Login | undefined;
  readonly apiKey?: string | undefined;
  readonly oauth?: OAuthSettings | undefined;
  readonly proxy?: ProxySettings | undefined;
}

interface Entry extends HttpSettings {
  matches(url: string): boolean;
  /** What it asks for that rpcc cannot do. That only matters to the URLs that it matches. */
  readonly refusals: readonly Diagnostic[];
}

const ENTRY_KEYS = ['scope', 'url', 'headers', 'query', 'cookies', 'basic-auth', 'api-key', 'proxy', 'oauth2'];
const OAUTH_TEXTS = ['clientId', 'clientSecret', 'tokenUrl', 'refreshUrl', 'audience'];
const OTHER_KEYS = ['http-settings', 'user', 'password', 'keychain', 'clientSecretKeychain', 'useForSpecFetch'];
const KEYS = new Set([
  ...ENTRY_KEYS,
  ...OAUTH_TEXTS,
  ...OTHER_KEYS,
  'tokenEndpointAuth',
  'method',
  'nonceLength',
  'host',
  'port',
]);
const SIGN_INS = ['rfc6749-client-secret-basic', 'rfc5849-oauth1-signature'];

/** The same lines and columns, with nothing but the known keys left to read. */
function masked({ path, text }: Source): Source {
  const mask = (word: string): string => {
    const [, opening = '', key = ''] = /^([-{[]*)(?:([\w-]+):)?$/.exec(word) ?? [];
    return (key ? KEYS.has(key) : opening) ? word : '*'.repeat(word.length);
  };
  return { path, text: text.replace(/\S+/g, mask) };
}

/** A scope is anchored at the start, and `*` is any text. */
function inScope(scope: string, url: string): boolean {
  const [first = '', ...rest] = scope.split('*');
  let at = url.startsWith(first) ? first.length : -1;
  for (const piece of rest) {
    const found = at < 0 ? -1 : url.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0;
}

function readMatcher(node: YamlNode, nodes: Nodes): Entry['matches'] {
  const pattern = nodes.scalar(node, 'url');
  const scope = nodes.scalar(node, 'scope')?.text ?? '*';
  if (!pattern) return (url) => inScope(scope, url);
  try {
    const expression = new RegExp(`^(?:${pattern.text})$`);
    return (url) => expression.test(url);
  } catch {
    nodes.diagnostics.error(pattern.location, 'expected a regular expression', 'For a pattern with *, use scope.');
    return () => false;
  }
}

function readLogin(node: YamlNode, nodes: Nodes): Login {
  return { user: nodes.required(node, 'user')?.text ?? '', password: nodes.scalar(node, 'password')?.text ?? '' };
}

function readProxy(node: YamlNode, nodes: Nodes): ProxySettings {
  return {
    host: nodes.required(node, 'host')?.text ?? '',
    port: nodes.integer(nodes.required(node, 'port'), 1, 65535) ?? 0,
    login: entryOf(node, 'user') && readLogin(node, nodes),
  };
}

function readOAuth(node: YamlNode, nodes: Nodes): OAuthSettings {
  const signIn = nodes.child(node, 'tokenEndpointAuth');
  const method = nodes.choice(nodes.scalar(signIn, 'method'), SIGN_INS);
  const all = {
    ...Object.fromEntries(OAUTH_TEXTS.map((key) => [key, nodes.scalar(node, key)?.text])),
    scope: entryOf(node, 'scope') && nodes.texts(entryOf(node, 'scope')),
    useForSpecFetch: nodes.flag(node, 'useForSpecFetch'),
    signs: method && method === SIGN_INS[1],
    nonceLength: nodes.integer(nodes.scalar(signIn, 'nonceLength'), 8, 64),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

function readEntry(node: YamlNode, nodes: Nodes): Entry {
  for (const { key } of nodes.entries(node).filter(({ key }) => !ENTRY_KEYS.includes(key.text))) {
    nodes.diagnostics.warning(key.location, 'this key is ignored', suggest(key.text, ENTRY_KEYS));
  }
  const pairs = (name: string): Pair[] =>
    nodes.entries(entryOf(node, name)).map(({ key, value }) => [key.text, nodes.expect(value, 'scalar')?.text ?? '']);
  const [basic, oauth, proxy] = ['basic-auth', 'oauth2', 'proxy'].map((key) => nodes.child(node, key));
  const keychains = [entryOf(basic, 'keychain'), entryOf(proxy, 'keychain'), entryOf(oauth, 'clientSecretKeychain')];
  const message = "rpcc does not read the system's key store";
  const hint = 'Give the password or the clientSecret here.';
  return {
    matches: readMatcher(node, nodes),
    headers: pairs('headers').map(([name, value]) => [name.toLowerCase(), value]),
    query: pairs('query'),
    cookies: pairs('cookies'),
    login: basic && readLogin(basic, nodes),
    apiKey: nodes.scalar(node, 'api-key')?.text,
    oauth: oauth && readOAuth(oauth, nodes),
    proxy: proxy && readProxy(proxy, nodes),
    refusals: keychains.flatMap((found) =>
      found ? [{ severity: 'error', message, hint, location: found.location }] : [],
    ),
  };
}

function readEntries(path: string, { limits, warn }: LoadContext): Entry[] {
  const source = readSource(path);
  const safe = masked(source);
  const hide = (fault: Diagnostic): Diagnostic => ({
    ...fault,
    location: fault.location && { ...fault.location, source: safe },
  });
  const diagnostics = new Diagnostics((warning) => warn(hide(warning)));
  let isYaml = false;
  try {
    const root = parseYamlDocument(source, diagnostics, { limits, allowRepeatedKeys: true });
    diagnostics.throwIfErrors();
    isYaml = true;
    const nodes = new Nodes(diagnostics);
    const list = root.kind === 'map' ? (entryOf(root, 'http-settings') ?? root) : isNull(root) ? undefined : root;
    const entries = nodes.items(list).map((node) => readEntry(node, nodes));
    diagnostics.throwIfErrors();
    return entries.map((entry) => ({ ...entry, refusals: entry.refusals.map(hide) }));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    // The parser's own words may quote a password.
    const vague = { message: 'this is not YAML', hint: 'Put quotes around a value that holds punctuation.' };
    throw new SourceError(error.diagnostics.map((fault) => hide(isYaml ? fault : { ...fault, ...vague })));
  }
}

/** Gives the settings for a URL. The file is read when they are first needed. */
export function httpSettings(context: LoadContext): (url: URL) => HttpSettings {
  const path = context.env.HTTP_SETTINGS_FILE;
  let entries: Entry[] | undefined;

  function load(): Entry[] {
    if (path && existsSync(path)) return readEntries(path, context);
    if (path) context.warn({ severity: 'warning', message: `HTTP_SETTINGS_FILE names ${path}, which is not there` });
    return [];
  }

  return ({ origin, pathname }: URL): HttpSettings => {
    entries ??= load();
    const matching = entries.filter((entry) => entry.matches(origin + pathname));
    const refusals = matching.flatMap((entry) => entry.refusals);
    if (refusals.length > 0) throw new SourceError(refusals);
    const oauth = matching.flatMap((entry) => entry.oauth ?? []);
    return {
      headers: matching.flatMap((entry) => entry.headers),
      query: matching.flatMap((entry) => entry.query),
      // Of the cookies with one name the first counts, and of all else the last.
      cookies: [...new Map(matching.flatMap((entry) => entry.cookies).reverse())],
      login: matching.findLast((entry) => entry.login)?.login,
      proxy: matching.findLast((entry) => entry.proxy)?.proxy,
      apiKey: matching.findLast((entry) => entry.apiKey !== undefined)?.apiKey,
      oauth: oauth.length > 0 ? (Object.assign({}, ...oauth) as OAuthSettings) : undefined,
    };
  };
}
