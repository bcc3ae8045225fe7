import type { Finding, Frame, Stray } from '../conversation/finding.ts';
import { Follower } from '../conversation/follower.ts';
import { isNamed } from '../conversation/guesses.ts';
import { type Call, OVERTAKEN_AFTER_MS } from '../conversation/ledger.ts';
import { elapsed, now } from '../model/chunk.ts';
import type { ClientObserver } from '../model/client.ts';
import type { RpccError } from '../model/errors.ts';
import { asListed, endsCall, type Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { annotate } from '../wire/annotate.ts';
import type { Connection, ConnectionListener } from './connection.ts';
import type { Deadline } from './deadline.ts';
import { damageError, lossError, silenceError } from './failures.ts';
import { Inbox } from './inbox.ts';
import { Patience } from './patience.ts';
import { Remarks } from './remarks.ts';

export interface SwitchboardOptions {
  readonly protocol: StreamProtocol;
  readonly observer: ClientObserver;
  readonly echo: boolean;
}

/** Hands what the ledger has ruled on to the callers' inboxes. */
export class Switchboard implements ConnectionListener {
  follower: Follower;
  readonly remarks: Remarks;
  private readonly connection: Connection;
  private readonly options: SwitchboardOptions;
  private readonly inboxes = new Set<Inbox>();
  private patience = new Patience();
  /** The connection is not read until this inbox has room again. */
  private blocker: Inbox | undefined;

  constructor(connection: Connection, options: SwitchboardOptions) {
    this.connection = connection;
    this.options = options;
    this.remarks = new Remarks(options.observer);
    this.follower = this.follow();
    connection.listener = this;
  }

  open(request: Message | undefined, timeout: number): Inbox {
    const inbox = new Inbox(request, timeout);
    this.inboxes.add(inbox);
    if (this.blocker) this.block(undefined);
    return inbox;
  }

  /** A call that has not had its last message is owed from here on. */
  close(inbox: Inbox): void {
    inbox.closedAt = Date.now();
    if (inbox.call) inbox.call.isOwed = true;
    if (inbox.lost > 0) this.remarks.loss(inbox);
    if (this.blocker === inbox) this.block(undefined);
    this.inboxes.delete(inbox);
  }

  /** Takes note of bytes that are about to be written. A request that begins a call names its inbox. */
  announce(message: Message | undefined, bytes: Uint8Array | undefined, inbox?: Inbox): void {
    const { observer, protocol } = this.options;
    const time = now();
    this.follower.advance(time);
    if (bytes) observer.bytes?.({ from: 'client', bytes, time, packet: this.connection.link?.packets });
    if (bytes && message) observer.message?.(annotate(protocol, message, bytes, this.follower.ledger));
    if (inbox) this.patience.sent(inbox, this.follower.ledger.isEmpty);
    const call = this.follower.note('client', message, bytes, time);
    if (inbox) this.remarks.forgetHeard();
    if (inbox) inbox.call = call;
    if (inbox && call) call.owner = inbox;
  }

  /** Waits a bounded time for what is owed and could be taken for the inbox's. Returns whether a stream may run on. */
  async awaitOwed(inbox: Inbox, signal: AbortSignal | undefined): Promise<boolean> {
    const isStream = inbox.request?.fn?.deviceStreams;
    const limit = isStream ? Date.now() + Math.max(inbox.grace, OVERTAKEN_AFTER_MS) : Infinity;
    // A device that is stuck in an earlier call has not read the stop.
    const blocksStop = ({ request, place }: Call): boolean =>
      !request.fn?.deviceStreams && place.offset > this.patience.answeredUpTo;
    for (const { ledger, finders } = this.follower; !inbox.take(); ) {
      const calls = ledger.mistakable(inbox.request ?? {});
      const until = Math.max(0, ...calls.map((call) => this.patience.forOwed(call, finders[0])));
      const left = Math.min(until, limit) - Date.now();
      if (left <= 0) return !!isStream && calls.length > 0 && (until > limit || ledger.some(blocksStop));
      await inbox.wait(left, signal);
    }
    return false;
  }

  /** The inbox's next message. Throws if none comes in time. */
  async next(inbox: Inbox, deadline: Deadline, signal: AbortSignal | undefined): Promise<Message> {
    signal?.throwIfAborted();
    for (let isLastLook = false; ; ) {
      const message = this.take(inbox);
      if (message) return message;
      const left = inbox.candidate ? this.patience.forBetter(inbox) - Date.now() : deadline.left;
      if (left <= 0 && inbox.candidate) this.accept(inbox, inbox.candidate);
      else if (left <= 0 && isLastLook) throw await this.silence(inbox, deadline);
      // Bytes may wait unread behind this timer, or a frame for the pause that decides on it.
      else await inbox.wait(left <= 0 ? 2 + elapsed(now(), this.follower.due) : left, signal);
      isLastLook = left <= 0;
    }
  }

  take(inbox: Inbox): Message | undefined {
    if (inbox.level < 0.5 && this.blocker === inbox) this.block(undefined);
    if (inbox.level < 0.5 && inbox.lost > 0) this.remarks.loss(inbox);
    return inbox.take();
  }

  /** Fails all open calls, and starts afresh. What is pending was cut by the end, so only its text is shown. */
  end(error: unknown): void {
    this.remarks.isMuted = true;
    this.follower.end();
    this.remarks.isMuted = this.remarks.hasAnswered = false;
    for (const inbox of this.inboxes) inbox.fail(error);
    this.inboxes.clear();
    [this.follower, this.patience, this.blocker] = [this.follow(), new Patience(), undefined];
  }

  data(bytes: Uint8Array): void {
    const chunk = { from: 'device', bytes, time: now(), packet: this.connection.link?.packets } as const;
    try {
      this.options.observer.bytes?.(chunk);
      this.follower.push(chunk);
    } catch (error) {
      // An observer failed, such as a recording on a full disk.
      if (this.inboxes.size === 0) throw error;
      for (const inbox of this.inboxes) inbox.fail(error);
    }
  }

  lost(loss: RpccError): void {
    const wasIdle = this.inboxes.size === 0;
    this.follower.advance(Infinity);
    for (const inbox of this.inboxes) if (inbox.candidate) this.accept(inbox, inbox.candidate);
    this.end(lossError(loss, this.follower.pending, this.options.protocol));
    if (wasIdle) this.options.observer.disconnected?.();
  }

  private follow(): Follower {
    const { protocol, echo, observer } = this.options;
    const isTraced = (): boolean => observer.message !== undefined;
    return new Follower({ protocol, echo, isLive: true, annotate: isTraced, emit: (finding) => this.route(finding) });
  }

  private route(finding: Finding): void {
    const { message, call, verdict } = finding;
    const sender = finding.message ?? finding.damage;
    const isKnown = sender && (message || isNamed(sender));
    if (message && finding.annotation)
      this.options.observer.message?.({ ...finding.annotation, message: asListed(message) });
    this.patience.heard(finding);
    const owner = (verdict !== 'unasked' && call?.owner) as Inbox | undefined;
    const inbox = owner || (isKnown ? [...this.inboxes].find(({ listensTo }) => listensTo?.(sender)) : undefined);
    if (!inbox || verdict === 'event' || verdict === 'late') this.remarks.passOver(finding);
    if (verdict === 'late') for (const waiting of this.inboxes) waiting.nudge?.();
    else if (inbox && message) this.hand(inbox, finding);
    else if (inbox) this.handDamage(inbox, finding as Stray);
    // A frame with a wrong checksum names no call, and may have been the reply to any.
    else if (sender && !isKnown) for (const open of this.inboxes) open.damaged ??= finding as Stray;
  }

  private hand(inbox: Inbox, frame: Frame): void {
    const { message, call, place, verdict } = frame;
    this.remarks.answered(inbox, frame, this.options.protocol.namesFunction);
    inbox.candidate = inbox.damaged = undefined;
    inbox.latency ??= elapsed(call?.place.time, place.time);
    // Where the sender can be held up without loss, and no other call suffers by it, that is better than a loss.
    if (inbox.level >= 1 && this.connection.endpoint.holdsSender && this.inboxes.size === 1) this.block(inbox);
    if (message.kind === 'stream' && message.signal === 'stop' && inbox.request) inbox.isRefused = true;
    else if (verdict === 'doubtful') inbox.candidate = frame;
    else if (inbox.level < 1 || this.blocker || endsCall(message)) inbox.push(message, place.length);
    else inbox.lost++;
    inbox.nudge?.();
  }

  private handDamage(inbox: Inbox, stray: Stray): void {
    if (stray.damage?.extent === 'cut') inbox.damaged ??= stray;
    else if (stray.verdict === 'answer' || !stray.call) this.accept(inbox, stray);
    else if (inbox.candidate?.message) this.remarks.passOver(stray);
    else inbox.candidate = stray;
    inbox.nudge?.();
  }

  private accept(inbox: Inbox, finding: Finding): void {
    inbox.candidate = undefined;
    if (finding.call?.doubt === 'rival') this.remarks.doubt(inbox);
    if (finding.message) inbox.push(finding.message, 0);
    else inbox.fail(damageError(inbox.request, finding));
  }

  private block(blocker: Inbox | undefined): void {
    this.blocker = blocker;
    this.connection.link?.[blocker ? 'pause' : 'resume']();
  }

  private async silence({ request, damaged }: Inbox, deadline: Deadline): Promise<RpccError> {
    if (damaged && damaged.damage?.extent !== 'cut') return damageError(request, damaged);
    const { endpoint, link } = this.connection;
    const heard = this.remarks.heard(damaged?.bytes, this.follower.pending);
    return silenceError({ ...this.options, ...heard, request, deadline, endpoint }, await link?.otherReaders?.());
  }
}
