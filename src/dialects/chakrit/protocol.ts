import { ByteReader } from '../../layout/byte-reader.ts';
import { type Codec, decodeExactly } from '../../model/codec.ts';
import { DecodeError, type Fault } from '../../model/errors.ts';
import type { BodyReader, HttpCall, HttpHead, HttpProtocol, HttpRequest } from '../../model/http.ts';
import { isSuccess } from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { StructType, Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { asBuffer } from '../../text/hex.ts';
import { formatAnyJson, jsonString } from '../../values/format-json.ts';
import { BAD_REQUEST, wholeBody } from '../../wire/http-reply.ts';
import { JsonReader } from '../../wire/json-reader.ts';
import { JsonDecoder } from './decoder.ts';
import { ANY } from './types.ts';

const OK = 200;
const JSON_TYPE = ['content-type', 'application/json'] as const;
const SHOWN_TEXT = 200;
const HANDLER_ERROR: Fault = { name: 'HandlerError' };
const NOT_FOUND: Fault = {
  name: 'NotFound',
  code: 404,
  hint: "The path is made of the go_package option, the namespaces and the rpc's name. Check that the server has them.",
};
/** The format has no error codes, so these are HTTP statuses. */
const FAULTS: readonly Fault[] = [HANDLER_ERROR, BAD_REQUEST, NOT_FOUND, { name: 'InternalServerError', code: 500 }];

function faultOf(status: number, text: string): Fault {
  const known = status === OK ? HANDLER_ERROR : FAULTS.find(({ code }) => code === status);
  return { ...(known ?? { name: 'HttpError', code: status }), text };
}

function statusOf({ kind, fn, fault }: Message): number {
  if (kind !== 'error') return OK;
  const code = FAULTS.find(({ name }) => name === fault?.name)?.code ?? (fn ? fault?.code : NOT_FOUND.code);
  return code !== undefined && code >= 400 && code <= 599 ? code : OK;
}

/** A call is a POST of `[ARGUMENT, ...]`, answered by `{"error": null or TEXT, "returns": [VALUE] or null}`. */
export class ChakritProtocol implements HttpProtocol {
  readonly kind = 'http';
  readonly name = 'chakrit';
  readonly faults = FAULTS;
  readonly malformed = BAD_REQUEST;
  private readonly functions: readonly RpcFunction[];
  private readonly codec: (type: Type) => Codec;
  private readonly limits: Limits;

  constructor(functions: readonly RpcFunction[], codec: (type: Type) => Codec, limits: Limits) {
    // Longest first, since a request is told by the end of its path: `--url` may have a path of its own.
    this.functions = functions.toSorted((a, b) => String(b.id).length - String(a.id).length);
    this.codec = codec;
    this.limits = limits;
  }

  writeRequest({ fn, values: [values = {}], base }: HttpCall): HttpRequest {
    const url = new URL(base);
    url.pathname = `${base.pathname.replace(/\/$/, '')}${fn.id}`;
    return { method: 'POST', url, headers: [JSON_TYPE], body: this.codec(fn.params).encode(values) };
  }

  readRequest({ url, body }: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined {
    const path = url.pathname.replace(/%[\da-f]{2}/gi, (escaped) => escaped.toUpperCase());
    const fn = this.functions.find(({ id }) => path.endsWith(encodeURI(String(id))));
    if (!fn) return undefined;
    // The server does not look at the body of an rpc without parameters.
    if ((fn.params as StructType).fields.length === 0) {
      spans?.wire('empty', 0, body.length * 8);
      return { fn, values: [{}] };
    }
    return { fn, values: [decodeExactly(this.codec(fn.params), body, 0, body.length, spans)] };
  }

  readResponse(fn: RpcFunction, { status }: HttpHead, spans?: Spans): BodyReader {
    return wholeBody(this.limits, (body) => this.answer(fn, status, body, spans));
  }

  writeHead(first: Message): HttpHead {
    const status = statusOf(first);
    return { status, headers: [status === NOT_FOUND.code ? ['content-type', 'text/plain; charset=utf-8'] : JSON_TYPE] };
  }

  writeBody(message: Message): Uint8Array {
    const { kind, fn, values = {}, fault = HANDLER_ERROR } = message;
    if (statusOf(message) === NOT_FOUND.code) return Buffer.from('404 page not found\n');
    if (kind === 'error' || !fn) return Buffer.from(`{"error":${jsonString(fault.text ?? fault.name)},"returns":null}`);
    return Buffer.from(`{"error":null,"returns":${asBuffer(this.codec(fn.returns).encode(values))}}`);
  }

  private answer(fn: RpcFunction, status: number, body: Buffer, spans: Spans | undefined): Message {
    const failure = (text: string): Message => ({ kind: 'error', from: 'device', fn, fault: faultOf(status, text) });
    try {
      const { error, values } = this.envelope(fn, body, spans);
      if (error !== null) return failure(typeof error === 'string' ? error : formatAnyJson(error));
      if (values === undefined) throw new DecodeError('expected "error" or "returns" to be set, got neither', 0);
      if (isSuccess(status)) return { kind: 'reply', from: 'device', fn, values };
    } catch (error) {
      if (status === OK || !(error instanceof DecodeError)) throw error;
    }
    return failure(body.toString('utf8', 0, SHOWN_TEXT).trim());
  }

  private envelope(fn: RpcFunction, body: Buffer, spans: Spans | undefined): { error: Value; values?: Value } {
    const json = new JsonReader(new ByteReader(body, 0, body.length, this.limits));
    const decoder = new JsonDecoder(json, spans);
    const found: { error: Value; values?: Value } = { error: null };
    json.object((key) => {
      const isResult = key === 'returns' && found.error === null && json.peek() !== 'n';
      if (isResult) found.values = decoder.root(fn.returns);
      else if (key === 'error') found.error = decoder.member(ANY, key);
      else decoder.skip(key);
    });
    json.finish();
    return found;
  }
}
