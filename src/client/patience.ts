import { type FrameFinder, PAUSE_MS } from '../conversation/finder.ts';
import type { Finding } from '../conversation/finding.ts';
import { type Call, OVERTAKEN_AFTER_MS } from '../conversation/ledger.ts';
import { elapsed, now } from '../model/chunk.ts';
import { GRACE_MS, type Inbox } from './inbox.ts';

/** A stopped stream counts as over after this much silence, or twice as long as its first message took. */
const STREAM_QUIET_MS = 300;

/** How long the client waits for what the ledger says may still come. Times are those of `Date.now`. */
export class Patience {
  /** The offset of the latest request that the device has answered. Without ids, it has read all before that. */
  answeredUpTo = -1;
  private sentAt = 0;
  private repliedAt = 0;
  private junkAt = 0;
  /** Since when the device may have worked on one request, and the longest that it then took since its last answer. */
  private busySince = 0;
  private lag = 0;

  /** After a long rest, a reply that follows a request at once is hardly a late one, so the rest is no work. */
  sent({ grace }: Inbox, isInStep: boolean): void {
    const pace = Math.max(2 * grace, OVERTAKEN_AFTER_MS);
    const lastAt = Math.max(this.sentAt, this.repliedAt);
    this.sentAt = Date.now();
    const hasRested = this.sentAt - lastAt > 2 * pace;
    if (isInStep || hasRested) this.busySince = this.sentAt - (isInStep ? 0 : pace);
  }

  heard(finding: Finding): void {
    const { call, verdict } = finding;
    const time = Date.now();
    if (!finding.message && !finding.kind) this.junkAt = time;
    if (call?.owner) (call.owner as Inbox).heardAt = time;
    if (!call || call.request.fn?.deviceStreams) return;
    if (verdict === 'answer') this.answeredUpTo = call.place.offset;
    this.lag = verdict === 'answer' && !call.doubt ? 0 : Math.max(this.lag, time - this.busySince);
    this.repliedAt = this.busySince = time;
  }

  /** Until when a doubtful reply may give way. After a rival's, the device may only now begin on this call. */
  forBetter({ call, grace, heardAt }: Inbox): number {
    if (call?.doubt !== 'rival' && !call?.rivals) return heardAt + PAUSE_MS;
    return (call.request.id === undefined ? this.repliedAt : heardAt) + grace;
  }

  /** Until when a request that could be mistaken for this owed call waits. */
  forOwed({ owner, request, doubt, place }: Call, finder: FrameFinder | undefined): number {
    const { grace, heardAt, closedAt = 0, latency = Infinity } = owner as Inbox;
    const quiet = Math.max(STREAM_QUIET_MS, Math.min(grace, 2 * latency));
    if (request.fn?.deviceStreams) return Math.max(closedAt, heardAt, this.repliedAt) + quiet;
    // Sooner than a second, a recording would show the request as one of a pipeline.
    const due = Math.max(OVERTAKEN_AFTER_MS, 2 * Math.min(grace, GRACE_MS)) - elapsed(place.time, now());
    if (doubt !== 'rival') return Math.max(closedAt + Math.min(grace, GRACE_MS), Date.now() + due);
    // What is missing will count as lost, with no warning, so allow for a device that is always this slow.
    const patience = Math.max(2 * grace, Math.min(1.5 * this.lag, 4 * grace + GRACE_MS));
    // Junk, or half a frame that is in no finding yet, may be what is left of a reply.
    const halfAt = finder?.isPaused && finder.lane.unread ? Date.now() - elapsed(finder.lane.time, now()) : 0;
    return Math.max(this.repliedAt, Math.min(Math.max(halfAt, this.junkAt), this.repliedAt + 2 * patience)) + patience;
  }
}
