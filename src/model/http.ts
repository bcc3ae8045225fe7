import type { Fault } from './errors.ts';
import type { CallId, Message } from './message.ts';
import type { ProtocolBase, StreamProtocol } from './protocol.ts';
import type { RpcFunction } from './schema.ts';
import type { Spans } from './span.ts';
import type { Value } from './value.ts';

/** In order, and a name may repeat. Names are in lower case. */
export type HttpHeaders = readonly (readonly [name: string, value: string])[];

export interface HttpProxy {
  readonly host: string;
  readonly port: number;
  /** The value of `Proxy-Authorization`. */
  readonly authorization?: string | undefined;
}

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: HttpHeaders;
  readonly body: Uint8Array;
  /** Headers and query parameters that hold credentials, beyond the standard ones. Never shown or recorded. */
  readonly secrets?: readonly string[];
  readonly proxy?: HttpProxy | undefined;
}

export interface HttpHead {
  readonly status: number;
  readonly headers: HttpHeaders;
}

export interface HttpResponse extends HttpHead {
  /** Without chunking or compression. */
  readonly body: AsyncIterable<Uint8Array>;
}

/** One exchange. The transport dials out behind it, and listens in front of it; a mock is one. */
export type HttpHandler = (request: HttpRequest, signal: AbortSignal) => Promise<HttpResponse>;

export interface HttpCall {
  readonly fn: RpcFunction;
  /** One value, or the messages of a client stream. */
  readonly values: readonly Value[];
  /** Set by `readRequest` where a request has an id that its answer must repeat. */
  readonly id?: CallId | undefined;
  /** What the user gave as `--url`. */
  readonly base: URL;
}

/** Turns a response body into messages as it arrives. Both methods throw DecodeError. */
export interface BodyReader {
  push(chunk: Uint8Array): Message[];
  end(): Message[];
}

/** A protocol in which a call is one HTTP exchange. Spans index the body. */
export interface HttpProtocol extends ProtocolBase {
  readonly kind: 'http';
  /** Where to call when no `--url` is given. */
  readonly defaultUrl?: string | undefined;
  /** Reads a response body that was saved without its exchange, if such a body explains itself. */
  readonly body?: StreamProtocol | undefined;
  /** Every name that may be among a request's `secrets`, for hiding them in the traffic of other clients. */
  readonly secrets?: readonly string[] | undefined;
  /** What a device reports for a request that it cannot read, if not the first of `faults`. */
  readonly malformed?: Fault;
  /** The same for a request that names no function. */
  readonly notFound?: Fault;
  /** Fills in what only the server can tell, such as its version's way of saying something. Changes nothing there. */
  complete?(call: HttpCall, send: HttpHandler, signal: AbortSignal): Promise<HttpCall>;
  /** Throws ValueError for what must not be sent. */
  writeRequest(call: HttpCall): HttpRequest;
  /** Adds credentials, which may take exchanges of its own. Throws if there are none that fit. */
  authorize?(fn: RpcFunction, request: HttpRequest, send: HttpHandler, signal: AbortSignal): Promise<HttpRequest>;
  /** The messages are those of `Message`'s sequences: a reply, a stream and its end, or an error. */
  readResponse(fn: RpcFunction, head: HttpHead, spans?: Spans): BodyReader;
  /** The call that a request makes; undefined if it names no function. Throws DecodeError. */
  readRequest(request: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined;
  /** The head that goes with a device's first message. An error without `fn` refuses an unknown function. */
  writeHead(first: Message): HttpHead;
  /** The part of the body that carries one of the device's messages. */
  writeBody(message: Message): Uint8Array;
}

export function headerValue(headers: HttpHeaders, name: string): string | undefined {
  return headers.find(([key]) => key === name)?.[1];
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status <= 299;
}
