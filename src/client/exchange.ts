import type { Message } from '../model/message.ts';
import type { Damage } from './receiver.ts';

/** One open call: what the device has sent for it, until the caller takes it. */
export class Exchange {
  /** The request that began it; absent for raw bytes, which take whatever comes next. */
  readonly request: Message | undefined;
  /** What may have been its answer, to be reported if nothing better comes. */
  damage: Damage | undefined;
  /** Set once the device has asked for no more of a client stream. */
  isRefused = false;
  isClosed = false;
  /** Further replies of its function come here too, after the first. */
  takesRepeats = false;
  private readonly inbox: Message[] = [];
  private failure: { readonly error: unknown } | undefined;
  private wake: (() => void) | undefined;

  constructor(request: Message | undefined) {
    this.request = request;
  }

  get backlog(): number {
    return this.inbox.length;
  }

  push(message: Message): void {
    this.inbox.push(message);
    this.wake?.();
  }

  /** The messages that came before are still given out. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }

  /** Ends a wait early. */
  nudge(): void {
    this.wake?.();
  }

  /** The next message, if one is there. */
  take(): Message | undefined {
    const message = this.inbox.shift();
    if (!message && this.failure) throw this.failure.error;
    return message;
  }

  /** The next message, or undefined after `milliseconds`. */
  async next(milliseconds: number, signal: AbortSignal | undefined): Promise<Message | undefined> {
    signal?.throwIfAborted();
    if (this.inbox.length > 0 || this.failure) return this.take();
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.wake = wake;
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener('abort', wake);
    await woken;
    clearTimeout(timer);
    signal?.removeEventListener('abort', wake);
    signal?.throwIfAborted();
    return this.take();
  }
}
