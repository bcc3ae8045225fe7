import type { Caller, CallOptions, Client, Messages, StreamOptions } from '../model/client.ts';
import { DeviceError, RpccError } from '../model/errors.ts';
import { type CallId, endsCall, type Message } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { LONGEST_DURATION } from '../text/duration.ts';
import type { Connection } from './connection.ts';
import { Deadline, timeoutError } from './deadline.ts';
import type { Inbox } from './inbox.ts';
import { markLast, onlyMessage, refuseUnusable, valuesOf } from './messages.ts';
import { Switchboard, type SwitchboardOptions } from './switchboard.ts';
import { Turns } from './turns.ts';

/** The most that stopping a stream waits. */
const STOP_WAIT_MS = 500;
/** How many ids are tried for one that no call holds. */
const MOST_IDS_TRIED = 256;
/** The turn that all calls without an id share. */
const UNNUMBERED = Symbol('unnumbered');

interface StreamClientOptions extends SwitchboardOptions {
  readonly timeout: number;
  readonly versionCheck: boolean;
  readonly resync: boolean;
  /** From where the calls are numbered. */
  readonly firstCall: number;
  /** For the functions that the protocol sends as datagrams. */
  readonly datagrams?: Connection | undefined;
}

interface Outgoing {
  /** Absent for raw bytes that are no message. */
  readonly message?: Message | undefined;
  readonly bytes: Uint8Array | undefined;
  readonly isRaw?: boolean;
}

type Encoded = Outgoing & { readonly message: Message };
type Outgoings = AsyncGenerator<Encoded, void>;

interface Terms {
  readonly deadline: Deadline;
  readonly signal?: AbortSignal | undefined;
  /** Made on the way to another call, which has the turn: for the greeting, or as a barrier. */
  readonly isNested?: boolean;
}

/** Calls over a stream of bytes or packets. */
export class StreamClient implements Client {
  private readonly connection: Connection;
  private readonly options: StreamClientOptions;
  private readonly board: Switchboard;
  private readonly turns = new Turns();
  private calls: number;
  private closings = 0;
  private greetedOpening = 0;
  private greeting: Promise<void> | undefined;
  private isOutOfTime = false;

  constructor(connection: Connection, options: StreamClientOptions) {
    this.connection = connection;
    this.options = options;
    this.calls = options.firstCall;
    this.board = new Switchboard(connection, options);
  }

  async connect(options: CallOptions = {}): Promise<void> {
    // Such a server takes a connection that brings no call for a malformed request.
    if (!this.options.protocol.oneCallPerConnection) await this.prepare(this.terms(options));
  }

  async call(fn: RpcFunction, values: Value, options: CallOptions = {}): Promise<Value> {
    const { protocol, datagrams } = this.options;
    const request = this.begin(fn, { values });
    const terms = this.terms(options);
    if (!datagrams || !protocol.isDatagram?.(fn)) return valuesOf(await this.ask(request, terms));
    await datagrams.open(terms.deadline, terms.signal);
    await this.write(request, terms, datagrams);
    return {};
  }

