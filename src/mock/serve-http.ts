import { DecodeError, type Fault } from '../model/errors.ts';
import type { HttpHandler, HttpProtocol, HttpRequest, HttpResponse } from '../model/http.ts';
import type { CallId, Message } from '../model/message.ts';
import type { Device } from './device.ts';

async function* each<T>(items: readonly T[]): AsyncGenerator<T> {
  yield* items;
}

async function* withId(messages: AsyncIterable<Message>, id: CallId | undefined): AsyncGenerator<Message> {
  for await (const message of messages) yield { ...message, id };
}

/** Plays the device for a protocol in which a call is one HTTP exchange. */
export function serveHttp(device: Device, protocol: HttpProtocol): HttpHandler {
  function refusal(text: string, kind = protocol.faults[0]): AsyncIterable<Message> {
    const fault: Fault = { name: 'Error', ...kind, text };
    return each([{ kind: 'error', from: 'device', fault }]);
  }

  function answersTo(request: HttpRequest, signal: AbortSignal): AsyncIterable<Message> {
    try {
      const call = protocol.readRequest(request);
      if (!call) return refusal(`there is no function at ${request.method} ${request.url.pathname}`, protocol.notFound);
      return withId(device({ fn: call.fn, input: each(call.values), signal }), call.id);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return refusal(`the request is malformed ${error.message}`, protocol.malformed);
    }
  }

  return async (request: HttpRequest, signal: AbortSignal): Promise<HttpResponse> => {
    const answers = answersTo(request, signal)[Symbol.asyncIterator]();
    const first = await answers.next();
    if (first.done) return { status: 204, headers: [], body: each([]) };

    async function* body(): AsyncGenerator<Uint8Array> {
      try {
        for (let next = first; !next.done && !signal.aborted; next = await answers.next()) {
          yield protocol.writeBody(next.value);
        }
      } finally {
        await answers.return?.();
      }
    }
    return { ...protocol.writeHead(first.value), body: body() };
  };
}
