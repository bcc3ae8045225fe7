import type { ClientObserver } from '../model/client.ts';
import type { Conversation, Message } from '../model/message.ts';
import type { Reading, StreamProtocol } from '../model/protocol.ts';
import { ByteQueue } from '../wire/byte-queue.ts';
import { Doubts, HEAD_LENGTH } from './doubts.ts';
import { Echoes } from './echoes.ts';
import { looksLikeText, StrayBytes, showBytes } from './stray-bytes.ts';

/** How long the start of a message may stand still before it is doubted. */
const PATIENCE_MS = 150;
/** How far a doubted start is searched past. */
const SEARCH_WINDOW = 16_384;
const TAKEN_FOR_REPLY = 'the line has echoed before, and this reply is a copy of the request; --echo drops such copies';

type Found = Extract<Reading, { status: 'message' }>;
type Sender = Pick<Message, 'fn' | 'id'>;

export const isNamed = ({ fn, id }: Sender): boolean => fn !== undefined || id !== undefined;

export interface Damage extends Sender {
  readonly error: Extract<Reading, { status: 'damaged' }>['error'];
  readonly bytes: Uint8Array;
}

export interface ReceiverOwner {
  readonly conversation: Conversation;
  /** Whether an open call waits for a message with this function or id. */
  awaits(sender: Sender): boolean;
  deliver(message: Message, bytes: Uint8Array | undefined): void;
  /** For a message that turned out to answer no open call. */
  passOver(message: Message, bytes: Uint8Array): void;
  /** `sure` once it is clear that this was a message, and not noise in front of one. */
  damaged(damage: Damage, sure: boolean): void;
}

interface ReceiverOptions {
  readonly protocol: StreamProtocol;
  readonly observer: ClientObserver;
  readonly echo: boolean;
}

/** Finds the device's messages among its text, line noise and the echo of our own bytes. */
export class Receiver {
  private readonly owner: ReceiverOwner;
  private readonly options: ReceiverOptions;
  private readonly strays: StrayBytes;
  private readonly echoes = new Echoes();
  private readonly doubts = new Doubts();
  private queue = new ByteQueue();
  /** Positions count all bytes since the last reset. No answer starts before this one. */
  private askedAt = 0;
  /** A damaged message, unless more bytes show that it was noise. */
  private suspect: { readonly damage: Damage; readonly end: number; readonly parts: Uint8Array[] } | undefined;
  /** An error about some other call. It is the answer only if no other follows it. */
  private foreign: { readonly message: Message; readonly bytes: Uint8Array } | undefined;
  /** Queued bytes before this position have been shown as text already. */
  private shownUntil = 0;
  private hasEchoed = false;
  private timer: NodeJS.Timeout | undefined;
  private stuckAt = -1;
  private lastHeard = 0;

  constructor(owner: ReceiverOwner, options: ReceiverOptions) {
    this.owner = owner;
    this.options = options;
    this.strays = new StrayBytes(options.observer);
  }

  /** The bytes that may be the start of a message. */
  get pending(): Uint8Array {
    return this.queue.queued;
  }

  /** `isAlone`: no other call is open, so what came until now answers nothing. */
  sent(bytes: Uint8Array, isAlone: boolean): void {
    // After a handshake nothing frames a reply, and one may well begin with the very bytes that were sent.
    if (this.options.echo || !this.options.protocol.handshake) this.echoes.expect(bytes);
    if (!isAlone) return;
    if (this.queue.length > 0 && Date.now() - this.lastHeard > PATIENCE_MS) this.skipTo(this.queue.end);
    this.askedAt = this.queue.position + this.queue.length;
    this.doubts.clear();
    this.suspect = undefined;
    this.dismissForeign();
  }

  /** Every request has its answer, so no echo is due. */
  answered(): void {
    this.echoes.clear();
  }

  /** `whole`: the transport vouches that the chunk is exactly one message. */
  push(chunk: Uint8Array, whole: boolean): void {
    // A protobuf message whose fields are all zero is a packet of no bytes.
    const empty = whole && chunk.length === 0 ? this.read(chunk, 0, 0, true) : undefined;
    if (empty?.status === 'message') this.owner.deliver(empty.message, chunk);
    this.queue.push(chunk);
    this.drain(whole);
  }

  /** Gives up on what is pending. With `report`, it is shown as stray bytes. */
  reset(report: boolean): void {
    // The end of a text is always pending, as it could be the start of a message.
    if (report || this.strays.isHolding) this.skipTo(this.queue.end);
    this.strays.flush();
    this.dismissForeign();
    clearTimeout(this.timer);
    this.timer = undefined;
    this.queue = new ByteQueue();
    this.askedAt = 0;
    this.shownUntil = 0;
    this.suspect = undefined;
    this.doubts.clear();
  }

