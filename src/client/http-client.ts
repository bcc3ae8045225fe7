import { now } from '../model/chunk.ts';
import type { CallOptions, Client, ClientObserver, Messages } from '../model/client.ts';
import { DecodeError, RpccError } from '../model/errors.ts';
import type { HttpCall, HttpHandler, HttpHead, HttpHeaders, HttpProtocol, HttpResponse } from '../model/http.ts';
import { endsCall, type Message, type Side } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import { Spans } from '../model/span.ts';
import type { Value } from '../model/value.ts';
import { redactHeaders, redactRequest } from '../transports/http/redact.ts';
import { formatHttpChunk, formatHttpHead, formatHttpRequest } from '../wire/http-text.ts';
import { Deadline, timeoutError } from './deadline.ts';
import { allMessages, onlyMessage, refuseUnusable, valuesOf } from './messages.ts';

interface HttpClientOptions {
  readonly protocol: HttpProtocol;
  readonly base: URL;
  readonly transport: { readonly send: HttpHandler; close(): void };
  readonly observer: ClientObserver;
  readonly timeout: number;
}

const headerLines = (headers: HttpHeaders): string[] => headers.map(([name, value]) => `${name}: ${value}`);

/** Calls that are one HTTP exchange each. */
export class HttpClient implements Client {
  private readonly options: HttpClientOptions;

  constructor(options: HttpClientOptions) {
    this.options = options;
  }

  /** Each call makes its own connection. */
  async connect(): Promise<void> {}

  async call(fn: RpcFunction, values: Value, options?: CallOptions): Promise<Value> {
    const [reply = {}] = await allMessages(this.stream(fn, [values], options));
    return reply;
  }

  async *stream(fn: RpcFunction, input: Messages, options: CallOptions = {}): AsyncGenerator<Value, void> {
    const { base, timeout } = this.options;
    refuseUnusable(fn);
    const values = fn.clientStreams ? await allMessages(input) : [await onlyMessage(fn, input)];
    const deadline = new Deadline(options.timeout ?? timeout);
    const hangUp = new AbortController();
    const late = (): RpccError =>
      timeoutError(`no reply to ${functionLabel(fn)} ${deadline.span}`, 'If the server is slow, raise --timeout.');
    const inTime = <T>(work: () => Promise<T>): Promise<T> => deadline.bound(work, late, options.signal);
    try {
      const response = await inTime(() => this.send({ fn, values, base }, hangUp.signal));
      const messages = this.read(fn, response);
      for (;;) {
        const { done, value: message } = await inTime(() => messages.next());
        if (done) break;
        if (message.kind === 'error' || message.values !== undefined) yield valuesOf(message);
        if (endsCall(message)) break;
        deadline.restart();
      }
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      const message = `the reply to ${functionLabel(fn)} is malformed ${error.message}`;
      throw new RpccError('decode', message, { hint: error.hint ?? 'Pass --trace to see it.', cause: error });
    } finally {
      hangUp.abort();
    }
  }

  async stop(): Promise<never> {
    const hint = 'Its streams end with their connection: use --count, or press Ctrl-C.';
    throw new RpccError('usage', '--stop has no meaning over HTTP', { hint });
  }

  async sendRaw(): Promise<never> {
    throw new RpccError('usage', 'raw bytes cannot be sent over HTTP', { hint: 'Call a function instead.' });
  }

  async close(): Promise<void> {
    this.options.transport.close();
  }

  private record(from: Side, bytes: Uint8Array): void {
    this.options.observer.bytes?.({ from, bytes, time: now() });
  }

  private async send(given: HttpCall, signal: AbortSignal): Promise<HttpResponse> {
    const { protocol, transport, observer } = this.options;
    const call = (await protocol.complete?.(given, transport.send, signal)) ?? given;
    const { fn, values } = call;
    const plain = protocol.writeRequest(call);
    const request = (await protocol.authorize?.(fn, plain, transport.send, signal)) ?? plain;
    const shown = redactRequest(request);
    this.record('client', formatHttpRequest(shown));
    if (observer.message) {
      const spans = new Spans();
      try {
        protocol.readRequest(plain, spans);
      } catch (error) {
        // Not every request reads back, and looking at a call must not keep it from being made.
        if (!(error instanceof DecodeError)) throw error;
      }
      const message: Message = { kind: 'request', from: 'client', fn, values: values[0] };
      const notes = [`${shown.method} ${shown.url}`, ...headerLines(shown.headers)];
      observer.message({ message, bytes: spans.unescaped ?? request.body, spans: spans.list, notes });
    }
    return transport.send(request, signal);
  }

  private async *read(fn: RpcFunction, response: HttpResponse): AsyncGenerator<Message, void> {
    const { protocol, observer } = this.options;
    const head: HttpHead = { status: response.status, headers: redactHeaders(response.headers) };
    const trace = observer.message ? new ResponseTrace(head, observer) : undefined;
    const reader = protocol.readResponse(fn, response, trace?.spans);
    this.record('device', formatHttpHead(head));
    let last: Message[] = [];
    try {
      for await (const chunk of response.body) {
        if (chunk.length > 0) this.record('device', formatHttpChunk(chunk));
        trace?.add(chunk);
        const messages = reader.push(chunk);
        trace?.show(messages);
        // The message that ends a call is held back, so that bytes after it are still refused.
        last.push(...messages.filter(endsCall));
        yield* messages.filter((message) => !endsCall(message));
      }
      const rest = reader.end();
      trace?.show(rest);
      last = [...last, ...rest];
    } catch (error) {
      trace?.show([{ kind: 'reply', from: 'device', fn }]);
      throw error;
    } finally {
      this.record('device', formatHttpChunk(new Uint8Array()));
    }
    yield* last;
  }
}

/** Shows a response piece by piece, each with the spans that it completed. */
class ResponseTrace {
  readonly spans = new Spans();
  private readonly observer: ClientObserver;
  private notes: string[];
  private chunks: Uint8Array[] = [];
  private shownBits = 0;

  constructor({ status, headers }: HttpHead, observer: ClientObserver) {
    this.observer = observer;
    this.notes = [`HTTP ${status}`, ...headerLines(headers)];
  }

  add(chunk: Uint8Array): void {
    this.chunks.push(chunk);
  }

  show([message]: readonly Message[]): void {
    if (!message) return;
    const all = Buffer.concat(this.chunks);
    const offset = this.shownBits;
    const spans = this.spans.list
      .splice(0)
      .map((span) => ({ ...span, start: span.start - offset, end: span.end - offset }));
    const covered = spans.reduce((end, span) => Math.max(end, Math.ceil(span.end / 8)), 0);
    const length = message.kind === 'stream' && covered > 0 ? covered : all.length;
    this.observer.message?.({
      message,
      bytes: this.spans.unescaped ?? all.subarray(0, length),
      spans,
      notes: this.notes,
    });
    this.chunks = [all.subarray(length)];
    this.shownBits += length * 8;
    this.notes = [];
  }
}
