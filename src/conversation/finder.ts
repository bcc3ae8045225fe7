// Cuts the bytes of one direction into frames, damaged frames, text and junk. It owns no timer: a pause is an input,
// so a recording with times gives what the live link did. At each position, the first rule that fits decides.
//
// 1. Where messages do not show their end, a packet is exactly one frame, sound or damaged.
// 2. A copy of what the client has sent is an echo, unless it is an awaited reply and `--echo` is not given.
// 3. A sound frame is taken. Without a checksum, one that starts inside it may explain the bytes better.
// 4. An unfinished frame is waited for. Once the bytes pause, or it has blocked them for as long, text or a sound
//    frame inside it may take its place. Silence alone drops nothing.
// 5. A damaged frame is reported if delimiters vouch for it, if it names its call, or if it stands where a frame was
//    due, unless a sound one inside it is better.
// 6. Any other byte is passed over. Those bytes are text where a line of them reads as text, and else junk.
//
// A frame inside another is better if it is awaited, follows a gap, or is followed by a frame, text or a pause where
// the outer one is not. Weighing that is the only guess, and guesses.ts makes it.

import { type Chunk, elapsed } from '../model/chunk.ts';
import type { Side } from '../model/message.ts';
import type { Reading, StreamProtocol } from '../model/protocol.ts';
import { endOfText, looksLikeText, NEWLINE } from '../text/device-text.ts';
import type { Damage, FindingSink, Stray } from './finding.ts';
import { type Flow, Guesses, isNamed, MOST_SEARCHED, SILENCE_MS, type Sound } from './guesses.ts';
import { Lane, LONGEST_JUNK } from './lane.ts';
import type { Echo, Ledger, Place } from './ledger.ts';
import type { Ending, Probe } from './prober.ts';

export interface FinderOptions extends FindingSink {
  readonly protocol: StreamProtocol;
  /** The link brings back all that the client sends. */
  readonly echo?: boolean | undefined;
  /** Someone waits for each frame, so a long one is read again for every chunk. */
  readonly isLive?: boolean;
  /** A request that the device would refuse is found as that refusal. */
  readonly refuses?: boolean;
}

/** A frame has the ruling's members from the start, as adding them costs more than decoding a small one. */
const NONE = undefined;
export const PAUSE_MS = 150;
/** Unless live, an unfinished frame that is longer is read again only when it has grown by a quarter. */
const SHORT_FRAME = 4096;

const mayBeFrame = ({ status }: Reading): boolean => status === 'message' || status === 'incomplete';

export class FrameFinder {
  readonly lane: Lane;
  /** Nothing has come since the last pause. */
  isPaused = false;
  private readonly options: FinderOptions;
  private readonly ledger: Ledger;
  private readonly guesses: Guesses;
  /** The position that waits for more bytes, since when, and how many it had. */
  private waiting = { position: -1, time: undefined as number | undefined, unread: 0 };
  /** The last text was given before its line ended. */
  private isInLine = false;

  constructor(source: Pick<Chunk, 'from' | 'connection'>, ledger: Ledger, options: FinderOptions) {
    this.lane = new Lane(source);
    this.options = options;
    this.ledger = ledger;
    this.guesses = new Guesses(this.lane, ledger, options.protocol);
  }

  /** When `advance` will next have something to do. */
  get due(): number | undefined {
    const { queue, time } = this.lane;
    return queue.length === 0 || this.isPaused || time === undefined ? undefined : time + PAUSE_MS / 1000;
  }

  push(chunk: Chunk, offset: number): void {
    const { lane, options } = this;
    // A protobuf message whose fields are all zero is a packet of no bytes.
    const isEmpty = chunk.bytes.length === 0;
    if (isEmpty && !(chunk.packet && options.protocol.framing)) return;
    this.advance(chunk.time);
    lane.push(chunk, offset, this.isPaused ? PAUSE_MS : 0);
    if (this.isPaused) this.waiting.time = chunk.time;
    this.isPaused = false;
    if (isEmpty) this.takePacket(lane.queue.end);
    const { unread } = this.waiting;
    if (options.isLive || unread < SHORT_FRAME || lane.unread > unread * 1.25) this.run('running');
    if (lane.unread > 0 && elapsed(this.waiting.time, lane.time) >= PAUSE_MS) this.run('blocked');
    if (lane.passed > 0 && lane.time !== undefined) this.releaseLines();
  }

  /** Tells it that nothing has come until `time`. */
  advance(time: number | undefined): void {
    if (!this.isPaused && elapsed(this.lane.time, time) >= PAUSE_MS) this.pause();
  }

  pause(): void {
    this.run('paused');
    this.isPaused = true;
  }

