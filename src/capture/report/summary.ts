import type { Finding } from '../../conversation/finding.ts';
import { beginsCall } from '../../model/message.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import { latencyOf } from './facts.ts';

/** In seconds. */
export interface Latency {
  readonly min: number;
  readonly mean: number;
  readonly max: number;
}

export interface FunctionSummary {
  /** Null for messages that name no function. */
  readonly call: string | null;
  readonly requests: number;
  readonly replies: number;
  readonly streamed: number;
  readonly errors: number;
  readonly damaged: number;
  readonly unanswered: number;
  readonly latency: Latency | null;
}

class Tally {
  request = 0;
  reply = 0;
  stream = 0;
  error = 0;
  damaged = 0;
  /** Calls that await exactly one answer, less those that got it. */
  open = 0;
  timed = 0;
  min = Infinity;
  sum = 0;
  max = -Infinity;
}

/** Counts frames by function, in constant memory. */
export class Summary {
  private readonly tallies = new Map<RpcFunction | undefined, Tally>();

  add(frame: Finding): void {
    const { message } = frame;
    if (!message) {
      if (frame.damage) this.tallyOf(frame.damage.fn).damaged++;
      return;
    }
    const { fn, kind } = message;
    const tally = this.tallyOf(fn);
    // Handshakes and the ends of streams are neither calls nor answers.
    if (message.signal === undefined || beginsCall(message)) tally[kind === 'event' ? 'stream' : kind]++;
    if (!fn || fn.oneWay || fn.deviceStreams) return;
    if (beginsCall(message)) tally.open++;
    if (!frame.request || (kind !== 'reply' && kind !== 'error') || message.signal !== undefined) return;
    tally.open--;
    const latency = latencyOf(frame);
    if (latency === undefined) return;
    tally.timed++;
    tally.sum += latency;
    tally.min = Math.min(tally.min, latency);
    tally.max = Math.max(tally.max, latency);
  }

  /** In the order in which they first occurred. */
  functions(): FunctionSummary[] {
    return Array.from(this.tallies, ([fn, { request, reply, stream, error, damaged, open, timed, min, sum, max }]) => ({
      call: fn ? functionLabel(fn) : null,
      requests: request,
      replies: reply,
      streamed: stream,
      errors: error,
      damaged,
      unanswered: Math.max(0, open),
      latency: timed > 0 ? { min, mean: Math.round((sum / timed) * 1e6) / 1e6, max } : null,
    }));
  }

  private tallyOf(fn: RpcFunction | undefined): Tally {
    const tally = this.tallies.get(fn) ?? new Tally();
    this.tallies.set(fn, tally);
    return tally;
  }
}
