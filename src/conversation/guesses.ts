import type { Message } from '../model/message.ts';
import type { Reading } from '../model/protocol.ts';
import { endOfText, looksLikeText, NEWLINE } from '../text/device-text.ts';
import { type Lane, SHORTEST_GAP_MS } from './lane.ts';
import { type Ending, Prober } from './prober.ts';

/** Bytes are coming; they are, but the same start has long blocked them; they have paused; or they have ended. */
export type Flow = 'running' | 'blocked' | 'paused' | 'ended';

/** Where to read on if the frame at the cursor is given up. */
type Outcome = number | 'stands' | 'too early';

/** Undefined until more bytes, or a pause, tell. */
type Known = boolean | undefined;
export type Sound = Extract<Reading, { status: 'message' }>;
type Broken = Extract<Reading, { status: 'damaged' | 'incomplete' }>;

/** No sender stops this long inside a frame, though a network may. */
export const SILENCE_MS = 500;
/** How far into a broken frame a better one is looked for, and how far text is followed. */
export const MOST_SEARCHED = 16_384;
const LONGEST_LINE = 512;
/** Noise that only seems to begin a frame is at most this long, or it would have been refused. */
const LONGEST_FALSE_START = 4;

export const isNamed = ({ fn, id }: Pick<Message, 'fn' | 'id'>): boolean => fn !== undefined || id !== undefined;

/** Weighs the frame at a lane's cursor against any that starts inside it, where no checksum settles the matter. */
export class Guesses extends Prober {
  flow: Flow = 'running';

  get ending(): Ending {
    return this.flow === 'running' ? 'open' : 'closed';
  }

  awaits(sender: Pick<Message, 'fn' | 'id'>, at: number): boolean {
    const { lane, ledger } = this;
    return lane.from !== 'client' && ledger.callOf(sender, lane.from ? lane.offsetOf(at) : Infinity) !== undefined;
  }

  /**
   * A sound frame may be half of one, filled up by what came next. It is suspect if it spans a gap, if its header
   * recurs inside it, or if it is unasked while a reply is awaited. It falls if it ends badly and the other ends well.
   */
  weighSound(head: Sound): Outcome {
    const { lane, protocol } = this;
    const { message, end } = head;
    const start = lane.cursor;
    if (this.flow === 'blocked') return 'too early';
    if (protocol.crc) return this.weighChecked(lane.gapsIn(start, end, SILENCE_MS)[0]?.at);
    const header = protocol.bareHeader ?? 0;
    const mayHide = header > 0 && message.from === 'device' && lane.from !== 'client' && !this.ledger.isEmpty;
    const isUnasked = mayHide && message.kind !== 'event' && !this.awaits(message, start);
    const twin = header > 0 ? this.twinIn(start, end, header) : undefined;
    const isSuspect = isUnasked || twin !== undefined || this.gapsIn(start, end).length > 0;
    return isSuspect ? this.weighSuspect(head, isUnasked, twin) : 'stands';
  }

  private weighSuspect({ message, end }: Sound, isUnasked: boolean, twin: number | undefined): Outcome {
    const { lane } = this;
    const { cursor: start, queue } = lane;
    const gaps = this.gapsIn(start, end);
    const endsWell = this.endsWell(end);
    const silence = gaps.find(({ length }) => length >= SILENCE_MS)?.at;
    // A live reply is not kept waiting on a mere chance.
    const isUrgent = end === queue.end && lane.time !== undefined && !isUnasked;
    let isOpen = silence !== undefined && endsWell === undefined;
    // A device sends no reply unasked, and seldom a message in the middle of a line of text.
    const isUnlikely = isUnasked && (message.kind === 'reply' || lane.passed > 0);
    const unlikelyUntil = isUnlikely ? start + (this.protocol.bareHeader ?? 0) : start;
    const gapBefore = new Map(gaps.map(({ at, length }) => [at, length]));
    for (let at = start + 1; at < end; at++) {
      const [followsGap, followsSilence] = [gapBefore.has(at), (gapBefore.get(at) ?? 0) >= SILENCE_MS];
      if (!followsGap && at !== twin && !isUnasked) continue;
      const isText = followsGap && this.isTextOver(at, end);
      if (isText) return at;
      const winsTie = followsSilence || at < unlikelyUntil;
      isOpen ||= isText === undefined;
      if (endsWell && !winsTie) continue;
      const other = this.at(at);
      if (other.status === 'incomplete') isOpen ||= this.flow === 'running' && !isUrgent;
      if (other.status !== 'message' || !(followsGap || at === twin || this.awaits(other.message, at))) continue;
      const otherEndsWell = this.endsWell(other.end);
      if (otherEndsWell && (winsTie || endsWell === false)) return at;
      isOpen ||= otherEndsWell !== false && !isUrgent;
    }
    if (silence !== undefined && endsWell === false) return silence;
    return isOpen && this.flow === 'running' ? 'too early' : 'stands';
  }

