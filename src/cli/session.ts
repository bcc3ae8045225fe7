import type { Recorder } from '../capture/pcap/recorder.ts';
import type { Configuration } from '../config/configuration.ts';
import { outputOptions } from '../config/options.ts';
import type { Client, ClientObserver } from '../model/client.ts';
import type { Fault } from '../model/errors.ts';
import { type Message, payloadType } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Diagnostic } from '../model/source.ts';
import type { Value } from '../model/value.ts';
import { Project } from '../project/project.ts';
import { formatDiagnostic } from '../render/problem.ts';
import { escapeText } from '../text/escape.ts';
import { formatJson } from '../values/format-json.ts';
import { runOptions } from './flags.ts';
import type { Output, Terminal } from './terminal.ts';

export interface FinishedCall {
  readonly fn: RpcFunction;
  /** The arguments as typed, if they say all. */
  readonly words: readonly string[] | undefined;
  readonly sent: readonly Value[];
  readonly final: boolean;
  /** The reply, or the first messages of a stream. */
  readonly replies: readonly Value[];
  readonly fault: Fault | undefined;
}

function describeUnasked(message: Message): string {
  const { fn, fault, values, signal } = message;
  const type = payloadType(message);
  const content = type && values !== undefined ? formatJson(type, values) : signal;
  return [fn && functionLabel(fn), fault?.name, fault?.text ?? content].filter(Boolean).join(' ');
}

/** What lasts from one command to the next in a shell: the project, its connection and the recording. */
export class Session {
  readonly project: Project;
  /** Its members may be replaced while the connection is open. */
  readonly observer: ClientObserver;
  /** Where the device's text, warnings and the trace go. */
  err: Output;
  /** Told of each call that the device has answered. */
  onCall: ((call: FinishedCall) => void) | undefined;
  private readonly interrupt: AbortSignal;
  private recorder: Recorder | undefined;

  constructor(settings: Configuration, { err, signal }: Terminal) {
    this.err = err;
    this.interrupt = signal;
    const note = (label: string, text: string): void =>
      void this.err.write(`${this.err.style.dim(label)} ${escapeText(text)}\n`);
    this.observer = {
      text: (line): void => note('device:', line),
      warning: (message): void => this.warn({ severity: 'warning', message }),
      unasked: (message): void => note(`unasked ${message.kind}:`, describeUnasked(message)),
    };
    this.project = new Project(settings, this.warn, this.observer, signal);
  }

  readonly warn = (diagnostic: Diagnostic): void => {
    this.err.write(formatDiagnostic(diagnostic, this.err.style, this.err.width));
  };

  /** The project's client, traced and recorded as these settings ask. */
  async client(settings: Configuration): Promise<Client> {
    await this.trace(settings);
    const client = await this.project.client();
    const { record, force } = settings.read(runOptions);
    if (record !== undefined && !this.recorder) {
      const recorder = (await import('../capture/pcap/recorder.ts')).createRecorder(record, { force });
      this.observer.bytes = recorder.write;
      this.recorder = recorder;
    }
    return client;
  }

  /** Turns the annotated view of each frame on or off. */
  async trace(settings: Configuration): Promise<void> {
    if (!settings.read(outputOptions).trace) {
      delete this.observer.message;
      return;
    }
    const { formatAnnotated } = await import('../render/annotated.ts');
    const { err } = this;
    this.observer.message = (message): void =>
      void err.write(formatAnnotated(message, { style: err.style, width: err.width }));
  }

  async close(): Promise<void> {
    try {
      await this.project.close(this.interrupt);
    } finally {
      this.recorder?.discardIfEmpty();
      this.recorder?.close();
    }
  }
}
