import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Finding } from '../conversation/finding.ts';
import { Follower } from '../conversation/follower.ts';
import { type Chunk, now } from '../model/chunk.ts';
import type { Link } from '../model/link.ts';
import type { Message, Side } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import type { Warn } from '../syntax/read-source.ts';
import { count, messageOf } from '../text/wording.ts';
import { unlessAborted } from '../transports/wait.ts';
import { annotate } from '../wire/annotate.ts';
import type { MockObserver } from './behaviour.ts';
import type { Device } from './device.ts';

interface LinkServerOptions {
  readonly device: Device;
  readonly protocol: StreamProtocol;
  readonly warn: Warn;
  readonly observer?: MockObserver | undefined;
  /** Clients come and go on this link unseen, as on a serial port, and may leave half a request behind. */
  readonly isShared?: boolean;
  /** Its number in a recording. */
  readonly connection?: number;
  /** Gives the bytes, if any, to send before the next message. */
  readonly noise?: (() => Uint8Array | undefined) | undefined;
}

interface RunningCall {
  readonly request: Message;
  readonly messages: PassThrough;
  readonly stop: AbortController;
}

/** On a shared link, a part of a request is given up after this much silence. */
const GONE_AFTER_MS = 500;

async function* valuesIn(messages: AsyncIterable<Message>): AsyncGenerator<Value> {
  for await (const { values } of messages) yield values ?? null;
}

/** Plays the device on one link, until that closes. */
export class LinkServer {
  isOpen = true;
  private readonly link: Link;
  private readonly options: LinkServerOptions;
  private readonly follower: Follower;
  private readonly running = new Set<RunningCall>();
  private isListening = true;
  private handshakeStep = 0;
  private timer: NodeJS.Timeout | undefined;
  private lastReply: Promise<void> = Promise.resolve();

  constructor(link: Link, options: LinkServerOptions) {
    const { protocol, observer, isShared } = options;
    this.link = link;
    this.options = options;
    const isTraced = (): boolean => observer?.message !== undefined;
    const emit = (finding: Finding): void => this.take(finding);
    this.follower = new Follower({ protocol, annotate: isTraced, isLive: true, refuses: true, emit });
    link.read({
      data: (bytes) => {
        clearTimeout(this.timer);
        if (this.isListening) this.follower.push(this.record('client', bytes));
        if (isShared && this.follower.due) this.timer = setTimeout(() => this.follower.end(), GONE_AFTER_MS);
      },
      // A client that goes is no fault of the device's.
      closed: () => {
        this.isOpen = false;
        clearTimeout(this.timer);
        for (const call of this.running) this.abort(call);
      },
    });
    this.continueHandshake();
  }

  /** Returns whether the link has room for more. */
  send(message: Message): boolean {
    const { protocol, observer, noise } = this.options;
    try {
      const bytes = protocol.encode(message);
      if (bytes) observer?.message?.(annotate(protocol, message, bytes, this.follower.ledger));
      this.follower.note('device', message, bytes);
      if (!bytes || !this.isOpen) return true;
      const junk = noise?.();
      if (junk) this.link.write(this.record('device', junk).bytes);
      return this.link.write(this.record('device', bytes).bytes);
    } catch (error) {
      this.warn(`the mock cannot send its answer: ${messageOf(error)}`);
      return true;
    }
  }

  private warn(message: string): void {
    this.options.warn({ severity: 'warning', message });
  }

  private record(from: Side, bytes: Uint8Array): Chunk {
    const chunk = { from, bytes, time: now(), packet: this.link.packets, connection: this.options.connection };
    this.options.observer?.bytes?.(chunk);
    return chunk;
  }

  private continueHandshake(): void {
    const steps = this.options.protocol.handshake ?? [];
    for (let step = steps[this.handshakeStep]; step?.from === 'device'; step = steps[++this.handshakeStep]) {
      this.send({ kind: 'reply', from: 'device', fn: this.follower.ledger.last?.fn, signal: step.signal });
    }
  }

  private take(finding: Finding): void {
    const { protocol, observer } = this.options;
    const { message } = finding;
    if (!this.isListening) return;
    if (message && message.from === 'client') {
      if (finding.annotation) observer?.message?.({ ...finding.annotation, message });
      this.handle(message);
      return;
    }
    if (message) {
      observer?.call?.({ answer: message });
      this.lastReply = this.lastReply.then(() => void this.send(message));
    } else if (finding.damage?.extent === 'cut') {
      this.warn(`the mock dropped ${count(finding.bytes.length, 'byte')} of a request that was never finished`);
    } else if (finding.damage) {
      this.warn(`the mock dropped a malformed request: ${finding.damage.error.message}`);
    }
    if (protocol.oneCallPerConnection && (message || finding.damage)) this.hangUp();
  }

  /** A request may have no bytes, when the handshake has said all. */
  private takeEmptyRequest(): void {
    const context = { from: 'client', conversation: this.follower.ledger } as const;
    const reading = this.options.protocol.read(new Uint8Array(), 0, 0, context);
    if (reading.status !== 'message') return;
    this.follower.note('client', reading.message, undefined);
    this.handle(reading.message);
  }

  /** Reads no more, and closes once the answers that are due have gone. */
  private hangUp(): void {
    this.isListening = false;
    this.lastReply = this.lastReply.then(() => this.link.close().catch(() => {}));
  }

  private handle(message: Message): void {
    const { fn, id, signal, kind } = message;
    if (signal !== undefined && signal === this.options.protocol.handshake?.[this.handshakeStep]?.signal) {
      this.handshakeStep++;
      this.continueHandshake();
      if (this.handshakeStep === this.options.protocol.handshake?.length) this.takeEmptyRequest();
      return;
    }
    const open = [...this.running].findLast(({ request }) => request.id === id && (request.fn === fn || !fn));
    if (signal === 'stop') {
      if (open) this.abort(open);
    } else if (signal === 'end') {
      open?.messages.end();
    } else if (kind === 'stream' && open && !open.messages.writableEnded) {
      open.messages.write(message);
    } else if (fn) {
      // Starting a stream that runs starts it afresh.
      if (open && fn.deviceStreams) this.abort(open);
      this.begin(fn, message);
    }
  }

  private begin(fn: RpcFunction, request: Message): void {
    const call = { request, messages: new PassThrough({ objectMode: true }), stop: new AbortController() };
    if (request.signal !== 'start') call.messages.end(request);
    this.running.add(call);
    // Without ids, the order of the replies is all that pairs them with their requests.
    const isOrdered = request.id === undefined && !fn.deviceStreams && request.signal !== 'start';
    if (isOrdered) this.lastReply = this.lastReply.then(() => this.answer(fn, call));
    else void this.answer(fn, call);
  }

  private async answer(fn: RpcFunction, call: RunningCall): Promise<void> {
    const { signal } = call.stop;
    for await (const message of this.options.device({ fn, input: valuesIn(call.messages), signal })) {
      if (signal.aborted) break;
      const hasRoom = this.send({ ...message, id: call.request.id });
      if (!hasRoom) await unlessAborted(this.link.drained(), signal).catch(() => {});
      // A stream that never waits must still let the stop frame in.
      else if (message.kind === 'stream') await nextTurn();
    }
    this.running.delete(call);
    if (this.options.protocol.oneCallPerConnection) this.hangUp();
  }

  private abort(call: RunningCall): void {
    call.stop.abort();
    call.messages.end();
    this.running.delete(call);
  }
}