  /**
   * A frame that is damaged or unfinished may be noise. It falls to text, or to a sound frame inside it that has more
   * to show: each gets two points for being awaited and two for ending well, and the other one for being sound.
   */
  weighBroken(head: Broken, end: number): Outcome {
    const { lane, flow, protocol } = this;
    const { cursor: start, queue } = lane;
    const isUnfinished = head.status === 'incomplete' && flow !== 'ended';
    const isAwaited = isNamed(head) && this.awaits(head, start);
    const limit = Math.min(end, queue.end, start + MOST_SEARCHED);
    const gaps = this.gapsIn(start, limit);
    const isCertain = head.status === 'damaged' && head.certain === true;
    const endsWell = end <= queue.end ? this.endsWell(end) : flow === 'running' ? undefined : false;
    // That nothing is wrong with it so far counts too, and more so while it grows.
    const points = (isAwaited ? 2 : 0) + (isUnfinished ? (flow === 'blocked' ? 3 : 2) : 0);
    const isText = !isAwaited && !isCertain && this.isLine(start, true);
    if (isText === undefined) return 'too early';
    // Where frames start with their size, the newline may be one.
    if (isText) return protocol.bareHeader ? start + 1 : queue.bytes.indexOf(NEWLINE, start) + 1;
    if (isUnfinished && !this.isTelling) return this.weighUnfinished(isAwaited, limit);

    for (let at = start + 1; at < limit; at++) {
      const gap = gaps.find((each) => each.at === at)?.length ?? 0;
      const mayBeText = isUnfinished ? !isAwaited && gap >= SILENCE_MS : gap > 0 && end > queue.end;
      if (mayBeText && this.isLine(at)) return at;
      if (gap === 0 && isCertain) continue;
      const other = this.at(at);
      if (other.status === 'incomplete' && flow === 'running') return 'too early';
      if (other.status === 'noise' && other.end && gaps.length === 0) at = Math.max(at, other.end - 1);
      if (other.status !== 'message') continue;
      // A slow reply may hold the likeness of itself.
      const isLikeness = isUnfinished && isAwaited && other.message.fn === head.fn;
      const isOtherAwaited = !isLikeness && this.awaits(other.message, at);
      const lead = 1 + (isOtherAwaited ? 2 : 0) + (gap > 0 ? 2 : 0) + (protocol.crc ? 1 : 0) - points;
      const otherEndsWell = this.endsWell(other.end);
      if (lead + (otherEndsWell ? 2 : 0) > (endsWell === false ? 0 : 2)) return at;
      if (flow === 'running' && lead + (otherEndsWell === false ? 0 : 2) > (endsWell ? 2 : 0)) return 'too early';
    }
    if (end > queue.end) return flow === 'ended' ? 'stands' : 'too early';
    // With no name and no checksum, only its end speaks for it.
    if (isNamed(head) || isCertain || protocol.crc || endsWell) return 'stands';
    return endsWell === false ? start + 1 : 'too early';
  }

  /** Whether it means anything that bytes read as a message. In some formats, almost all do. */
  private get isTelling(): boolean {
    return Boolean(this.protocol.bareHeader || this.protocol.crc);
  }

  private gapsIn(start: number, end: number): ReturnType<Lane['gapsIn']> {
    return this.lane.gapsIn(start, end, this.isTelling ? SHORTEST_GAP_MS : SILENCE_MS);
  }

