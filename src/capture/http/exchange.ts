import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Annotation } from '../../conversation/finding.ts';
import { DecodeError } from '../../model/errors.ts';
import { type BodyReader, type HttpProtocol, headerValue } from '../../model/http.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Message, Side } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import { quote } from '../../text/escape.ts';
import { messageOf } from '../../text/wording.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import { hideInBytes, hideInText } from './credentials.ts';
import type { Head } from './head.ts';

/** Reads the messages in one request or one response. */
export class HalfExchange {
  readonly head: Head;
  readonly from: Side;
  /** A request's is known once it has been read. */
  fn: RpcFunction | undefined;
  private readonly protocol: HttpProtocol;
  private readonly limits: Limits;
  private readonly spans: Spans | undefined;
  private readonly encoding: string | undefined;
  /** The part of the body that has not been shown. */
  private body = new ByteQueue();
  private reader: BodyReader | undefined;
  private isHeadShown = false;

  constructor(head: Head, fn: RpcFunction | undefined, protocol: HttpProtocol, limits: Limits, spans?: Spans) {
    this.head = head;
    this.from = head.method ? 'client' : 'device';
    this.fn = fn;
    this.protocol = protocol;
    this.limits = limits;
    this.spans = spans;
    this.encoding = headerValue(head.headers, 'content-encoding')?.toLowerCase().replace('identity', '') || undefined;
  }

  /** Takes a part of the body, and gives the messages that it completes. Throws DecodeError. */
  push(data: Uint8Array, isLast: boolean): Message[] {
    this.keep(data);
    if (this.from === 'device' && this.fn?.deviceStreams && !this.encoding) return this.readResponse(data, isLast);
    if (!isLast) return [];
    this.unpack();
    const body = this.body.queued;
    return this.from === 'client' ? this.readRequest(body) : this.readResponse(body, true);
  }

  /** Takes a part of the body only to show it. */
  keep(data: Uint8Array): void {
    this.body.push(data);
  }

  /** What has not been shown yet. Unless `all` is set, the bytes after the last field wait for the next message. */
  takeAnnotation(all: boolean): Annotation {
    const { body, protocol } = this;
    const secrets = protocol.secrets ?? [];
    const notes = this.isHeadShown ? [] : this.head.lines.map((line) => hideInText(line, secrets));
    this.isHeadShown = true;
    const base = body.position * 8;
    const found = this.spans?.list.splice(0) ?? [];
    if (this.spans?.unescaped) return { bytes: this.spans.unescaped, spans: found, notes };
    const spans = found
      .map((span) => ({ ...span, start: span.start - base, end: span.end - base }))
      .filter(({ start }) => start >= 0);
    const claimed = body.start + Math.ceil(spans.reduce((most, { end }) => Math.max(most, end), 0) / 8);
    const bytes = body.takeUntil(all || spans.length === 0 ? body.end : Math.min(claimed, body.end));
    return { bytes: this.fn ? bytes : hideInBytes(bytes, secrets), spans, notes };
  }

  private unpack(): void {
    const { encoding, body } = this;
    if (!encoding || body.length === 0) return;
    const maxOutputLength = this.limits['max-unpacked-size'];
    const unpacked = new ByteQueue();
    try {
      const unpack = encoding === 'br' ? brotliDecompressSync : unzipSync;
      unpacked.push(unpack(body.queued, { maxOutputLength }));
    } catch (cause) {
      if (!(cause instanceof RangeError))
        throw new DecodeError(`the body is not ${quote(encoding)}: ${messageOf(cause)}`, 0);
      const hint = limitHint('max-unpacked-size');
      throw new DecodeError(`the body unpacks to more than ${maxOutputLength} bytes`, 0, { hint });
    }
    this.body = unpacked;
  }

  private readRequest(body: Uint8Array): Message[] {
    const { method = '', target, headers } = this.head;
    // Only the path and the query name a call, and the host header may hold anything.
    const href = target.startsWith('/') ? `http://host${target}` : target;
    const call =
      URL.canParse(href) && this.protocol.readRequest({ method, url: new URL(href), headers, body }, this.spans);
    if (!call)
      throw new DecodeError(`the schema has no function at ${method} ${quote(target.replace(/\?.*|\/\/.*@/, ''))}`, 0);
    const { fn, values } = call;
    const request = { kind: 'request', from: 'client', fn } as const;
    this.fn = fn;
    if (!fn.clientStreams) return [{ ...request, values: values[0] }];
    const stream = values.map((value): Message => ({ ...request, kind: 'stream', values: value }));
    return [{ ...request, signal: 'start' }, ...stream, { ...request, signal: 'end' }];
  }

  private readResponse(data: Uint8Array, isLast: boolean): Message[] {
    const { fn, head } = this;
    if (!fn) throw new DecodeError(`this response (${head.status}) follows no request that could be read`, 0);
    this.reader ??= this.protocol.readResponse(fn, head, this.spans);
    const messages = data.length > 0 ? this.reader.push(data) : [];
    const all = isLast ? [...messages, ...this.reader.end()] : messages;
    // The bytes that end a response need a line, also where the protocol has nothing to say of them.
    if (isLast && all.length === 0) return [{ kind: 'reply', from: 'device', fn, signal: 'end' }];
    return all.map((message) => (message.fn ? message : { ...message, fn }));
  }
}
