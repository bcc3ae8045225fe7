import type { Finding, Frame } from '../conversation/finding.ts';
import type { ClientObserver } from '../model/client.ts';
import type { Message } from '../model/message.ts';
import { functionLabel } from '../model/schema.ts';
import { endOfText } from '../text/device-text.ts';
import { showBytes } from '../text/hex.ts';
import { decodeLossless } from '../text/utf8.ts';
import { count } from '../text/wording.ts';
import type { Heard } from './failures.ts';
import type { Inbox } from './inbox.ts';

const MOST_BYTES_KEPT = 1024;
const OVERLAP = 'two replies overlap; took the later one, and skipped as cut off';
const MAY_BE_JOINED = 'the reply stalled on its way and has no checksum, so its end could be other bytes';
const MAY_BE_ECHO = 'the line has echoed before, and this reply is a copy of the request; --echo drops such copies';

const labelOf = (request: Message | undefined): string => (request?.fn ? functionLabel(request.fn) : 'this call');

/** Tells the observer of all that is no caller's answer, and remembers it for the report of a time-out. */
export class Remarks {
  /** Junk and damage go unreported. */
  isMuted = false;
  hasAnswered = false;
  private readonly observer: ClientObserver;
  private junk: Uint8Array[] = [];
  private junkLength = 0;
  private hasText = false;
  private hasEchoed = false;

  constructor(observer: ClientObserver) {
    this.observer = observer;
  }

  passOver(finding: Finding): void {
    const { observer } = this;
    const { message, verdict, call } = finding;
    if (message && verdict === 'event') {
      observer.event?.(message);
      if (message.log !== undefined) observer.text?.(message.log);
    } else if (verdict === 'late') {
      // What was under way when a stream was stopped is no news.
      if (message && !call?.request.fn?.deviceStreams) this.late(call?.doubt ? undefined : call?.request);
    } else if (message) {
      observer.unasked?.(message);
    } else if (finding.kind === 'text') {
      this.hasText = true;
      for (const line of decodeLossless(finding.bytes).split(/\r*(?:\n|$)/)) if (line.trim()) observer.text?.(line);
    } else if (finding.kind === 'echo') {
      this.hasEchoed = true;
    } else if (!this.isMuted) {
      const { bytes, damage } = finding;
      if (this.junkLength < MOST_BYTES_KEPT) this.junk.push(bytes);
      this.junkLength += bytes.length;
      const what = damage ? `a damaged frame, ${damage.error.message}` : count(bytes.length, 'stray byte');
      observer.warning?.(`skipped ${what}: ${showBytes(bytes)}`);
    }
  }

  /** A frame has come for the inbox, so what that had got before was not its answer. */
  answered({ candidate, damaged, request }: Inbox, { caveat, message }: Frame, namesFunction = false): void {
    if (damaged?.damage?.extent === 'cut') this.observer.warning?.(`${OVERLAP}: ${showBytes(damaged.bytes)}`);
    if (candidate?.message && !candidate.message.isForeign) this.late(namesFunction ? request : undefined);
    else if (candidate) this.passOver(candidate);
    if (caveat === 'silence' && message.kind === 'reply') this.observer.warning?.(MAY_BE_JOINED);
    if (caveat === 'echo' && this.hasEchoed) this.observer.warning?.(MAY_BE_ECHO);
    this.hasAnswered ||= message.signal === undefined;
    this.forgetHeard();
  }

  doubt({ request }: Inbox): void {
    const other = `and not that of ${labelOf(request)}`;
    this.observer.warning?.(`an earlier call was given up, and this could be its reply ${other}`);
  }

  loss(inbox: Inbox): void {
    const what = `${count(inbox.lost, 'message')} of ${labelOf(inbox.request)}`;
    this.observer.warning?.(`the output could not keep up, so ${what} had to be dropped`);
    inbox.lost = 0;
  }

  forgetHeard(): void {
    if (this.junkLength > 0) this.junk = [];
    this.junkLength = 0;
    this.hasText = false;
  }

  /** What has come since the last request or answer. Text has been shown already, or will be when its line ends. */
  heard(cut: Uint8Array | undefined, pending: Uint8Array): Heard {
    const { junk, junkLength, hasText, hasAnswered } = this;
    const isText = hasText && endOfText(pending, 0, pending.length) === pending.length;
    const rest = Buffer.concat([...(cut ? [cut] : []), ...(isText ? [] : [pending])]);
    return { bytes: Buffer.concat([...junk, rest]), total: junkLength + rest.length, hasText, hasAnswered };
  }

  private late(request: Message | undefined): void {
    this.observer.warning?.(`dropped the late reply to an earlier call${request ? ` of ${labelOf(request)}` : ''}`);
  }
}
