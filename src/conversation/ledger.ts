// Pairs the messages of one connection with their calls. These rules look at nothing but the traffic and its times, so
// they come out the same for a live link and for its recording.
//
// 1. A call is held from its request until its last message. One that timed out, was aborted or was stopped is owed:
//    it is still held, and what comes for it is late.
// 2. A message with an id belongs to the call with that id. One without belongs to the earliest call that awaits a
//    reply, of its function if it names one; where calls have ids, only if it fits no other. Nothing that began to
//    arrive before a request belongs to it.
// 3. A request overtakes an earlier call whose reply could be mistaken for its own: one with the same id or, without
//    ids, one that has been open for a second or has had a doubtful reply. That call becomes its rival.
// 4. A call with rivals gets a doubtful reply for each of them, and then its answer. A damaged reply is doubtful too,
//    and so is an error about an unknown call, since noise can cause both.
// 5. A doubt ends with its call: once that has had a reply, what is still missing counts as lost, and is not
//    handed on to the next. A client waits long enough before that request to make this safe: see patience.ts.
// 6. The reply to the protocol's barrier ends the calls that were made, and the streams that were stopped, before it.

import { elapsed } from '../model/chunk.ts';
import { beginsCall, endsCall, isHandshakeStep, type Message, type Side } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import type { Stray } from './finding.ts';

/** Where bytes stand in the input, and what the source says of them. */
export interface Place {
  /** Of the first byte, counting the bytes of all directions and connections. */
  readonly offset: number;
  readonly length: number;
  readonly from: Side | undefined;
  /** Of the first byte, in seconds. */
  readonly time: number | undefined;
  readonly connection: number | undefined;
}

export interface Call {
  readonly request: Message;
  readonly place: Place;
  /** For the role that made it. */
  owner: unknown;
  isOwed: boolean;
  /** Where the client stopped it. */
  stop: Place | undefined;
  /** How many replies to overtaken calls may still come before its own. */
  rivals: number;
  /** Why what it has got may not be its reply: it may be a rival's, it was damaged, or noise may have made it up. */
  doubt: 'rival' | 'damage' | 'noise' | undefined;
}

type Verdict = 'answer' | 'doubtful' | 'late' | 'event' | 'unasked';

/** What the ledger has to say of a message. Only the device's get a verdict. */
export interface Ruling {
  verdict?: Verdict | undefined;
  call?: Call | undefined;
  /** Where that call began, unless it begins here. */
  request?: Place | undefined;
}

/** What the client has sent, as `place.length` bytes from `start`. A view of them costs more than a small frame. */
export type Echo = { readonly bytes: Uint8Array; readonly start: number; readonly place: Place };
type Sender = Pick<Message, 'fn' | 'id'>;

export const OVERTAKEN_AFTER_MS = 1000;
/** A capture may hold any number of requests that were never answered. Those without an id are searched in turn. */
const MOST_UNNUMBERED = 1024;
const MOST_NUMBERED = 32_768;
const MOST_ECHOES = 64;
const EVENT = { verdict: 'event' } as const;
const NOWHERE: Place = { offset: 0, length: 0, from: undefined, time: undefined, connection: undefined };

const isStream = ({ request }: Call): boolean => request.fn?.deviceStreams === true;

export class Ledger {
  last: Message | undefined;
  /** What a link that echoes may yet bring back. */
  readonly echoes: Echo[] = [];
  private readonly protocol: Partial<StreamProtocol>;
  private readonly unnumbered: Call[] = [];
  private readonly numbered = new Map<unknown, Call>();

  constructor(protocol: Partial<StreamProtocol> = {}) {
    this.protocol = protocol;
  }

  get isEmpty(): boolean {
    return this.unnumbered.length + this.numbered.size === 0;
  }

  some(test: (call: Call) => boolean): boolean {
    for (const call of this.numbered.values()) if (test(call)) return true;
    return this.unnumbered.some(test);
  }

  byId(id: Message['id']): Message | undefined {
    return this.numbered.get(id)?.request;
  }

  oldest(): Message | undefined {
    return (this.numbered.size > 0 ? this.numbered.values().next().value : this.callOf({}, Infinity))?.request;
  }

  /** The call to which a message belongs that began to arrive at `offset`. */
  callOf({ fn, id }: Sender, offset: number): Call | undefined {
    if (id !== undefined) {
      const call = this.numbered.get(this.keyOf(fn, id));
      return call && call.place.offset <= offset && (!fn || call.request.fn === fn) ? call : undefined;
    }
    if (this.numbered.size > 0) return this.onlyNumbered(fn, offset);
    const calls = this.unnumbered;
    let fallback: Call | undefined;
    for (let at = 0; at < calls.length; at++) {
      const call = calls[at] as Call;
      if (call.place.offset > offset || (fn ? call.request.fn !== fn : call.stop)) continue;
      const isDue = fn || (!isStream(call) && elapsed(call.place.time, calls.at(-1)?.place.time) < OVERTAKEN_AFTER_MS);
      if (isDue && !call.doubt && !call.stop) return call;
      fallback = call;
    }
    return fallback;
  }

  /** The calls whose messages could be mistaken for those that answer this request. */
  mistakable({ fn, id }: Sender): Call[] {
    if (id !== undefined) return [this.numbered.get(this.keyOf(fn, id)) ?? []].flat();
    return this.unnumbered.filter(({ request }) => request.fn === fn || !this.protocol.namesFunction);
  }

