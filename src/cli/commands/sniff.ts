import type { Chunk } from '../../capture/chunk.ts';
import { createDissector } from '../../capture/dissect/dissector.ts';
import { CredentialFilter } from '../../capture/http/credentials.ts';
import { Backlog, type Display } from '../../capture/live/backlog.ts';
import { createRecorder, type Recorder } from '../../capture/pcap/recorder.ts';
import { limitOptions } from '../../model/limits.ts';
import type { Protocol } from '../../model/protocol.ts';
import { escapeText } from '../../text/escape.ts';
import { count, messageOf } from '../../text/wording.ts';
import { unlessAborted } from '../../transports/wait.ts';
import type { Command, Invocation } from '../command.ts';
import { contractToWatch } from '../decode/frames.ts';
import { FramePrinter } from '../decode/printer.ts';
import { Sample } from '../decode/sample.ts';
import { viewOptions } from '../decode/view.ts';
import { runOptions } from '../flags.ts';
import { type Sniffer, snifferFor, sniffOptions } from '../sniff/line.ts';
import { Interrupted } from '../terminal.ts';

/** After Ctrl-C, how long a terminal may go on scrolling, and a pipe may take nothing. */
const LAST_WAIT_MS = 1000;
/** After this much junk, other protocols and framings are tried on it. */
const ADVISE_AFTER_BYTES = 64;

/** One run: the line, its recording and its display. */
class Sniffing implements Display {
  private readonly protocol: Protocol;
  private readonly printer: FramePrinter;
  private readonly invocation: Invocation;
  private readonly credentials: CredentialFilter | undefined;
  private readonly sample = new Sample();
  private readonly stop = new AbortController();
  private readonly hurry = new AbortController();
  private recorder: Recorder | undefined;
  private recordingFailure: unknown;
  private hurryTimer: NodeJS.Timeout | undefined;
  private hasAdvised = false;

  constructor(protocol: Protocol, printer: FramePrinter, invocation: Invocation) {
    this.protocol = protocol;
    this.printer = printer;
    this.invocation = invocation;
    this.credentials = protocol.kind === 'http' ? new CredentialFilter(protocol.secrets ?? []) : undefined;
  }

  async run(sniffer: Sniffer): Promise<void> {
    const { settings, signal } = this.invocation;
    const { record, force } = settings.read(runOptions);
    const dissector = await createDissector(this.protocol, settings.read(limitOptions), this.printer);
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
      note: (message: string): void => this.note(message),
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
    await this.printer.finish();
    if (this.printer.junkBytes > 0) await this.advise();
    if (this.recordingFailure) throw this.recordingFailure;
  }

  async flush(): Promise<void> {
    const { printer, invocation } = this;
    printer.flush();
    if (printer.isDone) this.stop.abort();
    if (printer.junkBytes >= ADVISE_AFTER_BYTES) await this.advise();
    await unlessAborted(invocation.out.drained(), this.hurry.signal).catch(() => {});
    if (!invocation.out.isTerminal) this.hurryTimer?.refresh();
  }

  dropped(bytes: number): void {
    const kept = this.recorder ? 'the recording has them' : '--record would keep them';
    this.printer.flush();
    this.warn(`the output could not keep up, so ${count(bytes, 'byte')} of traffic went unshown; ${kept}`);
  }

  /** A full disk ends the recording, but must not cut the line under a client. */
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
    const hint = await this.sample.advice(this.protocol, this.printer, this.invocation);
    if (hint) this.warn(`much of the traffic does not decode as ${this.protocol.name}`, hint);
  }

  private note(message: string): void {
    const { err } = this.invocation;
    err.write(`${err.style.dim(escapeText(message))}\n`);
  }

  private warn(message: string, hint?: string): void {
    this.invocation.warn({ severity: 'warning', message, hint });
  }
}

export const sniff: Command = {
  usage: '',
  about:
    'With --url alone it listens and sends nothing. With --listen it sits between an unchanged client and the device, ' +
    'and passes every byte on untouched. Ctrl-C ends it.',
  options: { ...sniffOptions, ...viewOptions },
  shows: ['url', 'baud', 'record', 'force', 'json'],
  examples: [
    ['sniff --url /dev/ttyUSB0 --from device', 'one wire'],
    ['sniff --url /dev/ttyUSB0 --client-url /dev/ttyUSB1', 'both wires, merged by time'],
    ['sniff --url /dev/ttyACM0 --listen pty:/tmp/board --record run.pcapng', 'as a proxy, recording'],
  ],
  async run(invocation: Invocation): Promise<void> {
    const { project, out, err, signal } = invocation;
    const printer = await FramePrinter.create((await contractToWatch(invocation)).schema, invocation);
    const wire = await project.wire();
    const sniffer = await snifferFor(wire, invocation);
    out.neverBlock?.();
    err.neverBlock?.();
    await new Sniffing(wire.protocol, printer, invocation).run(sniffer).catch((error: unknown) => {
      // An interruption is how sniffing ends, also while a port is being opened.
      if (!(signal.aborted && error instanceof Interrupted)) throw error;
    });
  },
};
