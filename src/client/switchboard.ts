import type { ClientObserver } from '../model/client.ts';
import type { RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { annotate } from '../wire/annotate.ts';
import { OpenCalls } from '../wire/open-calls.ts';
import type { Deadline } from './deadline.ts';
import { Exchange } from './exchange.ts';
import { damageError, lossError, silenceError } from './failures.ts';
import type { Line, LineListener } from './line.ts';
import { type Damage, isNamed, Receiver, type ReceiverOwner } from './receiver.ts';
import { showBytes } from './stray-bytes.ts';

/** Past this many messages that a caller has not taken, the line is read no further. */
const MOST_BACKLOG = 4096;
const MOST_BYTES_KEPT = 1024;

export interface SwitchboardOptions {
  readonly protocol: StreamProtocol;
  readonly observer: ClientObserver;
  readonly echo: boolean;
  /** Where the transport has packets, each is one message. */
  readonly packetsDelimit: boolean;
}

/** Hands each of the device's messages to the open call that it belongs to. */
export class Switchboard implements LineListener, ReceiverOwner {
  conversation = new OpenCalls();
  private readonly line: Line;
  private readonly options: SwitchboardOptions;
  private readonly receiver: Receiver;
  private exchanges: Exchange[] = [];
  /** What has come since the last message or request, for the report of a time-out. */
  private heard: Uint8Array[] = [];
  private heardLength = 0;
  /** The device has answered on this connection, so the speed and the protocol are right. */
  private hasAnswered = false;

  constructor(line: Line, options: SwitchboardOptions) {
    this.line = line;
    this.options = options;
    this.receiver = new Receiver(this, options);
    line.listener = this;
  }

  open(request: Message | undefined): Exchange {
    const exchange = new Exchange(request);
    this.exchanges.push(exchange);
    return exchange;
  }

  close(exchange: Exchange): void {
    exchange.isClosed = true;
    this.exchanges = this.exchanges.filter((open) => open !== exchange);
    if (exchange.request) this.conversation.forget(exchange.request);
    if (exchange.backlog > 0) this.line.resume();
  }

  /** Takes note of bytes that are about to be written. */
  announce(message: Message | undefined, bytes: Uint8Array | undefined): void {
    const { observer, protocol } = this.options;
    if (bytes) {
      observer.bytes?.('client', bytes);
      if (message) observer.message?.(annotate(protocol, message, bytes, this.conversation));
      const isAlone = this.exchanges.length === 1 && this.exchanges[0]?.request === message;
      this.receiver.sent(bytes, isAlone);
      if (isAlone) this.forgetHeard();
    }
    if (message) this.conversation.note(message);
  }

  /** The exchange's next message. Throws if none comes in time. */
  async next(exchange: Exchange, deadline: Deadline, signal: AbortSignal | undefined): Promise<Message> {
    if (exchange.backlog === 1) this.line.resume();
    return (await exchange.next(deadline.remaining, signal)) ?? this.lastChance(exchange, deadline);
  }

  /** Fails all open calls, and starts afresh. */
  end(error: unknown): void {
    for (const exchange of this.exchanges) exchange.fail(error);
    this.exchanges = [];
    this.hasAnswered = false;
    this.conversation = new OpenCalls();
    this.receiver.reset(false);
    this.receiver.answered();
  }

  data(chunk: Uint8Array): void {
    if (this.heardLength < MOST_BYTES_KEPT) this.heard.push(chunk);
    this.heardLength += chunk.length;
    try {
      this.options.observer.bytes?.('device', chunk);
      this.receiver.push(chunk, this.options.packetsDelimit && this.line.packets);
    } catch (error) {
      // An observer failed, such as a recording on a full disk.
      if (this.exchanges.length === 0) throw error;
      this.end(error);
    }
  }

  lost(loss: RpccError): void {
    this.receiver.conclude();
    const wasIdle = this.exchanges.length === 0;
    const error = lossError(loss, this.receiver.pending, this.options.protocol);
    this.receiver.reset(wasIdle);
    this.end(error);
    if (wasIdle) this.options.observer.disconnected?.();
  }

  awaits(sender: Pick<Message, 'fn' | 'id'> & Partial<Message>): boolean {
    return this.exchangeOf(sender) !== undefined;
  }

  deliver(message: Message, bytes: Uint8Array | undefined): void {
    const { observer, protocol } = this.options;
    if (bytes) observer.message?.(annotate(protocol, message, bytes, this.conversation));
    const exchange = this.exchangeOf(message);
    this.conversation.note(message);
    this.forgetHeard();
    if (message.log !== undefined) observer.text?.(message.log);
    else if (!exchange) observer.unsolicited?.(message);
    else if (message.kind === 'stream' && message.signal === 'stop' && exchange.request) exchange.isRefused = true;
    else this.hand(exchange, message);
  }

  passOver(message: Message, bytes: Uint8Array): void {
    const { observer, protocol } = this.options;
    observer.message?.(annotate(protocol, message, bytes, this.conversation));
    observer.unsolicited?.(message);
  }

  damaged(damage: Damage, sure: boolean): void {
    const exchange = this.exchangeOf(damage);
    if (exchange && sure && isNamed(damage)) {
      this.receiver.reset(false);
      exchange.fail(damageError(exchange.request, damage));
      return;
    }
    if (exchange) exchange.damage ??= damage;
    if (sure) {
      this.options.observer.warning?.(`skipped a damaged frame, ${damage.error.message}: ${showBytes(damage.bytes)}`);
    }
  }

  private hand(exchange: Exchange, message: Message): void {
    exchange.damage = undefined;
    this.hasAnswered ||= message.signal === undefined;
    exchange.push(message);
    if (exchange.backlog === MOST_BACKLOG) this.line.pause();
    if (this.exchanges.length === 1 && message.kind !== 'stream') this.receiver.answered();
  }

  private exchangeOf(sender: Pick<Message, 'fn' | 'id'> & Partial<Message>): Exchange | undefined {
    if (sender.log !== undefined || this.exchanges.length === 0) return undefined;
    const request = this.conversation.requestOf(sender);
    const own = request && this.exchanges.find((open) => open.request === request);
    const { handshake } = this.options.protocol;
    // Once the request is out, a step of the handshake is no answer to it.
    if (own) return handshake?.some(({ signal }) => signal === sender.signal) ? undefined : own;
    // Until then all belongs to the call: damage too, and a reply that needed no bytes of the request.
    const isHandshake = handshake !== undefined;
    const isGeneralError = sender.kind === 'error' && sender.id === undefined && (!sender.fn || sender.fn.builtIn);
    return this.exchanges.find(({ request: open, takesRepeats }) => {
      if (!open) return true;
      return isHandshake || isGeneralError || ((open.fn?.oneWay || takesRepeats) && open.fn === sender.fn);
    });
  }

  private forgetHeard(): void {
    if (this.heardLength > 0) this.heard = [];
    this.heardLength = 0;
  }

  private async lastChance(exchange: Exchange, deadline: Deadline): Promise<Message> {
    this.receiver.conclude();
    const message = exchange.take();
    if (message) return message;
    const { request, damage } = exchange;
    const { pending } = this.receiver;
    const heard = this.heardLength > pending.length ? Buffer.concat(this.heard) : pending;
    const total = Math.max(this.heardLength, pending.length);
    // The rest of a cut reply must not complete the next one.
    if (this.exchanges.length === 1) this.receiver.reset(false);
    if (damage) throw damageError(request, damage);
    const error = silenceError({ ...this.options, request, deadline, heard, total, hasAnswered: this.hasAnswered });
    const others = await this.line.otherReaders();
    if (others) error.hint = `${others}\n${error.hint}`;
    throw error;
  }
}
