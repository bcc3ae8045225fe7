import { Lane, LONGEST_JUNK } from '../../conversation/lane.ts';
import type { Place } from '../../conversation/ledger.ts';
import type { Chunk } from '../../model/chunk.ts';
import { DecodeError } from '../../model/errors.ts';
import type { HttpProtocol } from '../../model/http.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import { Spans } from '../../model/span.ts';
import type { ConnectionDissector, DissectOptions } from '../dissect/dissector.ts';
import { hideInBytes } from './credentials.ts';
import { HalfExchange } from './exchange.ts';
import type { Head } from './head.ts';
import { HttpSplitter, type Piece } from './splitter.ts';

const MOST_OPEN_REQUESTS = 1024;
const CONTINUE = 100;

interface Request {
  readonly method: string | undefined;
  readonly fn: RpcFunction | undefined;
  readonly place: Place;
}

interface Direction {
  readonly lane: Lane;
  readonly splitter: HttpSplitter;
  half?: HalfExchange | undefined;
  request?: Request | undefined;
  /** The rest of the body is passed over, and this is reported at its end. */
  error?: DecodeError | undefined;
}

/** Finds the requests and responses of one HTTP/1.1 connection. A message's frame holds the head or chunks that led up to it. */
export class HttpDissector implements ConnectionDissector {
  private readonly protocol: HttpProtocol;
  private readonly limits: Limits;
  private readonly options: DissectOptions;
  private readonly directions: Direction[] = [];
  private readonly requests: Request[] = [];

  constructor(protocol: HttpProtocol, limits: Limits, options: DissectOptions) {
    this.protocol = protocol;
    this.limits = limits;
    this.options = options;
  }

  push(chunk: Chunk, offset: number): void {
    let direction = this.directions.find(({ lane }) => lane.from === chunk.from);
    if (!direction) {
      const lane = new Lane(chunk);
      direction = { lane, splitter: new HttpSplitter(lane.queue, this.limits) };
      this.directions.push(direction);
    }
    direction.lane.push(chunk, offset);
    this.run(direction, false);
  }

  tick(): void {
    for (const { lane, half } of this.directions) if (lane.wasQuiet() && !half) this.emitJunk(lane);
  }

  end(): void {
    for (const direction of this.directions) {
      this.run(direction, true);
      this.emitJunk(direction.lane);
    }
  }

  private run(direction: Direction, isClosed: boolean): void {
    const { lane, splitter } = direction;
    for (;;) {
      const piece = splitter.next(lane.cursor, isClosed, this.requests[0]?.method);
      if (!piece) return;
      if (piece.kind === 'head') this.begin(direction, piece.head);
      lane.passed += piece.length;
      if (piece.kind === 'body' || piece.kind === 'break') this.readBody(direction, piece);
      else if (piece.kind === 'junk' && lane.passed >= LONGEST_JUNK) this.emitJunk(lane);
    }
  }

  private begin(direction: Direction, head: Head): void {
    // An interim response stays in front, as a part of the one that follows.
    if (direction.half?.head.status !== CONTINUE || head.method) this.emitJunk(direction.lane);
    const request = head.method || head.status === CONTINUE ? undefined : this.requests.shift();
    const spans = this.options.annotate() ? new Spans() : undefined;
    direction.request = request;
    direction.half = new HalfExchange(head, request?.fn, this.protocol, this.limits, spans);
  }

  private readBody(direction: Direction, piece: Extract<Piece, { data: Uint8Array }>): void {
    const half = direction.half as HalfExchange;
    if (half.head.status === CONTINUE) return;
    const isLast = piece.kind === 'break' || piece.isLast;
    if (piece.kind === 'break') direction.error ??= piece.error;
    try {
      if (direction.error) half.keep(piece.data);
      else this.emitMessages(direction, half, half.push(piece.data, isLast), isLast);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      direction.error = error;
    }
    const most = this.limits['max-message-size'];
    const isOverlong = direction.lane.passed > most;
    if (isOverlong) {
      direction.error ??= new DecodeError(`the message passes the limit of ${most} bytes`, 0, {
        hint: limitHint('max-message-size'),
      });
    }
    if (direction.error && (isLast || isOverlong)) this.emitDamage(direction, half, direction.error);
    if (isLast) direction.half = direction.error = undefined;
  }

  private emitMessages(
    { lane, request }: Direction,
    half: HalfExchange,
    messages: readonly Message[],
    isLast: boolean,
  ): void {
    if (messages.length === 0) return;
    const annotation = half.takeAnnotation(isLast);
    const place = this.take(lane, half);
    const after = { ...place, offset: place.offset + place.length, length: 0 };
    for (const [index, message] of messages.entries()) {
      const own = index === 0 ? { place, annotation } : { place: after, annotation: undefined };
      this.options.emit({ ...own, message, request: request?.place, alternative: undefined });
    }
  }

  private emitDamage({ lane }: Direction, half: HalfExchange, error: DecodeError): void {
    if (lane.passed === 0) return;
    const bytes = this.heldBytes(lane);
    const damage = { ...half.takeAnnotation(true), error, from: half.from, fn: half.fn };
    this.options.emit({ place: this.take(lane, half), bytes, damage });
  }

  private emitJunk(lane: Lane): void {
    if (lane.passed === 0) return;
    const bytes = this.heldBytes(lane);
    this.options.emit({ place: lane.take(lane.passed), bytes });
  }

  private heldBytes({ queue, cursor }: Lane): Uint8Array {
    return hideInBytes(queue.bytes.subarray(queue.start, cursor), this.protocol.secrets ?? []);
  }

  private take(lane: Lane, { from, head, fn }: HalfExchange): Place {
    const place = lane.take(lane.passed);
    if (from === 'client') this.requests.push({ method: head.method, fn, place });
    if (this.requests.length > MOST_OPEN_REQUESTS) this.requests.shift();
    return place;
  }
}
