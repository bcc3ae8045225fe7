import type { Message, Side } from '../../model/message.ts';
import type { Reading, StreamProtocol } from '../../model/protocol.ts';
import type { Chunk } from '../chunk.ts';
import type { ConnectionDissector, Damage, DissectOptions } from './frame.ts';
import { Lane, LONGEST_JUNK } from './lane.ts';
import { Pairing } from './pairing.ts';
import { type Ending, type Probe, Prober } from './prober.ts';

/** How much of one direction may wait for an earlier frame of the other to end. */
const MOST_HELD_BYTES = 65_536;
/** How many positions inside a broken frame are tried for a good one. */
const MOST_SEARCHED_BYTES = 65_536;
const END_OF_LINE = /[ -~][ -~\r]\n/;

type Good = Extract<Reading, { status: 'message' }>;
type Broken = Extract<Reading, { status: 'damaged' | 'incomplete' }>;

interface Suspect {
  readonly length: number;
  readonly from: Side;
}

/** Finds the frames of one connection, and gives them in the order of their first bytes. */
export class StreamDissector implements ConnectionDissector {
  private readonly protocol: StreamProtocol;
  private readonly options: DissectOptions;
  private readonly calls = new Pairing();
  private readonly prober: Prober;
  private readonly lanes: Lane[] = [];
  /** Lanes that went quiet in mid-frame, and so hold up no other. */
  private readonly stalled = new Set<Lane>();
  /** For a lane's junk: the broken frame that it began with, which it may turn out to be exactly. */
  private readonly suspects = new Map<Lane, Suspect>();
  private hasJunk = false;

  constructor(protocol: StreamProtocol, options: DissectOptions) {
    this.protocol = protocol;
    this.options = options;
    this.prober = new Prober(protocol, this.calls);
  }

  push(chunk: Chunk, offset: number): void {
    let lane = this.lanes.find(({ from }) => from === chunk.from);
    if (!lane) {
      lane = new Lane(chunk);
      this.lanes.push(lane);
    }
    lane.push(chunk, offset);
    this.stalled.delete(lane);
    this.run('open');
  }

  tick(): void {
    for (const lane of this.lanes.filter((each) => each.wasQuiet() && !this.stalled.has(each))) {
      this.stalled.add(lane);
      lane.wake();
      this.run('open');
      if (lane.isWaiting) this.giveUpFalseStarts(lane);
      this.run('open');
      this.emitJunk(lane);
    }
  }

  end(): void {
    for (const lane of this.lanes) lane.wake();
    this.run('closed');
    this.emitAllJunk();
  }

  private run(ending: Ending): void {
    for (let lane = this.nextLane(); lane; lane = this.nextLane()) {
      const isAlone = this.lanes.every((other) => other === lane || other.unread === 0);
      let hasStepped = this.step(lane, ending);
      while (isAlone && hasStepped && lane.unread > 0) hasStepped = this.step(lane, ending);
      if (!hasStepped) lane.wait();
    }
  }

  /** A reply often cannot be read or paired before its request, so the earliest byte goes first. */
  private nextLane(): Lane | undefined {
    let earliest: Lane | undefined;
    for (const lane of this.lanes) {
      if (lane.unread === 0 || (lane.isWaiting && this.stalled.has(lane))) continue;
      if (!earliest || lane.offsetOf(lane.cursor) < earliest.offsetOf(earliest.cursor)) earliest = lane;
    }
    if (!earliest?.isWaiting) return earliest;
    return this.lanes.find((lane) => !lane.isWaiting && lane.unread > MOST_HELD_BYTES);
  }

  private probe({ queue, from }: Lane, start: number, ending: Ending, end = queue.end): Probe {
    return this.prober.probe(queue.bytes, start, end, from, ending);
  }

