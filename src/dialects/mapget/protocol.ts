import { DecodeError, DeviceError } from '../../model/errors.ts';
import {
  type BodyReader,
  type HttpCall,
  type HttpHandler,
  type HttpHead,
  type HttpProtocol,
  type HttpRequest,
  headerValue,
  isSuccess,
} from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { Fields, Value } from '../../model/value.ts';
import {
  BAD_REQUEST,
  collectBody,
  errorBody,
  errorHead,
  NOT_FOUND,
  STATUS_FAULTS,
  wholeBody,
} from '../../wire/http-reply.ts';
import { asType, itemsOf, memberOf, readJson, writeJson } from './json.ts';
import { binaryReader, faultOf, jsonLinesReader, readStatusPage } from './replies.ts';
import { bodyOf, lacksScheme } from './requests.ts';
import { sampleAnswer } from './samples.ts';
import { functionNamed, SERVICE } from './schema.ts';
import { schemeOfProtocol } from './tile-id.ts';
import { TileStream } from './tile-stream.ts';

const OK = 200;
const JSON_TYPE = 'application/json';
/** The server refuses any other spelling, and a list. */
const JSON_LINES = 'application/jsonl';
/** Where the statistics are since 2026, when /status became a page that fetches them. */
const STATUS_DATA = '/status-data';

export class MapgetProtocol implements HttpProtocol {
  readonly kind = 'http';
  readonly name = 'mapget';
  readonly faults = STATUS_FAULTS;
  readonly malformed = BAD_REQUEST;
  readonly notFound = NOT_FOUND;
  readonly answerBuiltIn = sampleAnswer;
  readonly body: TileStream;
  private readonly limits: Limits;

  constructor(limits: Limits) {
    this.limits = limits;
    this.body = new TileStream(limits);
  }

  async complete(call: HttpCall, send: HttpHandler, signal: AbortSignal): Promise<HttpCall> {
    const given = call.values[0] as Fields;
    const ask = async (fn: RpcFunction): Promise<[HttpHead, Buffer]> => {
      const response = await send(this.writeRequest({ ...call, fn, values: [{}] }), signal);
      return [response, await collectBody(response.body, this.limits)];
    };
    if (call.fn.name === 'status' && !('page' in given)) {
      const [{ status }] = await ask(call.fn);
      return { ...call, values: [{ page: status === NOT_FOUND.code }] };
    }
    if (!lacksScheme(given)) return call;
    // What is wrong with the arguments is said before anything is sent.
    bodyOf(call.fn, { ...given, scheme: 'packed' });
    const fn = functionNamed('sources');
    const [head, body] = await ask(fn);
    if (!isSuccess(head.status)) throw new DeviceError(faultOf(fn, head, body, this.limits));
    const sources = itemsOf(readJson(body, this.limits));
    const source = sources.find((one) => memberOf(one, 'mapId') === given.mapId) ?? sources[0];
    const major = memberOf(memberOf(source, 'protocolVersion'), 'major');
    return typeof major === 'number' ? { ...call, values: [{ ...given, scheme: schemeOfProtocol(major) }] } : call;
  }

  writeRequest({ fn, values: [values = {}], base }: HttpCall): HttpRequest {
    const [method = '', path] = String(fn.id).split(' ');
    const url = new URL(base);
    const isStatusData = fn.name === 'status' && !memberOf(values, 'page');
    url.pathname = base.pathname.replace(/\/$/, '') + (isStatusData ? STATUS_DATA : path);
    if (method === 'GET') return { method, url, headers: [], body: new Uint8Array() };
    const accept = fn.deviceStreams ? [['accept', JSON_LINES] as const] : [];
    return {
      method,
      url,
      headers: [['content-type', JSON_TYPE], ...accept],
      body: writeJson(bodyOf(fn, values as Fields)),
    };
  }

  readRequest({ method, url: { pathname }, body }: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined {
    const path = pathname.slice(pathname.lastIndexOf('/'));
    const fn = SERVICE.functions.find(({ id }) => id === `${method} ${path === STATUS_DATA ? '/status' : path}`);
    if (!fn) return undefined;
    if (method === 'GET') return { fn, values: [fn.name === 'status' ? { page: path !== STATUS_DATA } : {}] };
    const json = readJson(body, this.limits, spans);
    if (fn.name === 'configure') return { fn, values: [{ model: json }] };
    const values = asType(fn.params, json, this.limits);
    if (fn.name === 'abort' || memberOf(values, 'requests')) return { fn, values: [values] };
    throw new DecodeError('expected the key "requests", got none', 0);
  }

  readResponse(fn: RpcFunction, head: HttpHead, spans?: Spans): BodyReader {
    const { limits } = this;
    const from = 'device';
    if (!isSuccess(head.status)) {
      return wholeBody(limits, (body) => ({ kind: 'error', from, fn, fault: faultOf(fn, head, body, limits) }));
    }
    const type = headerValue(head.headers, 'content-type') ?? '';
    if (fn.deviceStreams) {
      return /binary/.test(type) ? binaryReader(this.body, limits, spans) : jsonLinesReader(fn, limits, spans);
    }
    const read = fn.name === 'status' && /html/.test(type) ? readStatusPage : readJson;
    const valuesIn = (body: Buffer): Value => (fn.returns.kind === 'json' ? read(body, limits, spans) : {});
    return wholeBody(limits, (body) => ({ kind: 'reply', from, fn, values: valuesIn(body) }));
  }

  writeHead(first: Message): HttpHead {
    if (first.kind === 'error') return errorHead(first);
    if (first.fn?.returns.kind !== 'json') return { status: OK, headers: [] };
    return { status: OK, headers: [['content-type', first.fn.deviceStreams ? JSON_LINES : JSON_TYPE]] };
  }

  writeBody(message: Message): Uint8Array {
    const { kind, fn, values } = message;
    if (kind === 'error') return errorBody(message);
    if (values === undefined || fn?.returns.kind !== 'json') return new Uint8Array();
    return kind === 'stream' ? Buffer.concat([writeJson(values), Buffer.from('\n')]) : writeJson(values);
  }
}
