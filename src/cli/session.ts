import type { Recorder } from '../capture/pcap/recorder.ts';
import type { Configuration } from '../config/configuration.ts';
import { outputOptions } from '../config/options.ts';
import type { Client, ClientObserver } from '../model/client.ts';
import { type Message, payloadType } from '../model/message.ts';
import { functionLabel } from '../model/schema.ts';
import type { Diagnostic } from '../model/source.ts';
import { Project } from '../project/project.ts';
import { formatDiagnostic } from '../render/problem.ts';
import { escapeText } from '../text/escape.ts';
import { formatJson } from '../values/format-json.ts';
import { runOptions } from './flags.ts';
import type { Output } from './terminal.ts';

function describeUnsolicited(message: Message): string {
  const { kind, fn, fault, values, signal } = message;
  const type = payloadType(message);
  const content = type && values !== undefined ? formatJson(type, values) : signal;
  return [`unasked ${kind}:`, fn && functionLabel(fn), fault?.name, fault?.text ?? content].filter(Boolean).join(' ');
}

/** What lasts from one command to the next in a shell: the project, its connection and the recording. */
export class Session {
  readonly project: Project;
  /** Its members may be replaced while the connection is open. */
  readonly observer: ClientObserver;
  private readonly err: Output;
  private recorder: Recorder | undefined;

  constructor(settings: Configuration, err: Output) {
    this.err = err;
    this.observer = {
      text: (line): void => void err.write(`${err.style.dim('device:')} ${escapeText(line)}\n`),
      warning: (message): void => this.warn({ severity: 'warning', message }),
      unsolicited: (message): void => void err.write(`${err.style.dim(escapeText(describeUnsolicited(message)))}\n`),
    };
    this.project = new Project(settings, this.warn, this.observer);
  }

  readonly warn = (diagnostic: Diagnostic): void => {
    this.err.write(formatDiagnostic(diagnostic, this.err.style));
  };

  /** The project's client, traced and recorded as these settings ask. */
  async client(settings: Configuration): Promise<Client> {
    await this.trace(settings);
    const client = await this.project.client();
    const { record, force } = settings.read(runOptions);
    if (record !== undefined && !this.recorder) {
      const recorder = (await import('../capture/pcap/recorder.ts')).createRecorder(record, { force });
      const now = (): number => (performance.timeOrigin + performance.now()) / 1000;
      this.observer.bytes = (from, bytes): void => recorder.write({ from, bytes, time: now() });
      this.recorder = recorder;
    }
    return client;
  }

  /** Turns the annotated view of each frame on or off. */
  async trace(settings: Configuration): Promise<void> {
    delete this.observer.message;
    if (!settings.read(outputOptions).trace) return;
    const { formatAnnotated } = await import('../render/annotated.ts');
    const { err } = this;
    this.observer.message = (message): void =>
      void err.write(formatAnnotated(message, { style: err.style, width: err.width }));
  }

  async close(): Promise<void> {
    await this.project.close();
    this.recorder?.close();
  }
}