  /** Settles what could have gone either way. `isQuiet`: no more bytes are coming for now. */
  conclude(isQuiet = true): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    while (this.searchPastHead(isQuiet) || this.searchDoubts());
    const { suspect, foreign, queue } = this;
    this.foreign = undefined;
    if (foreign) this.owner.deliver(foreign.message, foreign.bytes);
    if (suspect?.end === queue.origin + queue.end) {
      const skipped = Buffer.concat(suspect.parts);
      this.suspect = undefined;
      this.strays.retract(skipped.length);
      this.owner.damaged({ ...suspect.damage, bytes: Buffer.concat([skipped, queue.takeAll()]) }, true);
    } else if (this.strays.isEndedBy(queue.queued) && !this.headFunction()) {
      this.strays.add(queue.queued);
      this.shownUntil = queue.origin + queue.end;
    }
    this.strays.flush();
  }

  private read(bytes: Uint8Array, start: number, end: number, delimited = false): Reading {
    const { conversation } = this.owner;
    return this.options.protocol.read(bytes, start, end, { from: 'device', conversation, delimited });
  }

  private drain(whole: boolean): void {
    let isTidy = true;
    while (this.queue.length > 0) {
      const { bytes, start, end } = this.queue;
      const reading = this.read(bytes, start, end, whole);
      const echo = this.echoes.match(this.queue);
      if (echo && (this.options.echo || !this.isAwaited(reading))) {
        if (echo.length > this.queue.length && !whole) break;
        this.dropEcho(echo);
      } else if (reading.status === 'message' && !this.isTooEarly(reading.message)) {
        if (!whole && reading.end < end && this.skipCutReply(reading)) continue;
        if (echo && this.hasEchoed) this.options.observer.warning?.(TAKEN_FOR_REPLY);
        this.accept(reading);
        isTidy = !this.doubts.isUrgent && this.foreign === undefined;
      } else if (reading.status === 'incomplete' && !whole) {
        break;
      } else {
        this.refuse(reading, whole);
        isTidy = false;
      }
    }
    if (!isTidy || this.queue.length > 0) this.watch();
  }

  /** Concludes once the line is quiet, or once the same start has blocked it, or a doubt has stood, for as long. */
  private watch(): void {
    this.lastHeard = Date.now();
    if (this.timer && (this.stuckAt === this.queue.position || this.doubts.isUrgent)) return;
    this.stuckAt = this.queue.position;
    this.arm();
  }

  private arm(): void {
    if (this.timer) this.timer.refresh();
    else this.timer = setTimeout(() => this.losePatience(), PATIENCE_MS).unref();
  }

  private losePatience(): void {
    const isQuiet = Date.now() - this.lastHeard > PATIENCE_MS / 2;
    this.conclude(isQuiet);
    if (!isQuiet && this.queue.length > 0) this.arm();
  }

  private isAwaited(reading: Reading): reading is Found {
    return reading.status === 'message' && this.owner.awaits(reading.message);
  }

  private isTooEarly(message: Message): boolean {
    return this.queue.position < this.askedAt && message.kind === 'reply' && this.owner.awaits(message);
  }

  private dropEcho(echo: Uint8Array): void {
    this.strays.flush();
    this.queue.takeUntil(Math.min(this.queue.end, this.queue.start + echo.length));
    this.echoes.settle(echo);
    this.hasEchoed = true;
  }

  private accept({ message, end, more = [] }: Found): void {
    this.confirmSuspect();
    const bytes = this.queue.takeUntil(end);
    const isUnasked = message.log === undefined && !this.owner.awaits(message);
    if (isUnasked) this.doubts.addMessage(bytes, message.kind === 'reply' || this.strays.isHolding);
    else this.doubts.clear();
    this.strays.flush();
    const isAnswer = !isUnasked && message.log === undefined;
    if (isAnswer) {
      this.suspect = undefined;
      this.dismissForeign();
    }
    if (isAnswer && message.isForeign && this.owner.conversation.oldest()) this.foreign = { message, bytes };
    else this.owner.deliver(message, bytes);
    for (const further of more) this.owner.deliver(further, undefined);
  }

  /** A good frame right behind one with a wrong checksum shows that it was a frame. */
  private confirmSuspect(): void {
    const { suspect } = this;
    if (!suspect || suspect.end !== this.queue.position || isNamed(suspect.damage)) return;
    const bytes = Buffer.concat(suspect.parts);
    this.suspect = undefined;
    this.strays.retract(bytes.length);
    this.owner.damaged({ ...suspect.damage, bytes }, true);
  }

  private dismissForeign(): void {
    if (this.foreign) this.owner.passOver(this.foreign.message, this.foreign.bytes);
    this.foreign = undefined;
  }

  /** A reply that was cut off is filled up by the start of a whole one, whose rest then means nothing. */
  private skipCutReply(first: Found): boolean {
    const { bytes, start, end, length } = this.queue;
    const { callId, crc, handshake } = this.options.protocol;
    if (first.message.kind !== 'reply' || callId || crc || handshake || length > SEARCH_WINDOW) return false;
    if (!this.owner.awaits(first.message)) return false;
    const next = this.read(bytes, first.end, end);
    if (next.status === 'message' || (next.status === 'incomplete' && next.fn)) return false;
    if (looksLikeText(bytes.subarray(first.end, end)) || bytes[end - 1] === 0x0a) return false;
    for (let at = start + 1; at < first.end; at++) {
      // Where no header marks a reply, one could be read anywhere.
      if (at + HEAD_LENGTH > end || bytes.compare(bytes, start, start + HEAD_LENGTH, at, at + HEAD_LENGTH)) continue;
      const second = this.read(bytes, at, end);
      if (!this.isAwaited(second) || second.end !== end) continue;
      this.strays.flush();
      const cut = showBytes(this.queue.takeUntil(at));
      this.options.observer.warning?.(`two replies overlap; took the later one, and skipped as cut off: ${cut}`);
      return true;
    }
    return false;
  }

  private refuse(reading: Reading, whole: boolean): void {
    const { bytes, start, end, origin } = this.queue;
    const isFaulty = reading.status === 'damaged' || (reading.status === 'incomplete' && reading.error);
    if (!isFaulty || !reading.error) {
      this.skipTo(whole ? end : (reading.status === 'noise' && reading.end) || start + 1);
      return;
    }
    const { id, end: last = end, claimedEnd = last, certain = false } = reading.status === 'damaged' ? reading : {};
    const damage = { fn: reading.fn, id, error: reading.error.shift(-start), bytes: bytes.subarray(start, last) };
    if (certain || whole) {
      this.strays.flush();
      this.queue.takeUntil(whole ? end : last);
      this.owner.damaged(damage, true);
      return;
    }
    // A wrong checksum names no call, so it counts only where a frame was due to start.
    const isDue = this.options.protocol.crc !== undefined && !this.strays.isHolding;
    if ((isNamed(damage) || isDue) && this.queue.position >= this.askedAt && this.owner.awaits(damage)) {
      const isNew = !this.suspect || this.suspect.end <= this.queue.position;
      if (isNew) this.suspect = { damage, end: origin + claimedEnd, parts: [] };
      if (claimedEnd === last && isNamed(damage)) this.owner.damaged(damage, false);
    }
    this.skipTo(start + 1);
  }

  private skipTo(end: number): void {
    const { position } = this.queue;
    const skipped = this.queue.takeUntil(end);
    this.strays.add(position < this.shownUntil ? skipped.subarray(this.shownUntil - position) : skipped);
    if (this.suspect && position < this.suspect.end) this.suspect.parts.push(skipped);
    this.doubts.addStrays(skipped);
  }

  /** The function of the message that the pending bytes seem to start. */
  private headFunction(): Sender['fn'] {
    const { bytes, start, end, length } = this.queue;
    const head = length > 0 ? this.read(bytes, start, end) : undefined;
    return head?.status === 'incomplete' ? head.fn : undefined;
  }

  /** Looks for an awaited message behind bytes that only seem to start one. */
  private searchPastHead(isQuiet: boolean): boolean {
    const { bytes, start, end, length } = this.queue;
    if (length === 0 || length > SEARCH_WINDOW) return false;
    const fn = this.headFunction();
    const isStale = this.queue.position < this.askedAt;
    // A slow reply may hold what looks like another, so nothing that could be its start is passed over.
    if (fn && !isStale && this.owner.awaits({ fn })) return false;
    const { callId, crc } = this.options.protocol;
    const isHarmless = isStale || fn !== undefined || callId !== undefined || crc !== undefined;
    for (let at = Math.max(start + 1, this.askedAt - this.queue.origin); at < end; at++) {
      const followsText = bytes[at - 1] === 0x0a && looksLikeText(bytes.subarray(start, at));
      if (!isHarmless && !followsText) continue;
      const reading = this.read(bytes, at, end);
      if (!this.isAwaited(reading)) continue;
      // A long message on a slow line may hold the likeness of a reply, but hardly a further message behind that.
      if (!isQuiet && fn && !isStale && !this.isFollowed(reading.end)) continue;
      this.skipTo(at);
      this.drain(false);
      return true;
    }
    return false;
  }

  /** Whether a whole message or a line of text starts here. */
  private isFollowed(at: number): boolean {
    const { bytes, end } = this.queue;
    const line = bytes.subarray(at, at + bytes.subarray(at, end).indexOf(0x0a) + 1);
    return at < end && (looksLikeText(line) || this.read(bytes, at, end).status === 'message');
  }

  /** Reads again from an awaited message that an unasked one has hidden. */
  private searchDoubts(): boolean {
    const found = this.doubts.search(this.pending, {
      read: (bytes, start, end) => this.read(bytes, start, end),
      isAwaited: (reading): reading is Found => this.isAwaited(reading),
    });
    if (!found) return false;
    this.strays.retract(this.doubts.trailing);
    this.queue.takeAll();
    this.reset(false);
    this.strays.add(found.noise);
    this.push(found.rest, false);
    return true;
  }
}
