import { FrameFinder } from '../conversation/finder.ts';
import type { Finding } from '../conversation/finding.ts';
import { Follower } from '../conversation/follower.ts';
import { type Call, OVERTAKEN_AFTER_MS } from '../conversation/ledger.ts';
import { elapsed, now } from '../model/chunk.ts';
import type { Link } from '../model/link.ts';
import { beginsCall, type Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { ByteQueue } from '../wire/byte-queue.ts';

/** How long a silent call holds up other clients while its own is still there, and a stream that was stopped. */
const OPEN_CALL_MS = 10_000;
const STOPPED_STREAM_MS = 300;
const RETRY_MS = 25;

/** One client of a shared link. Positions count the bytes of one direction. */
export class Seat {
  readonly unsent = new ByteQueue();
  readonly waiting: { readonly message: Message | undefined; readonly end: number }[] = [];
  found = 0;
  /** How far it has been given the device's bytes, or was not meant to be. */
  heard = 0;
  /** `ended`: it sends no more, but may still listen. */
  state: 'open' | 'ended' | 'closed' = 'open';
  readonly link: Link;
  readonly finder: FrameFinder;

  constructor(link: Link, protocol: StreamProtocol, { ledger }: Follower) {
    const emit = ({ message, place }: Finding): void => {
      this.found += place.length;
      this.waiting.push({ message, end: this.found });
    };
    this.link = link;
    this.finder = new FrameFinder({ from: 'client' }, ledger, { protocol, annotate: () => false, isLive: true, emit });
  }
}

export interface Outlets {
  toDevice(bytes: Uint8Array, from: Link): void;
  toClient(bytes: Uint8Array, to: Link): void;
  note(message: string): void;
}

/**
 * Keeps apart the calls of clients that share a device. A request waits while another client's call could be mistaken
 * for it, and a reply goes only to who asked. A client that has the device to itself gets every chunk at once.
 */
export class Arbiter {
  private readonly seats = new Set<Seat>();
  private readonly protocol: StreamProtocol;
  private readonly outlets: Outlets;
  private readonly follower: Follower;
  private readonly unrouted = new ByteQueue();
  private readonly heardAt = new WeakMap<Call, number | undefined>();
  /** The calls that may be given another client's late reply. */
  private readonly crossed = new WeakSet<Call>();
  /** Who spoke last, and whether that was a call that the ledger holds. */
  private speaker: { readonly seat: Seat; readonly isCall: boolean } | undefined;
  /** Who sent bytes that the schema lacks. What comes back is as unknown, so only one client at a time may. */
  private unknown: { readonly seat: Seat; readonly time: number; isAnswered: boolean } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(protocol: StreamProtocol, outlets: Outlets) {
    this.protocol = protocol;
    this.outlets = outlets;
    this.follower = new Follower({
      protocol,
      annotate: () => false,
      isLive: true,
      emit: (finding) => this.route(finding),
    });
  }

  seat(link: Link): Seat {
    const seat = new Seat(link, this.protocol, this.follower);
    seat.heard = this.unrouted.position + this.unrouted.length;
    this.seats.add(seat);
    return seat;
  }

  leave(seat: Seat, state: Seat['state']): void {
    seat.state = state;
    seat.finder.run('ended');
    this.proceed();
  }

  fromClient(seat: Seat, bytes: Uint8Array): void {
    const isDirect = seat.unsent.length === 0 && this.isAlone(seat);
    seat.unsent.push(bytes);
    if (isDirect) this.outlets.toDevice(seat.unsent.takeAll(), seat.link);
    seat.finder.push({ from: 'client', bytes, time: now(), packet: seat.link.packets }, 0);
    this.proceed();
  }

  fromDevice(bytes: Uint8Array, packet: boolean): void {
    const { unrouted, seats } = this;
    unrouted.push(bytes);
    if ([...seats].some((seat) => this.isAlone(seat))) this.give(seats, unrouted.queued);
    this.follower.push({ from: 'device', bytes, time: now(), packet });
    this.proceed();
  }

  /** No other client can speak, or is owed anything. */
  private isAlone(seat: Seat): boolean {
    const isIdle = (other: Seat): boolean => other === seat || (other.state !== 'open' && other.waiting.length === 0);
    const isOthers = (call: Call): boolean => (call.owner !== seat && !call.stop) || this.isInDoubt(call);
    return (
      [...this.seats].every(isIdle) && (this.unknown?.seat ?? seat) === seat && !this.follower.ledger.some(isOthers)
    );
  }

  private isInDoubt(call: Call): boolean {
    return this.crossed.has(call) && (call.rivals > 0 || call.doubt === 'rival');
  }

  /** Gives each seat what it has not had of the first bytes that are not routed yet. */
  private give(seats: Iterable<Seat>, bytes: Uint8Array): void {
    const start = this.unrouted.position;
    for (const seat of seats) {
      const isNew = seat.heard < start + bytes.length || bytes.length === 0;
      if (isNew && seat.state !== 'closed')
        this.outlets.toClient(bytes.subarray(Math.max(0, seat.heard - start)), seat.link);
      seat.heard = Math.max(seat.heard, start + bytes.length);
    }
  }

  private route(finding: Finding): void {
    const { unrouted } = this;
    const { length, time } = finding.place;
    if (finding.call) this.heardAt.set(finding.call, time);
    if (length > 0) this.give(this.addressees(finding), unrouted.queued.subarray(0, length));
    unrouted.takeUntil(unrouted.start + length);
  }

  private addressees(finding: Finding): Iterable<Seat> {
    const { message, call } = finding;
    const { speaker, seats, unknown } = this;
    if (finding.verdict === 'doubtful' && call?.doubt === 'rival' && (this.crossed.has(call) || !message?.fn)) {
      this.outlets.note("a reply was not passed on, since it could be the late one to another client's call");
      return [];
    }
    // An endless stream is the same for all who start it.
    if (call) return call.request.fn?.endless && call.request.id === undefined ? seats : [call.owner as Seat];
    if (!message && finding.kind) return finding.kind === 'echo' && speaker ? [speaker.seat] : seats;
    if (unknown && (!message || message.kind === 'error')) {
      unknown.isAnswered = true;
      return [unknown.seat];
    }
    if (!message) return seats;
    if (message.kind === 'event' || (message.kind === 'stream' && message.id === undefined)) return seats;
    return speaker && !speaker.isCall ? [speaker.seat] : [];
  }

  /** Passes on what need wait no longer. */
  private proceed(): void {
    const time = now();
    const { seats, follower } = this;
    follower.advance(time);
    const { unknown } = this;
    const isOver = unknown?.isAnswered ? !follower.due : elapsed(unknown?.time, time) >= OVERTAKEN_AFTER_MS;
    if (isOver) this.unknown = undefined;
    for (const seat of [...seats]) {
      seat.finder.advance(time);
      while (seat.waiting[0] && this.admit(seat, seat.waiting[0], time)) seat.waiting.shift();
      if (seat.state === 'closed' && seat.waiting.length === 0) seats.delete(seat);
    }
    // The schema may not know all that is said, so bytes that stay unfinished still reach a client that is by itself.
    const [only, second] = [...seats].filter(({ state }) => state === 'open');
    if (only && !second && only.finder.isPaused && only.waiting.length === 0) this.forward(only, Infinity);
    if (only && !second && follower.due === undefined && this.unrouted.length > 0)
      this.give([only], this.unrouted.queued);
    const isBusy =
      this.unknown || follower.due || [...seats].some(({ waiting, finder }) => waiting.length > 0 || finder.due);
    clearTimeout(this.timer);
    this.timer = isBusy ? setTimeout(() => this.proceed(), RETRY_MS).unref() : undefined;
  }

  private admit(seat: Seat, { message, end }: Seat['waiting'][number], time: number): boolean {
    const isMidFrame = (other: Seat): boolean =>
      other !== seat && other.unsent.position > other.found && !!other.finder.due;
    if ([...this.seats].some(isMidFrame)) return false;
    if (!message && (this.unknown?.seat ?? seat) !== seat) return false;
    if (!message) this.unknown = { seat, time, isAnswered: false };
    const isCall = message !== undefined && beginsCall(message) && !message.fn?.oneWay;
    const earlier = isCall ? this.follower.ledger.mistakable(message) : [];
    const others = earlier.filter(({ owner }) => owner !== seat);
    if (end > seat.unsent.position && others.some((call) => this.holdsUp(call, time))) {
      if (seat.state !== 'closed') return false;
      // Nobody waits for it any more, and later it could do harm.
      this.outlets.note(`a request of ${seat.link.name} was dropped: it left while another client's call was open`);
      seat.unsent.takeUntil(end - seat.unsent.origin);
      return true;
    }
    this.forward(seat, end);
    const call = this.follower.note('client', message, undefined, time);
    this.speaker = { seat, isCall };
    // The others that wait go first next time.
    if (this.seats.delete(seat)) this.seats.add(seat);
    if (!call || !isCall) return true;
    call.owner = seat;
    if (others.length > 0 || earlier.some((one) => this.crossed.has(one))) this.crossed.add(call);
    return true;
  }

  private holdsUp(call: Call, time: number): boolean {
    const { request, stop, doubt, owner, place } = call;
    if (request.fn?.endless && request.id === undefined) return false;
    const isAwaited = (owner as Seat).state === 'open' && !doubt;
    const patience = stop ? STOPPED_STREAM_MS : isAwaited ? OPEN_CALL_MS : OVERTAKEN_AFTER_MS;
    // A stream that nobody stopped runs on after its client has gone.
    const isOrphan = request.fn?.deviceStreams && !stop && (owner as Seat).state !== 'open';
    return elapsed((!isOrphan && this.heardAt.get(call)) || place.time, time) < patience;
  }

  private forward({ unsent, link }: Seat, end: number): void {
    const last = Math.min(unsent.end, end - unsent.origin);
    if (last > unsent.start) this.outlets.toDevice(unsent.takeUntil(last), link);
  }
}
