import type { Contract } from '../../model/dialect.ts';
import { DecodeError } from '../../model/errors.ts';
import {
  type BodyReader,
  type HttpCall,
  type HttpHead,
  type HttpHeaders,
  type HttpProtocol,
  type HttpRequest,
  headerValue,
} from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { Value } from '../../model/value.ts';
import { quote } from '../../text/escape.ts';
import { camelCase, pascalCase } from './method-id.ts';
import { endFrame, recordFrame, TempoBody } from './tempo-body.ts';
import { headerText, NOT_FOUND, readStatus, TEMPO_FAULTS, writeStatus } from './tempo-status.ts';

const CONTENT_TYPE = 'application/tempo+bebop';
const SUCCESS: HttpHead = {
  status: 200,
  headers: [
    ['content-type', CONTENT_TYPE],
    ['tempo-status', '0'],
    ['tempo-message', 'OK'],
  ],
};

/** Bebop's RPC over HTTP. Only the method's id routes a request; its path is ignored. */
export function createTempo(functions: readonly RpcFunction[], codec: Contract['codec'], limits: Limits): HttpProtocol {
  const byId = new Map(functions.map((fn) => [String(fn.id), fn]));
  return {
    kind: 'http',
    name: 'tempo',
    faults: TEMPO_FAULTS,
    notFound: NOT_FOUND,

    writeRequest({ fn, values, base }: HttpCall): HttpRequest {
      const records = values.map((value) => codec(fn.params).encode(value));
      const body = Buffer.concat(fn.clientStreams ? [...records.map(recordFrame), endFrame()] : records);
      const service = `${pascalCase(fn.service.name)}Service`;
      const headers: HttpHeaders = [
        ['tempo-method', String(fn.id)],
        ['content-type', CONTENT_TYPE],
        ['accept', CONTENT_TYPE],
        ['path', headerText(`/${service}/${camelCase(fn.name)}`)],
        ['service-name', headerText(service)],
      ];
      return { method: 'POST', url: base, headers, body };
    },

    readResponse(fn: RpcFunction, head: HttpHead, spans?: Spans): BodyReader {
      const fault = readStatus(head);
      if (fault)
        return { push: (): Message[] => [], end: (): Message[] => [{ kind: 'error', from: 'device', fn, fault }] };
      const body = new TempoBody(codec(fn.returns), fn.deviceStreams === true, limits, spans);
      const kind = fn.deviceStreams ? 'stream' : 'reply';
      const toMessage = (values: Value): Message => ({ kind, from: 'device', fn, values });
      const closing: Message[] = fn.deviceStreams ? [{ kind: 'reply', from: 'device', fn, signal: 'end' }] : [];
      return {
        push(chunk: Uint8Array): Message[] {
          checkContentType(head.headers);
          return body.push(chunk).map(toMessage);
        },
        end: (): Message[] => [...body.end().map(toMessage), ...closing],
      };
    },

    readRequest(request: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined {
      const fn = byId.get(headerValue(request.headers, 'tempo-method') ?? '');
      if (!fn || request.method !== 'POST') return undefined;
      checkContentType(request.headers);
      const body = new TempoBody(codec(fn.params), fn.clientStreams === true, limits, spans);
      return { fn, values: [...body.push(request.body), ...body.end()] };
    },

    writeHead: ({ kind, fault }: Message): HttpHead => (kind === 'error' ? writeStatus(fault) : SUCCESS),

    writeBody({ kind, fn, values, signal }: Message): Uint8Array {
      if (signal === 'end' && fn?.deviceStreams) return endFrame();
      if (kind === 'error' || !fn || values === undefined) return new Uint8Array();
      const record = codec(fn.returns).encode(values);
      return fn.deviceStreams ? recordFrame(record) : record;
    },
  };
}

/** Tempo also has a JSON form, whose text could pass for a record. */
function checkContentType(headers: HttpHeaders): void {
  const stated = headerValue(headers, 'content-type') ?? CONTENT_TYPE;
  if (stated.toLowerCase().split(';')[0]?.trim() === CONTENT_TYPE) return;
  throw new DecodeError(`expected the content type ${CONTENT_TYPE}, got ${quote(stated)}`, 0);
}
