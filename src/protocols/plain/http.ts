import { DecodeError, type Fault } from '../../model/errors.ts';
import type { BodyReader, HttpCall, HttpHead, HttpProtocol, HttpRequest } from '../../model/http.ts';
import { isSuccess } from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import { decodeUtf8 } from '../../text/utf8.ts';
import { wholeBody } from '../../wire/http-reply.ts';
import type { Command } from './commands.ts';
import type { Input, PlainMessages } from './messages.ts';

/** URLs turn the braces in a path into escapes. */
const PLACEHOLDER = /(?:\{|%7B)(service|method)(?:\}|%7D)/gi;
const LONGEST_ERROR_TEXT = 500;

const inputOf = (bytes: Uint8Array, spans?: Spans): Input => ({
  bytes,
  start: 0,
  end: bytes.length,
  delimited: true,
  spans,
});

function fillIn(template: URL, fn: RpcFunction): URL {
  const fill = (_: string, name: string): string =>
    encodeURIComponent(/service/i.test(name) ? fn.service.name : fn.name);
  return new URL(template.href.replace(PLACEHOLDER, fill));
}

/** The commands that a URL names best. A device knows no template, so it looks for the names among the URL's parts. */
function commandsAt({ pathname, search }: URL, commands: readonly Command[]): readonly Command[] {
  const parts = `${pathname}${search}`.split(/[/?&=:]/);
  const has = (name: string): boolean => parts.includes(encodeURIComponent(name));
  const levels = [
    ({ fn }: Command): boolean => has(`${fn.service.name}.${fn.name}`) || (has(fn.name) && has(fn.service.name)),
    ({ fn }: Command): boolean => has(fn.name),
  ];
  return levels.map((fits) => commands.filter(fits)).find(({ length }) => length > 0) ?? commands;
}

function statusFault(status: number, body: Uint8Array): Fault {
  const text = decodeUtf8(body)?.trim().slice(0, LONGEST_ERROR_TEXT);
  return { name: `HTTP ${status}`, text: text || undefined };
}

/** A request is the body of a POST, and the body that comes back is its reply. */
export function plainHttp(
  messages: PlainMessages,
  limits: Limits,
  contentType = 'application/octet-stream',
): HttpProtocol {
  const { convention } = messages;

  function replyIn(body: Uint8Array, fn: RpcFunction, status: number, spans: Spans | undefined): Message {
    const read = (): Message => messages.readReply(inputOf(body, spans), () => fn).message;
    if (isSuccess(status)) {
      const reply: Message = fn.oneWay ? { kind: 'reply', from: 'device', fn, values: {} } : read();
      if (reply.log !== undefined) throw new DecodeError(`expected a reply, got ${reply.log}`, 0);
      return reply;
    }
    try {
      const reply = body.length > 0 && !convention.envelope('device', fn)?.errors.isEmpty ? read() : undefined;
      if (reply?.fault) return reply;
    } catch (error) {
      // The body of a failure is often a web server's own page.
      if (!(error instanceof DecodeError)) throw error;
    }
    return { kind: 'error', from: 'device', fn, fault: statusFault(status, body) };
  }

  return {
    kind: 'http',
    name: 'plain',
    faults: messages.faults,
    writeRequest: ({ fn, values: [values], base }) => ({
      method: 'POST',
      url: fillIn(base, fn),
      headers: [['content-type', contentType]],
      body: messages.encode({ kind: 'request', from: 'client', fn, values }) ?? new Uint8Array(),
    }),
    readResponse: (fn: RpcFunction, { status }: HttpHead, spans?: Spans): BodyReader =>
      wholeBody(limits, (body) => replyIn(body, fn, status, spans)),
    readRequest({ method, url, body }: HttpRequest, spans?: Spans): Omit<HttpCall, 'base'> | undefined {
      if (method !== 'POST') return undefined;
      // A union's tag says more than a URL, in which a name may stand by chance.
      const candidates = convention.isDerived ? convention.commands : commandsAt(url, convention.commands);
      const { fn, id, values = {} } = messages.readRequest(inputOf(body, spans), candidates).message;
      return fn && { fn, id, values: [values] };
    },
    writeHead({ kind, fn }: Message): HttpHead {
      const isCarried = kind !== 'error' || (fn && convention.envelope('device', fn)?.errors.isEmpty === false);
      if (isCarried) return { status: 200, headers: [['content-type', contentType]] };
      return { status: fn ? 500 : 404, headers: [['content-type', 'text/plain; charset=utf-8']] };
    },
    writeBody(message: Message): Uint8Array {
      const { fn, fault } = message;
      return (fn && messages.encode(message)) ?? Buffer.from(fault?.text ?? fault?.name ?? '');
    },
  };
}