  async *stream(fn: RpcFunction, input: Messages, options: StreamOptions = {}): AsyncGenerator<Value, void> {
    if (fn.isEvent) return yield* this.listen(fn, this.terms(options));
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
    const key = opening.message.id ?? fn;
    // Another call of this stream may run for ever, so the wait for its end is bounded.
    const late = (): RpccError => timeoutError(`${functionLabel(fn)} is still running`, 'End its other call first.');
    await terms.deadline.bound(async (signal) => this.turns.take(key, signal), late, terms.signal);
    terms.deadline.restart();
    try {
      if (key === fn) await this.awaitTurn(UNNUMBERED, terms);
      const inbox = await this.open(opening, terms).finally(() => key === fn && this.turns.pass(UNNUMBERED));
      yield* this.run(inbox, terms, rest && first && this.sendAll(inbox, first, rest, terms));
    } finally {
      this.turns.pass(key);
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
    const context = { from: 'client', conversation: this.board.follower.ledger } as const;
    const reading = this.options.protocol.read(bytes, 0, bytes.length, context);
    const message = reading.status === 'message' ? reading.message : undefined;
    return (await this.ask({ message, bytes, isRaw: true }, this.terms(options))) as Message;
  }

  close(interrupt?: AbortSignal): Promise<void> {
    this.closings++;
    return this.hangUp(interrupt);
  }

  private async hangUp(interrupt?: AbortSignal): Promise<void> {
    this.board.end(this.closedError('in mid-call'));
    const both = [this.connection, this.options.datagrams];
    await Promise.all(both.map((each) => (this.isOutOfTime ? each?.abandon() : each?.close(interrupt))));
  }

  private closedError(when: string): RpccError {
    return new RpccError('connection', `the connection to ${this.connection.endpoint.name} was closed ${when}`);
  }

  private terms({ timeout = this.options.timeout, signal }: CallOptions): Terms {
    return { deadline: new Deadline(timeout), signal };
  }

  private outgoing(message: Message): Encoded {
    return { message, bytes: this.options.protocol.encode(message) };
  }

  private begin(fn: RpcFunction, content: Pick<Message, 'values' | 'signal'>): Encoded {
    refuseUnusable(fn);
    return this.outgoing({ kind: 'request', from: 'client', fn, id: this.nextId(), ...content });
  }

  private nextId(): CallId | undefined {
    for (let tried = 0; ; tried++) {
      const id = this.options.protocol.callId?.(this.calls++);
      if (id === undefined || !this.board.follower.ledger.byId(id) || tried === MOST_IDS_TRIED) return id;
    }
  }

  private async write({ message, bytes }: Outgoing, { deadline, signal }: Terms, to = this.connection): Promise<void> {
    this.board.announce(message, bytes);
    if (bytes) await to.write(bytes, deadline, signal);
  }

  /** Opens the connection, and does what is due once on each. */
  private async prepare(terms: Terms): Promise<void> {
    if (terms.isNested) return;
    await this.connection.open(terms.deadline, terms.signal);
    if (this.greetedOpening === this.connection.openings) return;
    this.greeting ??= this.greet({ ...terms, isNested: true }).finally(() => {
      this.greeting = undefined;
    });
    await this.greeting;
  }

  private async greet(terms: Terms): Promise<void> {
    const { protocol, observer } = this.options;
    const { openings } = this.connection;
    if (this.options.resync) {
      if (!protocol.resync) throw new RpccError('usage', `--resync has no meaning in the ${protocol.name} protocol`);
      await (await import('./resync.ts')).resync(this.connection, this.board, protocol.resync, terms);
    }
    if (this.options.versionCheck && protocol.checkVersion) {
      const call: Caller['call'] = async (fn, values) => valuesOf(await this.ask(this.begin(fn, { values }), terms));
      const warnings = await protocol.checkVersion({ call }).catch((error: unknown) => {
        if (!(error instanceof RpccError) || error.exitStatus !== 1) throw error;
        return [`the device's version is unknown: ${error.message}`];
      });
      for (const warning of warnings) observer.warning?.(warning);
    }
    this.greetedOpening = openings;
  }

  /** Undefined if the turn is free. Otherwise the time-out counts from when it has come. */
  private awaitTurn(key: unknown, { deadline, signal }: Terms): Promise<void> | undefined {
    const { closings } = this;
    return this.turns.take(key, signal)?.then(() => {
      if (this.closings === closings) return deadline.restart();
      this.turns.pass(key);
      throw this.closedError('before this call was sent');
    });
  }

  /** Sends a request, and gives its answer if it has one. */
  private async ask(request: Outgoing, terms: Terms): Promise<Message | undefined> {
    const key = request.message?.id ?? UNNUMBERED;
    const turn = terms.isNested ? undefined : this.awaitTurn(key, terms);
    if (turn) await turn;
    let inbox: Inbox | undefined;
    try {
      inbox = await this.open(request, terms);
      if (request.message?.fn?.oneWay && !request.isRaw) return undefined;
      return await this.board.next(inbox, terms.deadline, terms.signal);
    } catch (error) {
      this.isOutOfTime = error instanceof RpccError && error.code === 'timeout';
      throw error;
    } finally {
      if (inbox) this.board.close(inbox);
      if (this.options.protocol.oneCallPerConnection) await this.hangUp().finally(() => this.turns.pass(key));
      else if (!terms.isNested) this.turns.pass(key);
    }
  }

  /** Connects, gets in step, goes through any handshake, and sends the request. */
  private async open({ message, bytes, isRaw }: Outgoing, terms: Terms): Promise<Inbox> {
    const { connection, board } = this;
    const { deadline, signal } = terms;
    if (!connection.link || this.greetedOpening !== connection.openings) await this.prepare(terms);
    signal?.throwIfAborted();
    const fn = message?.fn;
    const inbox = board.open(message, deadline.timeout);
    try {
      if (!fn?.oneWay && !board.follower.ledger.isEmpty) await this.getInStep(inbox, terms);
      this.isOutOfTime = false;
      // During a handshake all belongs to the call: damage too, and a reply that needed no bytes of the request.
      inbox.listensTo = ({ kind }): boolean => kind !== 'event';
      for (const step of isRaw ? [] : (this.options.protocol.handshake ?? [])) {
        if (step.from === 'device') valuesOf(await board.next(inbox, deadline, signal));
        else await this.write(this.outgoing({ kind: 'request', fn, ...step }), terms);
      }
      board.announce(message, bytes, inbox);
      // A one-way call is in no ledger, but the device may refuse it.
      if (inbox.call) inbox.listensTo = undefined;
      else if (!isRaw) inbox.listensTo = (other): boolean => other.fn === fn || (other.kind === 'error' && !other.fn);
      if (bytes && fn?.oneWay) await connection.write(bytes, deadline, signal);
      else if (bytes) connection.send(bytes);
      return inbox;
    } catch (error) {
      board.close(inbox);
      throw error;
    }
  }

  /** Before a request whose answer could be mistaken for what an earlier call is still owed. */
  private async getInStep(inbox: Inbox, terms: Terms): Promise<void> {
    const { protocol, versionCheck, observer } = this.options;
    const { barrier } = protocol;
    const { request } = inbox;
    const { ledger } = this.board.follower;
    if (!request?.fn || ledger.mistakable(request).length === 0) return;
    // Without the version check, the user has asked that nothing but their calls be sent.
    if (barrier && versionCheck && ledger.mistakable({ fn: barrier }).length === 0) {
      await this.ask(this.begin(barrier, { values: {} }), { ...terms, isNested: true }).catch((error: unknown) => {
        if (!(error instanceof RpccError) || (error.code !== 'timeout' && error.code !== 'decode')) throw error;
      });
    }
    const warning = `${functionLabel(request.fn)} may not have stopped yet, so its first messages may be old`;
    if (await this.board.awaitOwed(inbox, terms.signal)) observer.warning?.(warning);
    terms.deadline.restart();
  }

  private listen(event: RpcFunction, terms: Terms): AsyncGenerator<Value, void> {
    const inbox = this.board.open({ kind: 'event', from: 'device', fn: event }, terms.deadline.timeout);
    inbox.listensTo = ({ fn }): boolean => fn === event;
    return this.run(inbox, terms, this.prepare(terms));
  }

  private async *clientMessages({ fn, id }: Message, input: Messages, final?: boolean): Outgoings {
    for await (const message of markLast(input, final)) {
      yield this.outgoing({ kind: 'stream', from: 'client', fn, id, ...message });
    }
    yield this.outgoing({ kind: 'request', from: 'client', fn, id, signal: 'end' });
  }

  private async sendAll(inbox: Inbox, first: IteratorResult<Encoded>, rest: Outgoings, terms: Terms): Promise<void> {
    const fn = inbox.request?.fn as RpcFunction;
    for (let next = first, sent = 0; !next.done && !inbox.closedAt; next = await rest.next(), sent++) {
      const answer = fn.oneWay ? inbox.take() : undefined;
      if (answer) valuesOf(answer);
      if (inbox.isRefused && next.value.message.kind === 'stream') {
        throw new DeviceError({ name: 'stop', text: `it wants no more of ${functionLabel(fn)} after ${sent} sent` });
      }
      terms.deadline.restart();
      await this.write(next.value, terms);
    }
  }

  /** Yields what comes for a stream, and stops it if it is left. While `sending` lasts, silence is no fault. */
  private async *run(inbox: Inbox, { deadline, signal }: Terms, sending?: Promise<void>): AsyncGenerator<Value, void> {
    let isSending = sending !== undefined;
    let isOver = inbox.request?.fn?.oneWay === true;
    const sent = (): void => {
      isSending = false;
      inbox.nudge?.();
    };
    sending?.then(sent, (error: unknown) => inbox.fail(error));
    try {
      if (isOver) await sending;
      for (; !isOver; deadline.restart()) {
        const message = isSending ? this.board.take(inbox) : await this.board.next(inbox, deadline, signal);
        isOver = message !== undefined && endsCall(message);
        if (!message) await inbox.wait(LONGEST_DURATION, signal);
        else if (message.kind === 'error' || message.values !== undefined) yield valuesOf(message);
      }
    } finally {
      this.board.close(inbox);
      if (!isOver && inbox.call && this.connection.link) await this.breakOff(inbox.call.request);
    }
  }

  private async breakOff({ fn, id }: Message): Promise<void> {
    const stop = this.outgoing({ kind: 'request', from: 'client', fn, id, signal: 'stop' });
    await this.write(stop, this.terms({ timeout: STOP_WAIT_MS })).catch((error: unknown) => {
      // A device that has gone sends no more anyway.
      if (!(error instanceof RpccError) || error.code !== 'connection') throw error;
    });
  }
}
