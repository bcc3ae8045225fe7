import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AnnotatedMessage } from '../model/client.ts';
import { DecodeError, type Fault } from '../model/errors.ts';
import type { HttpHandler, HttpHead, HttpProtocol, HttpRequest, HttpResponse } from '../model/http.ts';
import type { Message } from '../model/message.ts';
import { Spans } from '../model/span.ts';
import { each } from '../wire/iterables.ts';
import type { MockObserver } from './behaviour.ts';
import type { Device } from './device.ts';

/** Reads one piece of a response back, for its spans. */
function annotateAnswer(protocol: HttpProtocol, message: Message, head: HttpHead, bytes: Uint8Array): AnnotatedMessage {
  const spans = new Spans();
  try {
    const reader = message.fn && protocol.readResponse(message.fn, head, spans);
    reader?.push(bytes);
    if (message.kind !== 'stream') reader?.end();
  } catch (error) {
    // A piece is not always a response by itself; its bytes are shown all the same.
    if (!(error instanceof DecodeError)) throw error;
  }
  return { message, bytes: spans.unescaped ?? bytes, spans: spans.list, notes: [`HTTP ${head.status}`] };
}

/** Plays the device for a protocol in which a call is one HTTP exchange. */
export function serveHttp(device: Device, protocol: HttpProtocol, observer: MockObserver = {}): HttpHandler {
  function refusal(text: string, kind = protocol.faults[0]): Message {
    const fault: Fault = { name: 'Error', ...kind, text };
    const answer: Message = { kind: 'error', from: 'device', fault };
    observer.call?.({ answer });
    return answer;
  }

  function readCall(
    request: HttpRequest,
    spans: Spans | undefined,
  ): ReturnType<HttpProtocol['readRequest']> | DecodeError {
    try {
      return protocol.readRequest(request, spans);
    } catch (error) {
      if (error instanceof DecodeError) return error;
      throw error;
    }
  }

  async function* answersTo(request: HttpRequest, signal: AbortSignal): AsyncGenerator<Message> {
    // The query and the headers are left out, since they may hold credentials.
    const target = `${request.method} ${request.url.pathname}`;
    const spans = observer.message && new Spans();
    const call = readCall(request, spans);
    if (!call) return yield refusal(`there is no function at ${target}`, protocol.notFound);
    if (call instanceof DecodeError)
      return yield refusal(`the request is malformed ${call.message}`, protocol.malformed);
    const { fn, values, id } = call;
    observer.message?.({
      message: { kind: 'request', from: 'client', fn, values: values[0] },
      bytes: spans?.unescaped ?? request.body,
      spans: spans?.list ?? [],
      notes: [target],
    });
    let isAnswered = fn.oneWay;
    for await (const message of device({ fn, input: each(values), signal })) {
      isAnswered = true;
      yield { ...message, id };
    }
    // A lost reply is silence, and no empty response.
    if (!isAnswered && !signal.aborted) await once(signal, 'abort');
  }

  return async (request: HttpRequest, signal: AbortSignal): Promise<HttpResponse> => {
    const answers = answersTo(request, signal);
    const first = await answers.next();
    if (first.done) return { status: 204, headers: [], body: each([]) };
    const head = protocol.writeHead(first.value);

    async function* body(): AsyncGenerator<Uint8Array> {
      try {
        for (let next = first; !next.done && !signal.aborted; next = await answers.next()) {
          const bytes = protocol.writeBody(next.value);
          observer.message?.(annotateAnswer(protocol, next.value, head, bytes));
          yield bytes;
          // A stream that never waits must still let other clients in.
          if (next.value.kind === 'stream') await nextTurn();
        }
      } finally {
        await answers.return(undefined);
      }
    }
    return { ...head, body: body() };
  };
}
