import type { Caller, CallOptions, Client, Messages, StreamOptions } from '../model/client.ts';
import { DeviceError, RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { LONGEST_DURATION } from '../text/duration.ts';
import { endsCall } from '../wire/open-calls.ts';
import { Deadline } from './deadline.ts';
import type { Exchange } from './exchange.ts';
import { LateReplies } from './late-replies.ts';
import type { Line } from './line.ts';
import { markLast, onlyMessage, refuseUnusable, valuesOf } from './messages.ts';
import { Switchboard, type SwitchboardOptions } from './switchboard.ts';

/** The most that stopping a stream waits. */
const CLOSE_WAIT_MS = 500;

interface StreamClientOptions extends SwitchboardOptions {
  readonly timeout: number;
  readonly versionCheck: boolean;
  readonly resync: boolean;
  /** For the functions that the protocol sends as datagrams. */
  readonly datagramLine?: Line | undefined;
}

interface Outgoing {
  readonly message: Message;
  readonly bytes: Uint8Array | undefined;
}

interface Terms {
  readonly deadline: Deadline;
  readonly signal?: AbortSignal | undefined;
  /** Part of the greeting, which must not wait for itself. */
  readonly isGreeting?: boolean;
}

/** Calls over a stream of bytes or packets. */
export class StreamClient implements Client {
  private readonly line: Line;
  private readonly options: StreamClientOptions;
  private readonly board: Switchboard;
  private readonly lateReplies: LateReplies;
  private calls = 0;
  private greetedOpening = 0;
  private greeting: Promise<void> | undefined;
  private lastTurn: Promise<void> = Promise.resolve();
  private isOutOfTime = false;

  constructor(line: Line, options: StreamClientOptions) {
    this.line = line;
    this.options = options;
    this.board = new Switchboard(line, options);
    this.lateReplies = new LateReplies(this.board, options.observer);
  }

  async connect(options: CallOptions = {}): Promise<void> {
    // Such a server takes a connection that brings no call for a malformed request.
    if (!this.options.protocol.oneCallPerConnection) await this.prepare(this.terms(options));
  }

  call(fn: RpcFunction, values: Value, options: CallOptions = {}): Promise<Value> {
    return this.callOn(this.terms(options), fn, values);
  }

  async *stream(fn: RpcFunction, input: Messages, options: StreamOptions = {}): AsyncGenerator<Value, void> {
    if (!fn.clientStreams && !fn.deviceStreams) {
      const reply = await this.call(fn, await onlyMessage(fn, input), options);
      if (!fn.oneWay) yield reply;
      return;
    }
    const start = fn.clientStreams ? { signal: 'start' } : { values: await onlyMessage(fn, input) };
    const opening = this.begin(fn, start);
    const rest = fn.clientStreams ? this.clientMessages(opening.message, input, options.final) : undefined;
    // The first message is encoded before connecting, so that a bad one is refused with nothing sent.
    const first = await rest?.next();
    const terms = this.terms(options);
    const exchange = await this.open(opening, terms);
    let isOver = false;
    try {
      const sending = rest && first && this.sendAll(exchange, first, rest, terms);
      if (fn.oneWay) await sending;
      else yield* this.receiveAll(exchange, terms, sending, () => (isOver = true));
      isOver = true;
    } finally {
      this.board.close(exchange);
      if (!isOver) await this.breakOff(opening.message);
    }
  }

  async stop(fn: RpcFunction, options: CallOptions = {}): Promise<void> {
    const { message, bytes } = this.begin(fn, { signal: 'stop' });
    if (!bytes || message.id !== undefined) {
      const hint = 'Its streams end with their connection: use --count, or press Ctrl-C.';
      throw new RpccError('usage', `--stop has no meaning in the ${this.options.protocol.name} protocol`, { hint });
    }
    const terms = this.terms(options);
    await this.prepare(terms);
    await this.write({ message, bytes }, terms);
  }

  async sendRaw(bytes: Uint8Array, options: CallOptions = {}): Promise<Message> {
    const terms = this.terms(options);
    await this.prepare(terms);
    const { conversation } = this.board;
    const reading = this.options.protocol.read(bytes, 0, bytes.length, { from: 'client', conversation });
    const exchange = this.board.open(reading.status === 'message' ? reading.message : undefined);
    try {
      this.board.announce(exchange.request, bytes);
      this.line.send(bytes);
      return await this.board.next(exchange, terms.deadline, terms.signal);
    } finally {
      this.board.close(exchange);
    }
  }

  async close(interrupt?: AbortSignal): Promise<void> {
    this.board.end(new RpccError('connection', `the connection to ${this.line.name} was closed in mid-call`));
    const close = (line: Line | undefined): unknown => (this.isOutOfTime ? line?.abandon() : line?.close(interrupt));
    await Promise.all([close(this.line), close(this.options.datagramLine)]);
  }

  private terms({ timeout = this.options.timeout, signal }: CallOptions): Terms {
    return { deadline: new Deadline(timeout), signal };
  }

  private outgoing(message: Message): Outgoing {
    return { message, bytes: this.options.protocol.encode(message) };
  }

  private begin(fn: RpcFunction, content: Pick<Message, 'values' | 'signal'>): Outgoing {
    refuseUnusable(fn);
    const id = this.options.protocol.callId?.(this.calls++);
    return this.outgoing({ kind: 'request', from: 'client', fn, id, ...content });
  }

  private async write({ message, bytes }: Outgoing, { deadline, signal }: Terms, line = this.line): Promise<void> {
    this.board.announce(message, bytes);
    if (bytes) await line.write(bytes, deadline, signal);
  }

  /** Opens the line, and does what is due once on each connection. */
  private async prepare(terms: Terms): Promise<void> {
    if (terms.isGreeting) return;
    await this.line.open(terms.deadline, terms.signal);
    if (this.greetedOpening === this.line.openings) return;
    this.greeting ??= this.greet({ ...terms, isGreeting: true }).finally(() => {
      this.greeting = undefined;
    });
    await this.greeting;
  }

  private async greet(terms: Terms): Promise<void> {
    const { protocol, observer } = this.options;
    const { openings } = this.line;
    this.lateReplies.clear();
    if (this.options.resync) {
      if (!protocol.resync) throw new RpccError('usage', `--resync has no meaning in the ${protocol.name} protocol`);
      const { resync } = await import('./resync.ts');
      await resync(this.line, protocol, protocol.resync, terms, (from, bytes) => observer.bytes?.(from, bytes));
    }
    if (this.options.versionCheck && protocol.checkVersion) {
      const device: Pick<Caller, 'call'> = { call: (fn, values): Promise<Value> => this.callOn(terms, fn, values) };
      const warnings = await protocol.checkVersion(device).catch((error: unknown) => {
        if (!(error instanceof RpccError) || error.exitStatus !== 1) throw error;
        return [`the device's version is unknown: ${error.message}`];
      });
      for (const warning of warnings) observer.warning?.(warning);
    }
    this.greetedOpening = openings;
  }

  /** Connects, goes through any handshake, and sends the request. */
  private async open({ message, bytes }: Outgoing, terms: Terms): Promise<Exchange> {
    if (!this.line.isOpen || this.greetedOpening !== this.line.openings) await this.prepare(terms);
    terms.signal?.throwIfAborted();
    const exchange = this.board.open(message);
    try {
      for (const { from, signal } of this.options.protocol.handshake ?? []) {
        if (from === 'device') valuesOf(await this.board.next(exchange, terms.deadline, terms.signal));
        else await this.write(this.outgoing({ kind: 'request', from, fn: message.fn, signal }), terms);
      }
      this.board.announce(message, bytes);
      if (bytes && message.fn?.oneWay) await this.line.write(bytes, terms.deadline, terms.signal);
      else if (bytes) this.line.send(bytes);
      return exchange;
    } catch (error) {
      this.board.close(exchange);
      throw error;
    }
  }

  private async callOn(terms: Terms, fn: RpcFunction, values: Value): Promise<Value> {
    const { protocol, datagramLine } = this.options;
    const request = this.begin(fn, { values });
    if (datagramLine && protocol.isDatagram?.(fn)) {
      await datagramLine.open(terms.deadline, terms.signal);
      await this.write(request, terms, datagramLine);
      return {};
    }
    if (!protocol.oneCallPerConnection) return this.exchange(request, terms);
    const reply = this.lastTurn.then(() => this.exchange(request, terms));
    const hangUp = (): Promise<void> => this.close();
    const closed = reply.then(hangUp, hangUp);
    this.lastTurn = closed.catch(() => {});
    await this.lastTurn;
    return reply.then((answer) => closed.then(() => answer));
  }

  private async exchange(request: Outgoing, terms: Terms): Promise<Value> {
    const { message } = request;
    const exchange = await this.open(request, terms);
    try {
      if (message.fn?.oneWay) return {};
      const reply = await this.lateReplies.answer(exchange, terms.deadline, terms.signal);
      this.isOutOfTime = false;
      return valuesOf(reply);
    } catch (error) {
      this.isOutOfTime = error instanceof RpccError && error.code === 'timeout';
      if (this.isOutOfTime || terms.signal?.aborted) this.lateReplies.giveUp(message);
      throw error;
    } finally {
      this.board.close(exchange);
    }
  }

  private async *clientMessages({ fn, id }: Message, input: Messages, final?: boolean): AsyncGenerator<Outgoing, void> {
    for await (const message of markLast(input, final)) {
      yield this.outgoing({ kind: 'stream', from: 'client', fn, id, ...message });
    }
    yield this.outgoing({ kind: 'request', from: 'client', fn, id, signal: 'end' });
  }

  private async sendAll(
    exchange: Exchange,
    first: IteratorResult<Outgoing>,
    rest: AsyncGenerator<Outgoing, void>,
    terms: Terms,
  ): Promise<void> {
    const fn = exchange.request?.fn as RpcFunction;
    for (let next = first, sent = 0; !next.done && !exchange.isClosed; next = await rest.next(), sent++) {
      const answer = fn.oneWay ? exchange.take() : undefined;
      if (answer) valuesOf(answer);
      if (exchange.isRefused && next.value.message.kind === 'stream') {
        throw new DeviceError({ name: 'stop', text: `it wants no more of ${functionLabel(fn)} after ${sent} sent` });
      }
      terms.deadline.restart();
      await this.write(next.value, terms);
    }
  }

  private async *receiveAll(
    exchange: Exchange,
    { deadline, signal }: Terms,
    sending: Promise<void> | undefined,
    onEnd: () => void,
  ): AsyncGenerator<Value, void> {
    // While the user's input may still come, the device's silence is no fault.
    let isSending = sending !== undefined;
    const sent = (): void => {
      isSending = false;
      exchange.nudge();
    };
    sending?.then(sent, (error: unknown) => exchange.fail(error));
    for (;;) {
      const message = isSending
        ? await exchange.next(LONGEST_DURATION, signal)
        : await this.board.next(exchange, deadline, signal);
      if (message) {
        const isLast = endsCall(message);
        if (isLast) onEnd();
        if (message.kind === 'error' || message.values !== undefined) yield valuesOf(message);
        if (isLast) return;
      }
      deadline.restart();
    }
  }

  private async breakOff({ fn, id }: Message): Promise<void> {
    if (!this.line.isOpen || fn?.oneWay) return;
    const stop = this.outgoing({ kind: 'request', from: 'client', fn, id, signal: 'stop' });
    await this.write(stop, this.terms({ timeout: CLOSE_WAIT_MS })).catch((error: unknown) => {
      // A device that has gone sends no more anyway.
      if (!(error instanceof RpccError) || error.code !== 'connection') throw error;
    });
  }
}