  private at(position: number): Reading {
    return this.probe(position, this.lane.queue.end, this.ending).reading;
  }

  /**
   * Where almost any bytes make a message, a slow frame is full of likenesses. One counts only if at most text follows
   * until the bytes pause, and has a reason to begin where it does: a silence, a prompt, a request, or its id.
   */
  private weighUnfinished(isAwaited: boolean, limit: number): Outcome {
    const { cursor: start, queue } = this.lane;
    const silences = this.gapsIn(start, limit).map(({ at }) => at);
    const promptEnd = isAwaited ? start : endOfText(queue.bytes, start, limit);
    for (let at = start + 1; at < limit && this.flow === 'paused'; at++) {
      const followsSilence = silences.includes(at);
      if (followsSilence && !isAwaited && this.isLine(at)) return at;
      const other = followsSilence || at <= Math.max(promptEnd, start + LONGEST_FALSE_START) ? this.at(at) : undefined;
      if (other?.status !== 'message' || !isNamed(other.message)) continue;
      if (endOfText(queue.bytes, other.end, queue.end) < queue.end) continue;
      const followsPrompt = at <= promptEnd && queue.bytes[at - 1] !== NEWLINE;
      const hasReason = followsPrompt || other.message.id !== undefined || !this.awaits(other.message, start);
      if (followsSilence || (hasReason && this.awaits(other.message, at))) return at;
    }
    return 'too early';
  }

  /** The first byte of the next frame is the missing last one of a checksum once in 256 times. */
  private weighChecked(silence: number | undefined): Outcome {
    const status = silence && this.at(silence).status;
    if (status === 'message') return silence as number;
    return status === 'incomplete' && this.flow === 'running' ? 'too early' : 'stands';
  }

  /** Where the frame's header recurs, as far as the bytes have come. */
  private twinIn(start: number, end: number, header: number): number | undefined {
    const { bytes, end: last } = this.lane.queue;
    for (let at = start + 1, first = bytes[start]; at < end; at++) {
      if (bytes[at] !== first) continue;
      let same = 1;
      while (same < header && at + same < last && bytes[at + same] === bytes[start + same]) same++;
      if (same === header || at + same === last) return at;
    }
    return undefined;
  }

  /** Whether silence, a frame or text follows. */
  private endsWell(at: number): Known {
    const { lane, flow } = this;
    const isOver = flow === 'paused' || flow === 'ended';
    if (at === lane.queue.end) return isOver || undefined;
    if (lane.gapsIn(at - 1, at + 1).length > 0) return true;
    const next = this.at(at);
    if (next.status === 'message') return true;
    const isText = this.isLine(at);
    if (isText || (isOver && endOfText(lane.queue.bytes, at, lane.queue.end) === lane.queue.end)) return true;
    if (next.status === 'incomplete') return isOver ? next.fn !== undefined : undefined;
    return isText;
  }

  /** Whether text starts at `at`, and runs on past `end` where no frame does. */
  private isTextOver(at: number, end: number): Known {
    const { bytes, end: last } = this.lane.queue;
    const textEnd = endOfText(bytes, at, Math.min(last, end + LONGEST_LINE));
    if (textEnd < end) return false;
    const next = end < last ? this.at(end).status : 'incomplete';
    if (next === 'message') return false;
    if (this.flow === 'running' && (textEnd === last || next === 'incomplete')) return undefined;
    return textEnd > end && looksLikeText(bytes, at, textEnd, true);
  }

  /** Whether a whole line of text starts here or, with `mayHaveBegun`, in the bytes that were passed over. */
  private isLine(at: number, mayHaveBegun = false): Known {
    const { bytes, start, end } = this.lane.queue;
    const textEnd = endOfText(bytes, at, Math.min(end, at + LONGEST_LINE));
    const lineEnd = at + bytes.subarray(at, textEnd).indexOf(NEWLINE) + 1;
    if (lineEnd === at) return textEnd === end && this.flow === 'running' ? undefined : false;
    const first = mayHaveBegun ? start + bytes.subarray(start, at).lastIndexOf(NEWLINE) + 1 : at;
    return looksLikeText(bytes, first, lineEnd);
  }
}
