import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Link } from '../model/link.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import type { Warn } from '../syntax/read-source.ts';
import { count, messageOf } from '../text/wording.ts';
import { unlessAborted } from '../transports/wait.ts';
import { annotate } from '../wire/annotate.ts';
import { ByteQueue } from '../wire/byte-queue.ts';
import { OpenCalls } from '../wire/open-calls.ts';
import type { MockObserver } from './behaviour.ts';
import type { Device } from './device.ts';

interface LinkServerOptions {
  readonly device: Device;
  readonly protocol: StreamProtocol;
  /** Where the transport has packets, each is one message. */
  readonly packetsDelimit: boolean;
  readonly warn: Warn;
  readonly observer?: MockObserver | undefined;
  readonly tap?: ((from: Message['from'], bytes: Uint8Array) => void) | undefined;
  /** Gives the bytes, if any, to send before the next message. */
  readonly noise?: (() => Uint8Array | undefined) | undefined;
  /** Clients come and go on this link unseen, as on a serial line, and may leave half a request behind. */
  readonly isShared?: boolean;
}

interface RunningCall {
  readonly request: Message;
  readonly messages: PassThrough;
  readonly stop: AbortController;
}

/** On a shared line, a part of a request is given up after this many milliseconds of silence. */
const ABANDONED_AFTER_MS = 500;
/** It is given up after this many already, if what comes then is a whole request. */
const SUPERSEDED_AFTER_MS = 30;
/** So many of the last bytes are then searched for a whole request. */
const LONGEST_RESCUE = 4096;

async function* valuesIn(messages: AsyncIterable<Message>): AsyncGenerator<Value> {
  for await (const { values } of messages) yield values ?? null;
}

/** Plays the device on one link, until that closes. */
export function serveLink(link: Link, options: LinkServerOptions): void {
  new LinkServer(link, options).start();
}

class LinkServer {
  private readonly link: Link;
  private readonly options: LinkServerOptions;
  private readonly queue = new ByteQueue();
  private readonly conversation = new OpenCalls();
  private readonly running = new Set<RunningCall>();
  private isListening = true;
  private isOpen = true;
  private handshakeStep = 0;
  private lastHeard = 0;
  private silence: NodeJS.Timeout | undefined;
  private lastReply: Promise<void> = Promise.resolve();

  constructor(link: Link, options: LinkServerOptions) {
    this.link = link;
    this.options = options;
  }

  start(): void {
    this.link.read({
      data: (chunk) => {
        if (!this.isListening) return;
        this.options.tap?.('client', chunk);
        this.receive(chunk);
      },
      // A client that goes is no fault of the device's.
      closed: () => {
        this.isOpen = false;
        clearTimeout(this.silence);
        for (const call of this.running) this.abort(call);
      },
    });
    this.continueHandshake();
  }

  private continueHandshake(): void {
    const steps = this.options.protocol.handshake ?? [];
    for (let step = steps[this.handshakeStep]; step?.from === 'device'; step = steps[++this.handshakeStep]) {
      this.send({ kind: 'reply', from: 'device', fn: this.conversation.last?.fn, signal: step.signal });
    }
  }

  private receive(chunk: Uint8Array): void {
    const { queue } = this;
    const { packetsDelimit, isShared } = this.options;
    const delimited = packetsDelimit && this.link.packets;
    if (delimited && chunk.length === 0) this.takeEmptyRequest(true);
    clearTimeout(this.silence);
    if (isShared && queue.length > 0 && this.startsAfresh(chunk)) this.abandon(queue.takeAll().length);
    this.lastHeard = performance.now();
    queue.push(chunk);
    this.readRequests(delimited);
    if (isShared && queue.length > 0) this.silence = setTimeout(() => this.giveUpWaiting(), ABANDONED_AFTER_MS);
  }

  private startsAfresh(chunk: Uint8Array): boolean {
    if (performance.now() - this.lastHeard < SUPERSEDED_AFTER_MS) return false;
    const { conversation } = this;
    const reading = this.options.protocol.read(chunk, 0, chunk.length, { from: 'client', conversation });
    return reading.status === 'message' && reading.end === chunk.length;
  }

