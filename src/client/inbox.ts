import type { Finding, Stray } from '../conversation/finding.ts';
import type { Call } from '../conversation/ledger.ts';
import type { Message } from '../model/message.ts';

/** Stands in for the time-out of a call that has none, and bounds the wait for a reply that may well be lost. */
export const GRACE_MS = 5000;
/** So much may wait for a caller, counting each message as its bytes and what it costs to keep. */
const MOST_WAITING_BYTES = 32 * 1024 * 1024;
const MESSAGE_COST = 256;

/** What the device has sent for one caller, until that takes it. Times are those of `Date.now`. */
export class Inbox {
  /** Absent for raw bytes that are no request. */
  readonly request: Message | undefined;
  /** How many milliseconds the device is given for this call: the time-out, if there is one. */
  readonly grace: number;
  call: Call | undefined;
  /** Which of the messages that belong to no call it takes. */
  listensTo: ((message: Partial<Message>) => boolean) | undefined;
  /** What will count as its answer if nothing better comes, and what may have been its answer but is damaged. */
  candidate: Finding | undefined;
  damaged: Stray | undefined;
  /** How many messages found no room, and have not been reported. */
  lost = 0;
  /** How long the first of what came for its call took, when the latest came, and when it was closed. */
  latency: number | undefined;
  heardAt = 0;
  closedAt: number | undefined;
  /** Set once the device has asked for no more of a client stream. */
  isRefused = false;
  /** From 0 for empty to 1 for full. */
  level = 0;
  /** Ends a wait early. */
  nudge: (() => void) | undefined;
  private readonly waiting: { readonly message: Message; readonly share: number }[] = [];
  private first = 0;
  private failure: { readonly error: unknown } | undefined;

  constructor(request: Message | undefined, timeout: number) {
    this.request = request;
    this.grace = timeout || GRACE_MS;
  }

  push(message: Message, length: number): void {
    const share = (length + MESSAGE_COST) / MOST_WAITING_BYTES;
    this.waiting.push({ message, share });
    this.level += share;
    this.nudge?.();
  }

  /** The messages that came before are still given out. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.nudge?.();
  }

  /** The next message, if one is there. */
  take(): Message | undefined {
    const next = this.waiting[this.first];
    if (!next && this.failure) throw this.failure.error;
    if (!next) return undefined;
    this.level -= next.share;
    // `shift` moves all of a long array.
    if (++this.first * 2 >= this.waiting.length) this.first -= this.waiting.splice(0, this.first).length;
    return next.message;
  }

  /** Waits for a nudge, at most so long. Throws the signal's reason. */
  async wait(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
    const woken = new Promise<void>((resolve) => (this.nudge = resolve));
    const wake = this.nudge as () => void;
    const timer = setTimeout(wake, signal?.aborted ? 0 : Math.ceil(milliseconds));
    signal?.addEventListener('abort', wake);
    await woken;
    clearTimeout(timer);
    signal?.removeEventListener('abort', wake);
    signal?.throwIfAborted();
  }
}