  run(flow: Flow): void {
    const { lane, guesses } = this;
    guesses.flow = flow;
    if (lane.from === undefined && flow === 'running' && !this.options.annotate()) this.takeSoundFrames();
    // Only the start that has blocked the others has lost its credit.
    while (lane.unread > 0 && this.step()) if (flow === 'blocked') guesses.flow = 'running';
    if (flow === 'paused' || flow === 'ended') this.release(lane.passed);
    const position = lane.queue.position + lane.passed;
    const time = position === this.waiting.position && flow === 'running' ? this.waiting.time : lane.time;
    this.waiting = { position: lane.unread > 0 ? position : -1, time, unread: lane.unread };
  }

  /** Rule 3 by itself, for the long dumps that have nothing else. It is what `step` would do, with fewer checks. */
  private takeSoundFrames(): void {
    const { lane, guesses } = this;
    const { emit, protocol } = this.options;
    for (const { queue } = lane; !protocol.framing && lane.passed === 0 && queue.start < queue.end; ) {
      const { reading, alternative } = guesses.probe(queue.start, queue.end, 'open');
      if (reading.status !== 'message' || reading.more || guesses.weighSound(reading) !== 'stands') return;
      const { message, end } = reading;
      const place = lane.take(end - queue.start);
      emit({ place, message, alternative, annotation: NONE, caveat: NONE, verdict: NONE, call: NONE, request: NONE });
    }
  }

  /** Judges what stands at the cursor. False if that takes more bytes. */
  private step(): boolean {
    const { lane, guesses } = this;
    const packetEnd = this.options.protocol.framing && lane.packetEnd(lane.cursor);
    const probe = packetEnd ? this.probe(packetEnd, 'packet') : this.probe(lane.queue.end, guesses.ending);
    const { reading } = probe;
    const echo = this.ledger.echoes.length > 0 && lane.from === 'device' ? this.echoAtCursor() : undefined;
    const isTaken = echo && this.stepOverEcho(echo.place, reading, guesses.flow === 'running' && !packetEnd);
    if (isTaken !== undefined) return isTaken;
    if (packetEnd) return this.takePacket(packetEnd, probe, !!echo);
    if (reading.status !== 'message') return this.stepOverBroken(reading, probe.from);
    const outcome = guesses.weighSound(reading);
    if (outcome === 'stands') return this.takeFrame(probe, false, !!echo);
    return outcome !== 'too early' && this.takeCut(outcome, probe.from);
  }

  /** Undefined if it is no echo after all. */
  private stepOverEcho({ length, offset }: Place, reading: Reading, mayGoOn: boolean): boolean | undefined {
    const { cursor, unread } = this.lane;
    const isSure = this.options.echo;
    if (!isSure && reading.status === 'message' && this.guesses.awaits(reading.message, cursor)) return undefined;
    if (mayGoOn && (length > unread || (reading.status === 'incomplete' && !isSure))) return false;
    if (length > unread) return undefined;
    this.ledger.settleEchoes(offset);
    return this.takeStray(cursor + length, 'echo');
  }

  private stepOverBroken(reading: Exclude<Reading, Sound>, from: Side): boolean {
    const { flow } = this.guesses;
    const { cursor: start, queue, passed } = this.lane;
    if (reading.status === 'noise') return this.pass(Math.max(start + 1, reading.end ?? 0));
    const isDamaged = reading.status === 'damaged';
    if (!isDamaged && flow === 'running') return false;
    // Messages that do not show their end, and have no framing, end with the input.
    if (!isDamaged && this.options.protocol.framing) return flow === 'ended' && this.takePacket(queue.end);
    const end = isDamaged ? Math.max(start + 1, reading.claimedEnd ?? reading.end) : Infinity;
    const last = Math.min(end, queue.end);
    const isCertain = isDamaged && reading.certain === true;
    const isDue = passed === 0 && last - start > 1 && last - start <= MOST_SEARCHED;
    // The last byte of noise, or the last letter of a prompt, could begin a frame.
    const isShort = last - start < (this.options.protocol.bareHeader ?? 0);
    const isTail = flow === 'paused' && passed > 0 && (isShort || endOfText(queue.bytes, queue.start, last) === last);
    const isOver = isDamaged || flow === 'ended' || isTail;
    if (isOver && !isNamed(reading) && !isCertain && !isDue) return this.pass(start + 1);
    const outcome = this.guesses.weighBroken(reading, end);
    if (outcome !== 'stands') return outcome !== 'too early' && this.takeCut(outcome, from);
    return this.takeDamaged(last, from, end > last ? 'cut' : isCertain ? 'sure' : 'whole');
  }

  private probe(end: number, ending: Ending): Probe {
    const { lane, options } = this;
    const probe = this.guesses.probe(lane.cursor, end, ending);
    if (!options.refuses || mayBeFrame(probe.reading)) return probe;
    const reading = options.protocol.refuseUnknown?.(lane.queue.bytes, lane.cursor, end);
    return reading && mayBeFrame(reading) ? { ...probe, reading } : probe;
  }