  /** The half request may have swallowed a whole one, which is still answered. */
  private giveUpWaiting(): void {
    const { queue, conversation } = this;
    const { bytes, start, end } = queue;
    const startsRequest = (at: number): boolean =>
      this.options.protocol.read(bytes, at, end, { from: 'client', conversation, terse: true }).status === 'message';
    let next = Math.max(start + 1, end - LONGEST_RESCUE);
    while (next < end && !startsRequest(next)) next++;
    this.abandon(queue.takeUntil(next).length);
    this.receive(new Uint8Array());
  }

  private abandon(length: number): void {
    const message = `the mock dropped ${count(length, 'byte')} of a request that was never finished`;
    this.options.warn({ severity: 'warning', message });
  }

  private readRequests(delimited: boolean): void {
    const { queue, conversation } = this;
    const { protocol, observer } = this.options;
    while (queue.length > 0) {
      const { bytes, start, end } = queue;
      const reading = protocol.read(bytes, start, end, { from: 'client', conversation, delimited });
      if (reading.status === 'message') {
        const frame = queue.takeUntil(reading.end);
        observer?.message?.(annotate(protocol, reading.message, frame, conversation));
        for (const message of [reading.message, ...(reading.more ?? [])]) this.handle(message);
        continue;
      }
      const refusal = reading.status === 'incomplete' ? reading : protocol.refuseUnknown?.(bytes, start, end);
      if (refusal?.status === 'incomplete' && !delimited) return;
      if (refusal?.status === 'message') {
        queue.takeUntil(refusal.end);
        observer?.call?.({ answer: refusal.message });
        this.lastReply = this.lastReply.then(() => void this.send(refusal.message));
        if (protocol.oneCallPerConnection) this.hangUp();
      } else if (reading.status === 'damaged' && (reading.certain || reading.fn)) {
        this.options.warn({
          severity: 'warning',
          message: `the mock dropped a malformed request: ${reading.error.shift(-start).message}`,
        });
        queue.takeUntil(Math.min(end, reading.end));
        if (protocol.oneCallPerConnection) this.hangUp();
      } else {
        queue.takeUntil(delimited ? end : (reading.status === 'noise' && reading.end) || start + 1);
      }
    }
  }

  /** A request may have no bytes, when the handshake has said all or a packet is empty. */
  private takeEmptyRequest(delimited = false): void {
    const reading = this.options.protocol.read(new Uint8Array(), 0, 0, {
      from: 'client',
      conversation: this.conversation,
      delimited,
    });
    if (reading.status === 'message') this.handle(reading.message);
  }

  /** Reads no more, and closes once the answers that are due have gone. */
  private hangUp(): void {
    this.isListening = false;
    this.queue.takeAll();
    this.lastReply = this.lastReply.then(() => this.close());
  }

  private close(): Promise<void> {
    this.isOpen = false;
    return this.link.close().catch(() => {});
  }

  private handle(message: Message): void {
    const { fn, id, signal, kind } = message;
    this.conversation.note(message);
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
    this.conversation.forget(call.request);
    if (this.options.protocol.oneCallPerConnection) await this.close();
  }

  private abort(call: RunningCall): void {
    call.stop.abort();
    call.messages.end();
    this.running.delete(call);
  }

  /** Returns whether the link has room for more. */
  private send(message: Message): boolean {
    const { protocol, observer, noise, tap } = this.options;
    try {
      const bytes = protocol.encode(message);
      if (bytes) observer?.message?.(annotate(protocol, message, bytes, this.conversation));
      this.conversation.note(message);
      if (!bytes || !this.isOpen) return true;
      const junk = noise?.();
      for (const part of junk ? [junk, bytes] : [bytes]) tap?.('device', part);
      if (junk) this.link.write(junk);
      return this.link.write(bytes);
    } catch (error) {
      this.options.warn({ severity: 'warning', message: `the mock cannot send its answer: ${messageOf(error)}` });
      return true;
    }
  }
}
