import { type Chunk, elapsed, now } from '../model/chunk.ts';
import type { Message, Side } from '../model/message.ts';
import { type FinderOptions, FrameFinder } from './finder.ts';
import type { Finding } from './finding.ts';
import { type Call, Ledger } from './ledger.ts';

/**
 * Follows one connection, with a finder for each direction and the ledger, so that each finding comes with its ruling.
 * On a live link, it also tells the finders of each pause.
 */
export class Follower {
  readonly ledger: Ledger;
  readonly finders: FrameFinder[] = [];
  private readonly options: FinderOptions;
  private latest: FrameFinder | undefined;
  private offset = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(options: FinderOptions) {
    this.options = options;
    this.ledger = new Ledger(options.protocol);
  }

  /** For a role that finds one direction: when a pause will next decide something, and the bytes that wait. */
  get due(): number | undefined {
    return this.finders[0]?.due;
  }

  get pending(): Uint8Array {
    return this.finders[0]?.lane.queue.queued ?? new Uint8Array();
  }

  push(chunk: Chunk, offset = this.offset): void {
    const { latest, finders } = this;
    const finder = finders.find(({ lane }) => lane.from === chunk.from) ?? this.add(chunk);
    if (finders.length > 1) this.advance(chunk.time);
    // When the device speaks, the client has most likely finished. A device may stream on while the client speaks.
    if (latest !== finder && latest?.lane.unread) latest.run(latest.lane.from === 'client' ? 'paused' : 'running');
    this.latest = finder;
    this.offset = offset + chunk.bytes.length;
    finder.push(chunk, offset);
    if (this.options.isLive) this.watch();
  }

  /** Takes note of what a role sends itself, which need not be found. Raw bytes have no message. */
  note(from: Side, message: Message | undefined, bytes: Uint8Array | undefined, time?: number): Call | undefined {
    const place = { offset: this.offset, length: bytes?.length ?? 0, from, time, connection: undefined };
    this.offset += place.length;
    if (bytes && from === 'client') this.ledger.expectEcho({ bytes, start: 0, place }, this.options.echo);
    return message && this.ledger.note(message, place).call;
  }

  /** Tells it that nothing has come until `time`. */
  advance(time: number | undefined): void {
    for (const finder of this.finders) finder.advance(time);
  }

  end(): void {
    // A reply often cannot be read before its request.
    for (const finder of this.finders) if (finder.lane.from === 'client') finder.run('ended');
    for (const finder of this.finders) finder.run('ended');
  }

  private watch(): void {
    if (this.timer || this.due === undefined) return;
    const look = (): void => {
      this.timer = undefined;
      this.advance(now());
      this.watch();
    };
    this.timer = setTimeout(look, Math.max(1, elapsed(now(), this.due))).unref();
  }

  private add(chunk: Chunk): FrameFinder {
    const emit = (finding: Finding): void => {
      if (finding.message) this.ledger.note(finding.message, finding.place, finding);
      else this.ledger.noteDamage(finding);
      this.options.emit(finding);
    };
    this.finders.push(new FrameFinder(chunk, this.ledger, { ...this.options, emit }));
    return this.finders.at(-1) as FrameFinder;
  }
}