  /** What was sent with which the unread bytes begin, or of which they are the beginning. */
  private echoAtCursor(): Echo | undefined {
    const { cursor, unread, queue } = this.lane;
    return this.ledger.echoes.find(({ bytes, start, place }) => {
      const shared = Math.min(unread, place.length);
      if (bytes[start] !== queue.bytes[cursor]) return false;
      if (queue.bytes.compare(bytes, start, start + shared, cursor, cursor + shared) !== 0) return false;
      return this.options.echo || this.lane.gapsIn(cursor, cursor + shared, SILENCE_MS).length === 0;
    });
  }

  private takePacket(end: number, probe = this.probe(end, 'packet'), mayBeEcho = false): true {
    if (probe.reading.status === 'message' && probe.reading.end === end) return this.takeFrame(probe, true, mayBeEcho);
    return end === this.lane.cursor || this.takeDamaged(end, probe.from, 'sure', true);
  }

  private takeFrame({ reading, from, alternative }: Probe, isPacket: boolean, mayBeEcho: boolean): true {
    const { lane, options, guesses } = this;
    const { message, end, more } = reading as Sound;
    if (lane.passed > 0) this.release(lane.passed);
    const { bytes, start } = lane.queue;
    const annotation = options.annotate() ? guesses.annotate(bytes.subarray(start, end), from, isPacket) : undefined;
    const isParted = lane.gapsIn(start, end, SILENCE_MS).length > 0 && !options.protocol.crc;
    const caveat = isParted ? 'silence' : mayBeEcho ? 'echo' : undefined;
    const place = lane.take(end - start);
    if (lane.from === 'client') this.ledger.expectEcho({ bytes, start, place }, options.echo);
    options.emit({ place, message, alternative, annotation, caveat, verdict: NONE, call: NONE, request: NONE });
    const after = more && { ...place, offset: place.offset + place.length, length: 0 };
    if (more && after) for (const next of more) options.emit({ place: after, message: next });
    return true;
  }

  /** Gives up the bytes before `end`: as a frame that was cut, if they still name a function. */
  private takeCut(end: number, from: Side): true {
    const { cursor } = this.lane;
    const { reading } = this.guesses.probe(cursor, end, 'closed', from);
    const namesFunction = (reading.status === 'incomplete' || reading.status === 'damaged') && reading.fn !== undefined;
    return namesFunction && end > cursor + 1 ? this.takeDamaged(end, from, 'cut') : this.pass(end);
  }

  private takeDamaged(end: number, from: Side, extent: Damage['extent'], isPacket = false): true {
    const bytes = this.lane.queue.bytes.subarray(this.lane.cursor, end);
    return this.takeStray(end, undefined, this.guesses.diagnose(bytes, from, extent, isPacket));
  }

  private takeStray(end: number, kind: Stray['kind'], damage?: Damage): true {
    const { lane } = this;
    if (end > lane.cursor) this.release(lane.passed);
    const bytes = lane.queue.bytes.subarray(lane.queue.start, end);
    if (bytes.length === 0) return true;
    this.isInLine = kind === 'text' && bytes.at(-1) !== NEWLINE;
    this.options.emit({ place: lane.take(bytes.length), bytes, kind, damage });
    return true;
  }

  private pass(end: number): true {
    const { lane } = this;
    lane.passed = Math.min(end, lane.queue.end) - lane.queue.start;
    while (lane.passed >= LONGEST_JUNK) this.release(LONGEST_JUNK);
    return true;
  }

  /** A log that never pauses is still shown line by line. */
  private releaseLines(): void {
    const { queue, cursor } = this.lane;
    const passed = queue.bytes.subarray(queue.start, cursor);
    const end = passed.lastIndexOf(NEWLINE) + 1;
    const start = end < 2 ? 0 : passed.lastIndexOf(NEWLINE, end - 2) + 1;
    if (end > 0 && looksLikeText(passed, start, end, start > 0)) this.release(end);
  }

  /** Gives out so many of the bytes that were passed over. */
  private release(length: number): void {
    const { queue } = this.lane;
    const { bytes } = queue;
    const end = queue.start + length;
    let kind: Stray['kind'];
    for (let at = queue.start, lineEnd = at; at < end; at = lineEnd) {
      lineEnd = at + bytes.subarray(at, end).indexOf(NEWLINE) + 1;
      if (lineEnd === at) lineEnd = end;
      const goesOn = kind === 'text' || (at === queue.start && this.isInLine);
      const isBlank = goesOn && bytes.subarray(at, lineEnd).every((byte) => byte === NEWLINE || byte === 0x0d);
      const next = isBlank || looksLikeText(bytes, at, lineEnd, at > queue.start && !kind) ? 'text' : undefined;
      if (next !== kind) this.takeStray(at, kind);
      kind = next;
    }
    this.takeStray(end, kind);
  }
}
