import { DecodeError, type Fault } from '../../model/errors.ts';
import { type BodyReader, type HttpHead, headerValue } from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { Fields, Value } from '../../model/value.ts';
import { asBuffer } from '../../text/hex.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import { errorText, refuseOversize, statusFault } from '../../wire/http-reply.ts';
import { itemsOf, memberOf, readJson } from './json.ts';
import type { TileStream } from './tile-stream.ts';

const NEWLINE = 0x0a;
/** The other statuses of a request are open, success, and aborted because of another. */
const REFUSALS: ReadonlyMap<Value, string> = new Map([
  [2, 'there is no such map or layer'],
  [3, 'it is not authorized'],
]);
const STATUS_BLOCKS = ['service', 'cache'];

/** Takes what it can from the front of the queue. `isLast`: nothing more will come. */
type Cutter = (queue: ByteQueue, isLast: boolean) => Message | undefined;

/** A fault that follows good tiles in one chunk is kept for the next call, so that they are not lost. */
function streamReader(cut: Cutter, limits: Limits): BodyReader {
  const queue = new ByteQueue();
  let failure: unknown;
  function drain(isLast: boolean): Message[] {
    const messages: Message[] = [];
    try {
      if (failure) throw failure;
      for (let message = cut(queue, isLast); message; message = cut(queue, isLast)) messages.push(message);
      refuseOversize(queue.length, limits, queue.position);
    } catch (error) {
      if (messages.length === 0 || isLast) throw error;
      failure = error;
    }
    return messages;
  }
  return {
    push(chunk: Uint8Array): Message[] {
      queue.push(chunk);
      return drain(false);
    },
    end: (): Message[] => drain(true),
  };
}

export function jsonLinesReader(fn: RpcFunction, limits: Limits, spans?: Spans): BodyReader {
  /** How many of the queued bytes are known to hold no line end. */
  let searched = 0;
  const lines = streamReader((queue, isLast) => {
    while (queue.length > 0) {
      const found = queue.queued.indexOf(NEWLINE, searched);
      searched = found < 0 ? queue.length : 0;
      if (found < 0 && !isLast) break;
      const origin = queue.position;
      const line = queue.takeUntil(found < 0 ? queue.end : queue.start + found + 1);
      if (line.every((byte) => byte <= 0x20)) continue;
      return { kind: 'stream', from: 'device', fn, values: readJson(line, limits, spans, origin) };
    }
    return undefined;
  }, limits);
  return { push: lines.push, end: () => [...lines.end(), { kind: 'reply', from: 'device', fn, signal: 'end' }] };
}

/** For the traffic of other clients: rpcc itself asks for JSON Lines. */
export function binaryReader(stream: TileStream, limits: Limits, spans?: Spans): BodyReader {
  return streamReader((queue, isLast) => {
    const { bytes, start, end, origin } = queue;
    if (start === end) return undefined;
    const reading = stream.read(bytes, start, end, { from: 'device' });
    if (reading.status === 'incomplete' && !isLast) return undefined;
    if (spans) stream.read(bytes, start, end, { from: 'device', spans }, origin);
    if (reading.status !== 'message') {
      const error = reading.status === 'noise' ? undefined : reading.error;
      throw (error ?? new DecodeError("expected a message's header, got other bytes", start * 8)).shift(origin);
    }
    queue.takeUntil(reading.end);
    return reading.message;
  }, limits);
}

/** Before 2026, the statistics are two blocks of JSON in a web page. */
export function readStatusPage(page: Buffer, limits: Limits, spans?: Spans): Value {
  const blocks: Fields = {};
  let end = 0;
  for (const name of STATUS_BLOCKS) {
    const start = page.indexOf('<pre>', end) + '<pre>'.length;
    const before = end;
    end = start < '<pre>'.length ? -1 : page.indexOf('</pre>', start);
    if (end < 0) {
      const hint = 'Since 2026 the page holds no statistics; leave out --page.';
      throw new DecodeError(`expected the ${name} statistics in a <pre> block, got none`, before * 8, { hint });
    }
    spans?.wire('markup', before * 8, start * 8);
    spans?.open(name, start * 8);
    blocks[name] = readJson(page.subarray(start, end), limits, spans, start);
    spans?.close(end * 8);
  }
  spans?.wire('markup', end * 8, page.length * 8);
  return blocks;
}

/** The reasons for which /tiles refused its requests. The key is `status` since 2026. */
function refusalsIn(body: Uint8Array, limits: Limits): string[] {
  try {
    const reply = readJson(body, limits);
    const statuses = itemsOf(memberOf(reply, 'requestStatuses') ?? memberOf(reply, 'status'));
    const prefix = (index: number): string => (statuses.length > 1 ? `in request ${index + 1}, ` : '');
    return statuses.flatMap((status, index) => (REFUSALS.has(status) ? [prefix(index) + REFUSALS.get(status)] : []));
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return [];
  }
}

export function faultOf({ name }: RpcFunction, { status, headers }: HttpHead, body: Uint8Array, limits: Limits): Fault {
  const fault = statusFault(status);
  const refusals = refusalsIn(body, limits);
  if (refusals.length > 0) {
    return { ...fault, text: refusals.join('; '), hint: 'The command sources lists the maps and their layers.' };
  }
  const text = errorText(asBuffer(body)) || headerValue(headers, 'exception_what');
  if (name === 'abort' && status === 404) {
    return { ...fault, text, hint: 'Since 2026, a client cancels by hanging up: press Ctrl-C where tiles runs.' };
  }
  const isOldId = name === 'tiles' && text?.includes('32-bit');
  return { ...fault, text, hint: isOldId ? 'This server takes packed ids. Use --lon, --lat and --level.' : undefined };
}
