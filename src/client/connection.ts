import { RpccError } from '../model/errors.ts';
import type { Dialer, Link } from '../model/link.ts';
import { messageOf } from '../text/wording.ts';
import { type Deadline, timeoutError } from './deadline.ts';

export interface ConnectionListener {
  data(chunk: Uint8Array): void;
  /** The far end went, or the link failed. */
  lost(error: RpccError): void;
}

/** How long a link still gets to close in good order once the user has interrupted. */
const LAST_WAIT_MS = 500;

export interface Endpoint {
  /** For messages: the path or URL, without credentials. */
  readonly name: string;
  readonly dial: Dialer;
  /** The part of dialling that the user asked for, and that no time-out counts. */
  readonly settle?: number;
  /** It is a serial port, behind which the device goes on from one run to the next. */
  readonly isPort?: boolean;
  /** The device waits while nothing is read, so that no bytes are lost. */
  readonly holdsSender?: boolean;
}

/** A client's link, opened on demand and again after it was lost. It outlives a change of schema. */
export class Connection {
  readonly endpoint: Endpoint;
  listener: ConnectionListener | undefined;
  /** How often it has been opened. */
  openings = 0;
  /** Set while it is open. */
  link: Link | undefined;
  private opening: Promise<void> | undefined;

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint;
  }

  async open(deadline: Deadline, signal: AbortSignal | undefined): Promise<void> {
    if (this.link) return;
    const { name, dial, settle = 0 } = this.endpoint;
    deadline.extend(settle);
    const hint = 'Check the address and that the device is on, or raise --timeout.';
    const late = (): RpccError =>
      new RpccError('connection', `cannot connect to ${name}: no answer ${deadline.span}`, { hint });
    this.opening ??= deadline
      .bound(async (bounded) => this.adopt(await dial(bounded), bounded), late, signal)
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
    const hint = 'Check flow control, or raise --timeout.';
    const late = (): RpccError => timeoutError(`${this.endpoint.name} took no more bytes ${deadline.span}`, hint);
    await deadline.bound(written, late, signal);
  }

  /** Fails if bytes that were accepted could not be sent, unless `interrupt` has fired. */
  async close(interrupt?: AbortSignal): Promise<void> {
    const { link } = this;
    this.link = undefined;
    if (!link) return;
    const hurry = new AbortController();
    const hurrySoon = (): unknown => setTimeout(() => hurry.abort(), LAST_WAIT_MS).unref();
    if (interrupt?.aborted) hurrySoon();
    interrupt?.addEventListener('abort', hurrySoon);
    await link.close(hurry.signal).finally(() => interrupt?.removeEventListener('abort', hurrySoon));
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
    return new RpccError('connection', `the connection to ${this.endpoint.name} ${reason}`, { cause });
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