  /** Judges what stands at the lane's cursor. False if that takes more bytes. */
  private step(lane: Lane, ending: Ending): boolean {
    const start = lane.cursor;
    const packetEnd = lane.packetEnd(start);
    if (packetEnd !== undefined && this.stepOverPacket(lane, packetEnd)) return true;
    const probe = this.probe(lane, start, ending);
    const { reading } = probe;
    if (reading.status === 'message') this.emitMessage(lane, probe, reading, false);
    else if (reading.status === 'noise') this.skip(lane, Math.max(1, (reading.end ?? 0) - start));
    else if (reading.status === 'incomplete' && ending === 'open') return false;
    // Messages that do not show their end, and have no framing, end with the input.
    else if (reading.status === 'incomplete' && this.protocol.framing) this.stepOverPacket(lane, lane.queue.end);
    else return this.stepOverBroken(lane, probe.from, reading, ending);
    return true;
  }

  /** False if the packet is better read as a piece of a stream, as a bridge from a serial line sends them. */
  private stepOverPacket(lane: Lane, end: number): boolean {
    const probe = this.probe(lane, lane.cursor, 'packet', end);
    const { reading } = probe;
    if (reading.status === 'message' && reading.end === end) this.emitMessage(lane, probe, reading, true);
    else if (this.protocol.framing === undefined) return false;
    else this.emitBroken(lane, end, probe.from, 'packet');
    return true;
  }

  private stepOverBroken(lane: Lane, from: Side, reading: Broken, ending: Ending): boolean {
    const start = lane.cursor;
    const end = reading.status === 'damaged' ? Math.max(start + 1, reading.end) : lane.queue.end;
    const isCertain = reading.status === 'damaged' && reading.certain === true;
    // A frame can be known as damaged before all of it has come.
    if (ending === 'open' && (isCertain ? end > lane.queue.end : end >= lane.queue.end)) return false;
    const limit = Math.min(end, lane.queue.end);
    if (isCertain) {
      this.emitBroken(lane, limit, from, 'whole');
    } else if (reading.fn) {
      const next = this.findFrameWithin(lane, limit, ending);
      if (next === undefined) return false;
      if (next === limit) this.emitBroken(lane, next, from, 'whole');
      else if (this.namesFunction(lane, next)) this.emitBroken(lane, next, from, 'cut');
      else this.skip(lane, next - start);
    } else {
      if (lane.passed === 0) this.suspects.set(lane, { length: limit - start, from });
      this.skip(lane, 1);
    }
    return true;
  }

  private namesFunction(lane: Lane, end: number): boolean {
    const { reading } = this.probe(lane, lane.cursor, 'closed', end);
    return reading.status !== 'noise' && reading.status !== 'message' && reading.fn !== undefined;
  }

  /**
   * Where good frames resume inside a broken one, or else its `end`; undefined if that takes more bytes.
   * Data can look like a frame by chance, so one small frame in the middle does not count if the broken one ends well.
   */
  private findFrameWithin(lane: Lane, end: number, ending: Ending): number | undefined {
    const start = lane.cursor;
    let first: number | undefined;
    for (let at = start + 1; at < Math.min(end, start + MOST_SEARCHED_BYTES); ) {
      const { reading } = this.probe(lane, at, ending);
      if (reading.status === 'incomplete' && ending === 'open') return undefined;
      if (reading.status !== 'message') {
        at = reading.status === 'noise' ? Math.max(at + 1, reading.end ?? 0) : at + 1;
        continue;
      }
      if (first !== undefined || reading.end >= end || 2 * (reading.end - at) >= end - start) return first ?? at;
      first = at;
      at = reading.end;
    }
    if (first === undefined || end === lane.queue.end) return end;
    const { status } = this.probe(lane, end, ending).reading;
    if (status === 'incomplete' && ending === 'open') return undefined;
    return status === 'message' ? end : first;
  }

  /**
   * On a quiet line, an unfinished frame was noise if a good one inside it ends just where the line fell silent.
   * Any other that could still become a message is left to wait.
   */
  private giveUpFalseStarts(lane: Lane): void {
    const { end } = lane.queue;
    let lastFrame = end - 1;
    for (; lastFrame >= lane.cursor; lastFrame--) {
      const { reading } = this.probe(lane, lastFrame, 'closed');
      if (reading.status === 'message' && reading.end === end) break;
      if (end - lastFrame > MOST_SEARCHED_BYTES) lastFrame = 0;
    }
    const mayGoOn = (): boolean => this.probe(lane, lane.cursor, 'open').reading.status === 'incomplete';
    while (lane.unread > 0 && (lane.cursor <= lastFrame || !mayGoOn())) this.step(lane, 'closed');
    // Where frames start with their size, the newline that ends a line of text could be one.
    const lastBytes = lane.queue.bytes.toString('latin1', Math.max(lane.queue.start, end - 3), end);
    if (lane.unread === 1 && END_OF_LINE.test(lastBytes)) this.skip(lane, 1);
  }

