import type { Contract, LoadContext } from '../../../model/dialect.ts';
import { RpccError } from '../../../model/errors.ts';
import type { HttpProtocol, HttpRequest, HttpResponse } from '../../../model/http.ts';
import { isSuccess } from '../../../model/http.ts';
import { allFunctions, type RpcFunction } from '../../../model/schema.ts';
import type { Source } from '../../../model/source.ts';
import type { Type } from '../../../model/type.ts';
import { Diagnostics } from '../../../syntax/diagnostics.ts';
import { decodeSource } from '../../../syntax/read-source.ts';
import { parseYamlDocument } from '../../../syntax/yaml.ts';
import { count } from '../../../text/wording.ts';
import { isHttpUrl, redactUrl } from '../../../transports/url.ts';
import { collectBody } from '../../../wire/http-reply.ts';
import { zswagOptions } from '../options.ts';
import { RAW_BYTES, type Shape } from '../shape.ts';
import { Credentials } from './credentials.ts';
import { type ApiDocument, type Operation, readDocument, usualOperation } from './document.ts';
import { Nodes } from './nodes.ts';
import { type Api, ZswagProtocol } from './protocol.ts';
import { createRoute, type Route } from './route.ts';

/** Stands in for the place of a document that is a file, so that a relative server still has a path. */
const NOWHERE = new URL('http://nowhere.invalid/');

async function fetchSource(location: string, credentials: Credentials, context: LoadContext): Promise<Source> {
  const name = redactUrl(location);
  if (!URL.canParse(location)) throw new RpccError('usage', `--openapi: ${name} is no valid URL`);
  const url = new URL(location);
  const { signal } = new AbortController();
  const send = (request: HttpRequest, outer: AbortSignal): Promise<HttpResponse> => context.http(request, outer, url);
  const request: HttpRequest = { method: 'GET', url, headers: [], body: new Uint8Array() };
  const { status, body } = await send(await credentials.forDocument(request, send, signal), signal);
  if (isSuccess(status)) return decodeSource(name, await collectBody(body, context.limits), context.warn);
  const isDenied = status === 401 || status === 403;
  throw new RpccError('usage', `expected an OpenAPI document at ${name}, got HTTP ${status}`, {
    hint: isDenied ? 'Credentials come from HTTP_SETTINGS_FILE and --header.' : 'zswag serves it as /openapi.json.',
  });
}

/** The servers' URLs, the chosen one first. */
function serversOf({ servers }: ApiDocument, home: URL, chosen: number, diagnostics: Diagnostics): URL[] {
  if (chosen > 0 && chosen >= servers.length) {
    const message = `--openapi-server is ${chosen}, but the document has ${count(servers.length, 'server')}`;
    diagnostics.error(servers[0]?.location, message, 'It counts from 0.');
  }
  const ordered = [...servers.slice(chosen, chosen + 1), ...servers.filter((_, index) => index !== chosen)];
  return ordered.flatMap(({ text, location }, index) => {
    const url = URL.canParse(text, home.href) ? new URL(text, home) : undefined;
    if (url && isHttpUrl(url.href)) return [url];
    if (index === 0) diagnostics.error(location, 'expected a path, or an http:// or https:// URL');
    return [];
  });
}

/** A document does not name the service, so of several methods with one name, those count that its parts fit. */
function routesOf(
  operation: Operation,
  namesakes: readonly RpcFunction[],
  contract: Contract,
  shapes: ReadonlyMap<Type, Shape>,
  diagnostics: Diagnostics,
): Route[] {
  const bind = (faults: Diagnostics): Route[] =>
    namesakes.map((fn) => {
      const request = shapes.get(fn.params) ?? { kind: 'bytes', type: RAW_BYTES };
      return createRoute(fn, request, operation, () => contract.codec(fn.params), faults);
    });
  const fitting = bind(new Diagnostics()).filter(({ parts }) => parts.size === operation.parameters.length);
  return fitting.length > 0 ? fitting : bind(diagnostics);
}

/** Reads or fetches the OpenAPI document, if there is one. Throws a SourceError with all of its faults. */
export async function loadZswag(
  contract: Contract,
  shapes: ReadonlyMap<Type, Shape>,
  context: LoadContext,
): Promise<HttpProtocol> {
  const { openapi, 'openapi-server': chosen = 0 } = context.settings.read(zswagOptions);
  const credentials = new Credentials(context);
  const diagnostics = new Diagnostics(context.warn);
  const byName = new Map<string, RpcFunction[]>();
  for (const fn of allFunctions(contract.schema)) byName.set(fn.name, [...(byName.get(fn.name) ?? []), fn]);
  const bind = (operation: Operation): Route[] =>
    routesOf(operation, byName.get(operation.id) ?? [], contract, shapes, diagnostics);
  if (openapi === undefined) {
    const routes = [...byName.keys()].map(usualOperation).flatMap(bind);
    return new ZswagProtocol({ routes, serverPaths: [], hasDocument: false }, contract, credentials, context);
  }
  const isFetched = isHttpUrl(openapi);
  const source = isFetched ? await fetchSource(openapi, credentials, context) : context.read(openapi);
  const root = parseYamlDocument(source, diagnostics, { limits: context.limits, allowRepeatedKeys: true });
  const document = readDocument(root, new Nodes(diagnostics));
  const home = isFetched ? new URL(openapi) : NOWHERE;
  const servers = serversOf(document, home, chosen, diagnostics);
  const [server = new URL('/', home)] = servers;
  const api: Api = {
    routes: document.operations.flatMap(bind),
    serverPaths: servers.map(({ pathname }) => pathname),
    defaultUrl: server.origin === NOWHERE.origin ? undefined : server.href,
    secrets: [...document.schemes.values()].flatMap((scheme) => (scheme?.kind === 'apiKey' ? [scheme.name] : [])),
    hasDocument: true,
  };
  diagnostics.throwIfErrors();
  return new ZswagProtocol(api, contract, credentials, context);
}
