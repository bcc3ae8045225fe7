import { type FrameFinder, PAUSE_MS } from '../conversation/finder.ts';
import type { Finding } from '../conversation/finding.ts';
import { type Call, OVERTAKEN_AFTER_MS } from '../conversation/ledger.ts';
import { elapsed, now } from '../model/chunk.ts';
import type { Inbox } from './inbox.ts';

/** Stands in for the time-out of a call that has none, and bounds the wait for a reply that may well be lost. */
export const GRACE_MS = 5000;
/** A stopped stream counts as over after this much silence, or twice as long as its first message took. */
const STREAM_QUIET_MS = 300;
const MOST_LAG_MS = 5000;

/** How long the client waits for what the ledger says may still come. Times are those of `Date.now`. */
export class Patience {
  /** The offset of the latest request that the device has answered. Without ids, it has read all before that. */
  answeredUpTo = -1;
  private sentAt = 0;
  private repliedAt = 0;
  /** Since when the device may have worked on one request, and the longest that it then took since its last answer. */
  private busySince = 0;
  private lag = 0;

  /** After a long rest, a reply that follows a request at once is hardly a late one, so the rest is no work. */
  sent({ timeout }: Inbox, isInStep: boolean): void {
    const pace = Math.max(2 * (timeout || GRACE_MS), OVERTAKEN_AFTER_MS);
    const hasRested = Date.now() - Math.max(this.sentAt, this.repliedAt) > 2 * pace;
    this.sentAt = Date.now();
    if (isInStep || hasRested) this.busySince = this.sentAt - (isInStep ? 0 : pace);
  }

  heard({ call, verdict }: Finding): void {
    const inbox = call?.owner as Inbox | undefined;
    if (call?.request.fn?.deviceStreams && inbox) inbox.closedAt &&= Date.now();
    if (!call || call.request.fn?.deviceStreams) return;
    if (verdict === 'answer') this.answeredUpTo = call.place.offset;
    this.lag = verdict === 'answer' && !call.doubt ? 0 : Math.max(this.lag, Date.now() - this.busySince);
    this.repliedAt = this.busySince = Date.now();
  }

  /** Half a frame that has stalled is in no finding yet, but shows as well as a reply that the device is at work. */
  heardHalf({ isPaused, lane }: FrameFinder): void {
    if (isPaused && lane.unread > 0) this.repliedAt = Math.max(this.repliedAt, Date.now() - elapsed(lane.time, now()));
  }

  /** Until when a doubtful reply may give way. After a rival's, the device may only now begin on this call. */
  forBetter({ call, timeout }: Inbox): number {
    return this.repliedAt + (call?.doubt === 'rival' || call?.rivals ? timeout || GRACE_MS : PAUSE_MS);
  }

  /** Until when a request that could be mistaken for this owed call waits. */
  forOwed({ owner, request, doubt, place }: Call): number {
    const { timeout, closedAt = 0, latency = Infinity } = owner as Inbox;
    const grace = timeout || GRACE_MS;
    const quiet = Math.max(STREAM_QUIET_MS, Math.min(grace, 2 * latency));
    if (request.fn?.deviceStreams) return Math.max(closedAt, this.repliedAt) + quiet;
    // The ledger will count what is missing as lost, with no warning. So allow for a device that is always this slow.
    if (doubt === 'rival')
      return this.repliedAt + Math.max(2 * grace, Math.min(1.5 * this.lag, 4 * grace + MOST_LAG_MS));
    // Any sooner, and a recording would show the request as one of a pipeline.
    const overtaken =
      Date.now() + Math.max(OVERTAKEN_AFTER_MS, 2 * Math.min(grace, GRACE_MS)) - elapsed(place.time, now());
    return Math.max(closedAt + Math.min(grace, GRACE_MS), overtaken);
  }
}