  /** Takes note of a message, and fills in the ruling on it. */
  note(message: Message, place = NOWHERE, ruling: Ruling = {}): Ruling {
    if (message.kind === 'event') return Object.assign(ruling, EVENT);
    this.last = message;
    const isStep = isHandshakeStep(message);
    // A request of no bytes is in no recording, so its call begins with the handshake.
    if (beginsCall(message) || (isStep && message.from === 'client')) {
      ruling.call = message.fn?.oneWay ? undefined : this.begin(message, place);
      return ruling;
    }
    const call = isStep ? undefined : this.callOf(message, place.offset);
    if (message.from === 'device') ruling.verdict = call ? this.judge(call, message) : 'unasked';
    else if (call && message.signal === 'stop') Object.assign(call, { isOwed: true, stop: place });
    ruling.call = call;
    ruling.request = call?.place;
    return ruling;
  }

  /** Takes note of a frame that is damaged, if it shows whose it is. */
  noteDamage(stray: Stray): void {
    const { from, fn, id, extent } = stray.damage ?? {};
    const isCall = fn && !fn.clientStreams && !fn.deviceStreams;
    // A damaged request may still be answered, and later replies would then be paired wrongly.
    if (from === 'client' && isCall && extent !== 'cut') this.note({ kind: 'request', from, fn, id }, stray.place);
    const call = from === 'device' && (fn || id !== undefined) && this.callOf({ fn, id }, stray.place.offset);
    if (!call) return;
    const standIn: Message = { kind: isStream(call) ? 'stream' : 'reply', from, fn, id };
    if (extent === 'sure') this.last = standIn;
    else if (!isStream(call)) call.doubt ??= extent === 'whole' ? 'damage' : 'noise';
    stray.call = call;
    stray.verdict = extent === 'sure' ? this.judge(call, standIn) : call.isOwed ? 'late' : 'doubtful';
  }

  /** After a handshake nothing frames a reply, and one may well begin with the very bytes that were sent. */
  expectEcho(echo: Echo, isSure = false): void {
    if ((isSure || !this.protocol.handshake) && this.echoes.push(echo) > MOST_ECHOES) this.echoes.shift();
  }

  /** What was sent up to `offset` cannot come back any more. */
  settleEchoes(offset: number): void {
    while (this.echoes.length > 0 && (this.echoes[0] as Echo).place.offset <= offset) this.echoes.shift();
  }

  private keyOf(fn: Sender['fn'], id: Sender['id']): unknown {
    return this.protocol.namesFunction ? `${id} ${fn?.service.id} ${fn?.id}` : id;
  }

  private onlyNumbered(fn: Sender['fn'], offset: number): Call | undefined {
    const fits = ({ stop, request }: Call): boolean => !stop && (!fn || request.fn === fn);
    const [call, other] = [...this.numbered.values()].filter(fits);
    return call && !other && call.place.offset <= offset ? call : undefined;
  }

  private begin(request: Message, place: Place): Call {
    const { fn, id } = request;
    const call: Call = { request, place, owner: null, isOwed: false, stop: undefined, rivals: 0, doubt: undefined };
    // A full ledger is that of a capture without replies, and searching it would take long and gain nothing.
    if (!this.isEmpty && (this.unnumbered.length < MOST_UNNUMBERED || isStream(call))) this.supersede(call);
    if (id !== undefined) this.numbered.set(this.keyOf(fn, id), call);
    else if (this.unnumbered.push(call) > MOST_UNNUMBERED) this.unnumbered.shift();
    if (this.numbered.size > MOST_NUMBERED) this.remove(this.numbered.values().next().value as Call);
    return call;
  }

  private supersede(call: Call): void {
    const { request, place } = call;
    for (const earlier of this.mistakable(request)) {
      const isOld = earlier.doubt || elapsed(earlier.place.time, place.time) >= OVERTAKEN_AFTER_MS;
      if (isStream(call) || isStream(earlier) || isHandshakeStep(earlier.request)) this.remove(earlier);
      else if (request.id !== undefined || isOld) this.overtake(earlier, call);
    }
  }

  private overtake(earlier: Call, call: Call): void {
    if (earlier.doubt !== 'rival') call.rivals += earlier.rivals + (earlier.doubt === 'damage' ? 0 : 1);
    this.remove(earlier);
  }

  private judge(call: Call, message: Message): Verdict {
    const verdict = !endsCall(message) || this.settle(call, message) ? 'answer' : 'doubtful';
    if (!call.isOwed) return verdict;
    return message.isForeign ? 'unasked' : 'late';
  }

  /** Takes a message that could be a call's last. Returns whether it surely is. */
  private settle(call: Call, { fn, isForeign }: Message): boolean {
    this.settleEchoes(call.place.offset);
    if (isForeign) call.doubt ??= 'noise';
    else if (call.request.id === undefined && this.unnumbered[0] !== call) this.passEarlier(call, fn);
    if (isForeign) return false;
    if (call.rivals === 0) return this.remove(call);
    call.rivals--;
    call.doubt = 'rival';
    return false;
  }

  /** What a call's last message says of the calls before it. One that names no function may be meant for any. */
  private passEarlier(call: Call, fn: Sender['fn']): void {
    const { barrier } = this.protocol;
    for (const other of this.unnumbered.slice(0, this.unnumbered.indexOf(call))) {
      const isOver = !isStream(other) || (other.stop?.offset ?? Infinity) < call.place.offset;
      const isEnded = barrier && call.rivals === 0 && (fn === barrier ? isOver : other.request.fn === barrier);
      if (!fn && !isStream(other)) this.overtake(other, call);
      else if (isEnded) this.remove(other);
    }
  }

  private remove(call: Call): true {
    const calls = this.unnumbered;
    if (call.request.id !== undefined) this.numbered.delete(this.keyOf(call.request.fn, call.request.id));
    // Mostly it is the only one, and `splice` is slow.
    else if (calls[calls.length - 1] === call) calls.pop();
    else calls.splice(calls.indexOf(call), 1);
    return true;
  }
}
