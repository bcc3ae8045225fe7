import { decodeExactly } from '../../../model/codec.ts';
import type { Contract, LoadContext } from '../../../model/dialect.ts';
import { RpccError, ValueError } from '../../../model/errors.ts';
import type { BodyReader, HttpCall, HttpHandler, HttpHead, HttpProtocol, HttpRequest } from '../../../model/http.ts';
import type { Message } from '../../../model/message.ts';
import { functionLabel, type RpcFunction } from '../../../model/schema.ts';
import type { Spans } from '../../../model/span.ts';
import type { Value } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { isMockUrl } from '../../../transports/url.ts';
import { zeroValue } from '../../../values/zero.ts';
import {
  BAD_REQUEST,
  errorBody,
  errorHead,
  errorText,
  NOT_FOUND,
  STATUS_FAULTS,
  statusFault,
  wholeBody,
} from '../../../wire/http-reply.ts';
import type { Credentials } from './credentials.ts';
import { ZSERIO_OBJECT } from './document.ts';
import { findRoute, readValues } from './read-request.ts';
import type { Route } from './route.ts';
import { writeRequest } from './write-request.ts';

const OK = 200;

/** How the methods of a schema are reached. */
export interface Api {
  readonly routes: readonly Route[];
  /** Of every server, the chosen one first. Without any, `--url` gives the path. */
  readonly serverPaths: readonly string[];
  readonly defaultUrl?: string | undefined;
  readonly secrets?: readonly string[];
  readonly hasDocument: boolean;
}

/** A call is the operation that has the method's name, and its reply is the encoded response. */
export class ZswagProtocol implements HttpProtocol {
  readonly kind = 'http';
  readonly name = 'zswag';
  readonly faults = STATUS_FAULTS;
  readonly malformed = BAD_REQUEST;
  readonly notFound = NOT_FOUND;
  readonly defaultUrl: string | undefined;
  readonly secrets: readonly string[] | undefined;
  private readonly api: Api;
  private readonly contract: Contract;
  private readonly credentials: Credentials;
  private readonly context: LoadContext;

  constructor(api: Api, contract: Contract, credentials: Credentials, context: LoadContext) {
    this.api = api;
    this.contract = contract;
    this.credentials = credentials;
    this.context = context;
    this.defaultUrl = api.defaultUrl;
    this.secrets = api.secrets;
  }

  writeRequest({ fn, values: [values = {}], base }: HttpCall): HttpRequest {
    const server = Object.assign(new URL(base), { pathname: this.api.serverPaths[0] ?? base.pathname });
    const route = this.routeOf(fn);
    const request = writeRequest(route, values, server, this.context);
    this.refuseOtherRoute(route, request, server);
    return { ...request, secrets: this.secrets };
  }

  authorize(fn: RpcFunction, request: HttpRequest, send: HttpHandler, signal: AbortSignal): Promise<HttpRequest> {
    // The mock asks for no credentials, and has no tokens to give.
    const security = isMockUrl(this.context.url ?? '') ? [] : this.routeOf(fn).operation.security;
    return this.credentials.add(functionLabel(fn), security, request, send, signal);
  }

  readRequest(request: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined {
    const match = findRoute(this.api.routes, this.api.serverPaths, request);
    if (!match) return undefined;
    const { fn } = match.route;
    const plain = (): Value => (this.contract.zeroValue ?? zeroValue)(fn.params);
    return { fn, values: [readValues(match, request, plain, this.context, spans)] };
  }

  readResponse(fn: RpcFunction, { status }: HttpHead, spans?: Spans): BodyReader {
    return wholeBody(this.context.limits, (body): Message => {
      if (status !== OK) {
        const fault = { ...statusFault(status), text: errorText(body), hint: this.hintFor(status) };
        return { kind: 'error', from: 'device', fn, fault };
      }
      const values = decodeExactly(this.contract.codec(fn.returns), body, 0, body.length, spans, this.context.warn);
      return { kind: 'reply', from: 'device', fn, values };
    });
  }

  writeHead(first: Message): HttpHead {
    return first.kind === 'error' ? errorHead(first) : { status: OK, headers: [['content-type', ZSERIO_OBJECT]] };
  }

  writeBody(message: Message): Uint8Array {
    const { kind, fn, values = {} } = message;
    return kind === 'error' || !fn ? errorBody(message) : this.contract.codec(fn.returns).encode(values);
  }

  private routeOf(fn: RpcFunction): Route {
    const route = this.api.routes.find((candidate) => candidate.fn === fn);
    if (route) return route;
    throw new RpccError('usage', `the OpenAPI document has no operation for ${functionLabel(fn)}`, {
      hint: `It needs one with "operationId: ${fn.name}".`,
    });
  }

  /** With `/users/{id}` and `/users/me`, the id "me" would get the other operation's reply. */
  private refuseOtherRoute(route: Route, request: HttpRequest, server: URL): void {
    const inPath = route.operation.parameters.filter(({ place }) => place === 'path');
    if (inPath.length === 0) return;
    // Of routes that fit equally well, the first is found.
    const other = findRoute([route, ...this.api.routes], [server.pathname], request)?.route.operation;
    if (!other || other === route.operation) return;
    const reason = `the path ${quote(request.url.pathname, 200)} is that of the operation ${quote(other.id)}`;
    throw new ValueError(reason, { hint: 'Give another value.' }).within(
      inPath.map(({ part }) => part.text).join(', '),
    );
  }

  private hintFor(status: number): string | undefined {
    if (status < 300) return 'In zswag, only the status 200 is a success.';
    if (status === 401 || status === 403) return 'Credentials come from HTTP_SETTINGS_FILE and --header.';
    if (this.api.hasDocument || (status !== 404 && status !== 405)) return undefined;
    return "Without --openapi, a call is a POST to /METHOD. The server's document is usually at /openapi.json.";
  }
}