  private skip(lane: Lane, length: number): void {
    this.hasJunk = true;
    lane.passed += Math.min(length, lane.unread);
    while (lane.passed >= LONGEST_JUNK) this.emitJunk(lane, LONGEST_JUNK);
  }

  private emitJunk(lane: Lane, length = lane.passed): void {
    if (length === 0) return;
    const suspect = this.suspects.get(lane);
    this.suspects.delete(lane);
    const frames = suspect ? this.brokenFrames(lane, suspect, length) : [];
    const rest = frames.reduce((left, size) => left - size, length);
    for (const size of frames) this.emitPassed(lane, size, suspect?.from);
    if (rest > 0) this.emitPassed(lane, rest);
  }

  /**
   * The lengths of the broken frames that junk starts with. With a checksum, the first counts as one whatever follows,
   * and those behind it do if they fill the junk.
   */
  private brokenFrames(lane: Lane, { length: first, from }: Suspect, length: number): number[] {
    if (first < 2 || first > length || (first < length && !this.protocol.crc)) return [];
    const { bytes, start } = lane.queue;
    const lengths = [first];
    for (let at = start + first; at < start + length; at += lengths.at(-1) as number) {
      const { reading } = this.prober.probe(bytes, at, start + length, from, 'closed');
      if (reading.status !== 'damaged' || reading.end <= at || reading.end > start + length) return [first];
      lengths.push(reading.end - at);
    }
    return lengths;
  }

  /** `from` is set if the bytes are a broken frame. */
  private emitPassed(lane: Lane, length: number, from?: Side): void {
    const { bytes: all, start } = lane.queue;
    const bytes = all.subarray(start, start + length);
    const damage = from && this.prober.diagnose(bytes, from, false);
    this.options.emit({ place: lane.take(length), bytes, damage });
  }

  private emitAllJunk(): void {
    if (!this.hasJunk) return;
    this.hasJunk = false;
    const offsetOf = (lane: Lane): number => lane.offsetOf(lane.queue.start);
    for (const lane of this.lanes.toSorted((a, b) => offsetOf(a) - offsetOf(b))) this.emitJunk(lane);
  }

  private emitBroken(lane: Lane, end: number, from: Side, extent: 'packet' | 'whole' | 'cut'): void {
    this.emitAllJunk();
    const bytes = lane.queue.bytes.subarray(lane.queue.start, end);
    const damage = this.prober.diagnose(bytes, from, extent === 'packet');
    const place = lane.take(bytes.length);
    const standIn = damage && standInFor(damage, extent === 'cut');
    if (standIn) this.calls.pair(standIn, place);
    this.options.emit({ place, bytes, damage });
  }

  private emitMessage(lane: Lane, { from, alternative }: Probe, reading: Good, delimited: boolean): void {
    this.emitAllJunk();
    const { message, end, more } = reading;
    const { bytes, start } = lane.queue;
    const { annotate, emit } = this.options;
    const annotation = annotate ? this.prober.annotate(bytes.subarray(start, end), from, delimited) : undefined;
    const place = lane.take(end - start);
    emit({ place, message, request: this.calls.pair(message, place), alternative, annotation });
    if (!more) return;
    const after = { ...place, offset: place.offset + place.length, length: 0 };
    for (const next of more) {
      emit({
        place: after,
        message: next,
        request: this.calls.pair(next, after),
        alternative: undefined,
        annotation: undefined,
      });
    }
  }
}

/** A damaged request still opens its call and a broken reply ends it, or later ones would be paired wrongly. */
function standInFor({ from, fn }: Damage, isCut: boolean): Message | undefined {
  if (!fn || fn.clientStreams || fn.deviceStreams || (isCut && from === 'client')) return undefined;
  return { kind: from === 'client' ? 'request' : 'reply', from, fn };
}
