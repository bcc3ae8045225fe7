import { CredentialFilter } from '../capture/http/credentials.ts';
import { Backlog, type Display } from '../capture/live/backlog.ts';
import type { Watcher } from '../capture/live/watcher.ts';
import { createRecorder, type Recorder } from '../capture/pcap/recorder.ts';
import type { Chunk } from '../model/chunk.ts';
import type { Protocol } from '../model/protocol.ts';
import { count, messageOf } from '../text/wording.ts';
import { unlessAborted } from '../transports/wait.ts';
import type { Audience, Context, Recording } from './context.ts';
import { dissectorFor } from './decode.ts';
import { Sample } from './sample.ts';
import { type Sniffer, snifferFor } from './sniffer.ts';

type SniffRequest = Recording & Pick<Watcher, 'note' | 'ready'>;

/** After Ctrl-C, how long a terminal may go on scrolling, and a pipe may take nothing. */
const LAST_WAIT_MS = 1000;
/** After this much junk, other protocols and framings are tried on it. */
const ADVISE_AFTER_BYTES = 64;

/** One run: the links, its recording and its display. */
class Sniffing implements Display {
  private readonly protocol: Protocol;
  private readonly audience: Audience;
  private readonly context: Context;
  private readonly credentials: CredentialFilter | undefined;
  private readonly sample = new Sample();
  private readonly stop = new AbortController();
  private readonly hurry = new AbortController();
  private recorder: Recorder | undefined;
  private recordingFailure: unknown;
  private hurryTimer: NodeJS.Timeout | undefined;
  private hasAdvised = false;

  constructor(protocol: Protocol, audience: Audience, context: Context) {
    this.protocol = protocol;
    this.audience = audience;
    this.context = context;
    this.credentials = protocol.kind === 'http' ? new CredentialFilter(protocol.secrets ?? []) : undefined;
  }

  async run(sniffer: Sniffer, { record, force = false, note, ready }: SniffRequest): Promise<void> {
    const { signal } = this.context;
    const dissector = await dissectorFor(this.protocol, this.audience, this.context);
    signal.throwIfAborted();
    this.recorder = record === undefined ? undefined : createRecorder(record, { force });
    const backlog = new Backlog(dissector, this);
    const interrupt = (): void => {
      this.stop.abort(signal.reason);
      this.hurryTimer = setTimeout(() => this.hurry.abort(), LAST_WAIT_MS).unref();
    };
    signal.addEventListener('abort', interrupt);
    const watcher = {
      chunk: (chunk: Chunk): void => {
        this.record(chunk);
        this.sample.add(chunk);
        backlog.push(chunk);
      },
      closed: (connection: number | undefined): void => {
        this.credentials?.forget(connection);
        backlog.close(connection);
      },
      note,
      ready,
    };
    try {
      await sniffer(watcher, this.stop.signal);
    } catch (error) {
      this.recorder?.discardIfEmpty();
      throw error;
    } finally {
      this.stop.abort();
      this.recorder?.close();
      await backlog.end(this.hurry.signal);
      signal.removeEventListener('abort', interrupt);
    }
    await this.audience.finish();
    if (this.audience.junkBytes > 0) await this.advise();
    if (this.recordingFailure) throw this.recordingFailure;
  }

  async flush(): Promise<void> {
    const { audience } = this;
    audience.flush();
    if (audience.isDone) this.stop.abort();
    if (audience.junkBytes >= ADVISE_AFTER_BYTES) await this.advise();
    await unlessAborted(audience.drained(), this.hurry.signal).catch(() => {});
    if (!audience.isWatched) this.hurryTimer?.refresh();
  }

  dropped(bytes: number): void {
    const kept = this.recorder ? 'the recording has them' : '--record would keep them';
    this.audience.flush();
    this.warn(`the output could not keep up, so ${count(bytes, 'byte')} of traffic went unshown; ${kept}`);
  }

  /** A full disk ends the recording, but must not cut the link under a client. */
  private record(chunk: Chunk): void {
    try {
      this.recorder?.write(this.credentials?.hide(chunk) ?? chunk);
    } catch (error) {
      this.recorder = undefined;
      this.recordingFailure = error;
      this.warn(`${messageOf(error)}; the recording ends here`);
    }
  }

  private async advise(): Promise<void> {
    if (this.hasAdvised) return;
    this.hasAdvised = true;
    const hint = await this.sample.advice(this.protocol, this.audience, this.context);
    if (hint) this.warn(`much of the traffic does not decode as ${this.protocol.name}`, hint);
  }

  private warn(message: string, hint?: string): void {
    this.context.warn({ severity: 'warning', message, hint });
  }
}

/** Gives the audience live traffic, as a tap or as a proxy, until it is done or the context's signal fires. */
export async function sniff(request: SniffRequest, audience: Audience, context: Context): Promise<void> {
  const protocol = await context.project.protocol();
  await new Sniffing(protocol, audience, context).run(await snifferFor(protocol, context), request);
}
