import type { FrameFinder } from '../../conversation/finder.ts';
import type { Finding } from '../../conversation/finding.ts';
import { Follower } from '../../conversation/follower.ts';
import type { Chunk } from '../../model/chunk.ts';
import type { StreamProtocol } from '../../model/protocol.ts';
import type { ConnectionDissector, DissectOptions } from './dissector.ts';

/** How many findings may wait for an earlier frame of the other direction to end. */
const MOST_HELD = 8192;

const firstOffset = ({ lane, isPaused }: FrameFinder): number =>
  isPaused || lane.queue.length === 0 ? Infinity : lane.offsetOf(lane.queue.start);

/** Gives the findings of one connection in the order of their first bytes. */
export class StreamDissector implements ConnectionDissector {
  private readonly follower: Follower;
  private readonly emit: (finding: Finding) => void;
  private readonly held: Finding[] = [];
  private isHolding = false;

  constructor(protocol: StreamProtocol, { annotate, echo, emit }: DissectOptions) {
    const order = (finding: Finding): void => (this.isHolding ? void this.held.push(finding) : emit(finding));
    this.emit = emit;
    this.follower = new Follower({ annotate, protocol, echo, emit: order });
  }

  push(chunk: Chunk, offset: number): void {
    const isAhead = (finder: FrameFinder): boolean => finder.lane.from !== chunk.from && firstOffset(finder) < offset;
    this.isHolding = this.held.length > 0 || this.follower.finders.some(isAhead);
    this.follower.push(chunk, offset);
    if (this.held.length > 0) this.release();
  }

  tick(time: number | undefined): void {
    this.isHolding = true;
    if (time !== undefined) this.follower.advance(time);
    for (const finder of time === undefined ? this.follower.finders : []) {
      if (finder.lane.wasQuiet() && !finder.isPaused) finder.pause();
    }
    this.release();
  }

  end(): void {
    this.isHolding = true;
    this.follower.end();
    this.release();
  }

  private release(): void {
    const { held } = this;
    const limit = held.length > MOST_HELD ? Infinity : Math.min(...this.follower.finders.map(firstOffset));
    held.sort((a, b) => a.place.offset - b.place.offset);
    const waiting = held.findIndex(({ place }) => place.offset > limit);
    for (const finding of held.splice(0, waiting < 0 ? held.length : waiting)) this.emit(finding);
  }
}
