import { RpccError } from '../model/errors.ts';
import type { Dialer, Link } from '../model/link.ts';
import { messageOf } from '../text/wording.ts';
import { type Deadline, timeoutError } from './deadline.ts';

export interface LineListener {
  data(chunk: Uint8Array): void;
  /** The far end went, or the link failed. */
  lost(error: RpccError): void;
}

/** How long a link still gets to close in good order once the user has interrupted. */
const LAST_WAIT_MS = 500;

/** A link that is opened on demand, and again after it was lost. It outlives a change of schema. */
export class Line {
  /** For messages: the path or URL, without credentials. */
  readonly name: string;
  listener: LineListener | undefined;
  /** How often it has been opened. */
  openings = 0;
  private readonly dial: Dialer;
  private readonly settle: number;
  private link: Link | undefined;
  private opening: Promise<void> | undefined;

  /** `settle` is the part of dialling that the user asked for, and that no time-out counts. */
  constructor(name: string, dial: Dialer, settle = 0) {
    this.name = name;
    this.dial = dial;
    this.settle = settle;
  }

  get isOpen(): boolean {
    return this.link !== undefined;
  }

  get packets(): boolean {
    return this.link?.packets ?? false;
  }

  async open(deadline: Deadline, signal: AbortSignal | undefined): Promise<void> {
    if (this.link) return;
    deadline.extend(this.settle);
    const late = (): RpccError =>
      new RpccError('connection', `cannot connect to ${this.name}: no answer ${deadline.span}`, {
        hint: 'Check the address and that the device is on, or raise --timeout.',
      });
    this.opening ??= deadline
      .bound(async (bounded) => this.adopt(await this.dial(bounded), bounded), late, signal)
      .finally(() => {
        this.opening = undefined;
      });
    await this.opening;
  }

  /** Queues bytes. A failure arrives as a loss. */
  send(bytes: Uint8Array): void {
    this.opened().write(bytes);
  }

  /** Waits until the bytes are with the system. */
  async write(bytes: Uint8Array, deadline: Deadline, signal?: AbortSignal): Promise<void> {
    const link = this.opened();
    const written = (): Promise<void> =>
      new Promise((resolve, reject) => link.write(bytes, (error) => (error ? reject(this.loss(error)) : resolve())));
    const late = (): RpccError =>
      timeoutError(`${this.name} took no more bytes ${deadline.span}`, 'Check flow control, or raise --timeout.');
    await deadline.bound(written, late, signal);
  }

  pause(): void {
    this.link?.pause();
  }

  resume(): void {
    this.link?.resume();
  }

  otherReaders(): Promise<string | undefined> | undefined {
    return this.link?.otherReaders?.();
  }

  /** Fails if bytes that were accepted could not be sent, unless `interrupt` has fired. */
  async close(interrupt?: AbortSignal): Promise<void> {
    const { link } = this;
    this.link = undefined;
    if (!link) return;
    const hurry = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const hurrySoon = (): void => {
      timer = setTimeout(() => hurry.abort(), LAST_WAIT_MS);
    };
    if (interrupt?.aborted) hurrySoon();
    interrupt?.addEventListener('abort', hurrySoon);
    try {
      await link.close(hurry.signal);
    } finally {
      clearTimeout(timer);
      interrupt?.removeEventListener('abort', hurrySoon);
    }
  }

  /** Closes at once, whatever is unsent. */
  async abandon(): Promise<void> {
    const { link } = this;
    this.link = undefined;
    await link?.close(AbortSignal.abort());
  }

  private opened(): Link {
    if (!this.link) throw this.loss(undefined);
    return this.link;
  }

  private loss(cause: unknown): RpccError {
    if (cause instanceof RpccError) return cause;
    const reason = cause === undefined ? 'was closed by the device' : `was lost: ${messageOf(cause)}`;
    return new RpccError('connection', `the connection to ${this.name} ${reason}`, { cause });
  }

  private async adopt(link: Link, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return link.close(signal);
    this.link = link;
    this.openings++;
    link.read({
      data: (chunk) => {
        if (this.link === link) this.listener?.data(chunk);
      },
      closed: (error) => {
        if (this.link !== link) return;
        void this.abandon();
        this.listener?.lost(this.loss(error));
      },
    });
  }
}
