import { once } from 'node:events';
import { createRecorder, type Recorder } from '../../capture/pcap/recorder.ts';
import { outputOptions } from '../../config/options.ts';
import type { CallReport, MockObserver } from '../../mock/behaviour.ts';
import { listenAsMock } from '../../mock/listen.ts';
import { mockOptions } from '../../mock/options.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { functionLabel } from '../../model/schema.ts';
import { describeFault, formatAnnotated } from '../../render/annotated.ts';
import type { Style } from '../../render/style.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import { show } from '../../values/pattern/context.ts';
import type { Command, Invocation } from '../command.ts';
import { runOptions } from '../flags.ts';
import type { Output } from '../terminal.ts';

const listenOptions = {
  listen: { kind: 'text', describe: 'where to wait: tcp://:5000, ws://, udp://, http://, pty:LINK or a serial port' },
} as const satisfies OptionTable;

/** So many entries of the log wait for a slow reader. */
const MOST_WAITING = 10_000;

function describeAnswer({ fn, answer }: CallReport, style: Style): string {
  if (answer?.fault) return style.bad(describeFault(answer.fault));
  if (!fn || answer?.values === undefined) return style.dim(answer ? 'no messages' : 'no reply');
  return escapeText(show(fn.returns, answer.values)) + (answer.kind === 'stream' && !answer.final ? ' …' : '');
}

/** `math add {"a":3,"b":7} → {"sum":10}`. Of a stream, only the first message is shown. */
function formatCall(report: CallReport, style: Style): string {
  const { fn, values, answer } = report;
  const words = [
    fn ? style.name(escapeText(functionLabel(fn))) : 'an unknown call',
    fn && values !== undefined && escapeText(show(fn.params, values)),
    fn?.clientStreams && !fn.oneWay && '…',
    (answer || !fn?.oneWay) && `${style.dim('→')} ${describeAnswer(report, style)}`,
  ];
  return `${words.filter(Boolean).join(' ')}\n`;
}

/** A log that nobody reads must neither hold up the clients nor fill the memory. */
function logTo(err: Output): (text: string) => void {
  let waiting = 0;
  err.neverBlock?.();
  return (text: string): void => {
    if (waiting > 0) {
      if (++waiting <= MOST_WAITING) err.write(text);
    } else if (!err.write(text)) {
      waiting = 1;
      void err.drained().then(() => {
        if (waiting > MOST_WAITING) err.write(`${count(waiting - MOST_WAITING, 'entry', 'entries')} went unshown\n`);
        waiting = 0;
      });
    }
  };
}

function observerOf({ settings, err }: Invocation): MockObserver {
  const log = logTo(err);
  return {
    call: (report) => log(formatCall(report, err.style)),
    message: settings.read(outputOptions).trace ? (message) => log(formatAnnotated(message, err)) : undefined,
  };
}

/** A recording that cannot be written ends the mock. */
function tapFor(recorder: Recorder, failure: AbortController): MockObserver['bytes'] {
  return (from, bytes, place): void => {
    try {
      recorder.write({ from, bytes, ...place });
    } catch (error) {
      failure.abort(error);
    }
  };
}

export const mock: Command = {
  usage: '',
  about:
    'Its first line is what a client passes to --url; then it logs each call on standard error, until Ctrl-C. ' +
    'A call that no rule, handler or capture answers gets zero values.',
  options: listenOptions,
  shows: [...Object.keys(mockOptions), 'trace', 'record'],
  examples: [
    ['mock --listen tcp://:0', 'on a free port, for this machine only'],
    ['mock --listen pty:/tmp/board --replies replies.yaml', 'as a serial port, with rules'],
    ['mock --listen ws://:8080 --replay run.pcapng --mock-drop 0.1', 'as recorded, losing a tenth'],
  ],
  async run(invocation: Invocation): Promise<void> {
    const { settings, project, out, signal } = invocation;
    const { listen } = settings.read(listenOptions);
    if (!listen) {
      throw new RpccError('usage', 'mock needs --listen to know where to wait for clients', {
        hint: 'Pass --listen tcp://:5000, ws://:5000, http://:8080 or pty:/tmp/board. Port 0 picks a free one.',
      });
    }
    const { record, force } = settings.read(runOptions);
    const contract = await project.contract(listen);
    const wire = await project.wire(listen);
    if (record !== undefined && wire.protocol.kind === 'http') {
      const hint = 'Pass --record to the client, or put rpcc sniff --listen between the two.';
      throw new RpccError('usage', 'mock takes no --record over HTTP', { hint });
    }
    const context = await project.mockContext(contract, listen);
    // The schema may have come from a real device, which is not needed any more.
    await project.close();
    const transport = project.transportContext(wire.protocol);
    const recorder = record === undefined ? undefined : createRecorder(record, { force });
    const failure = new AbortController();
    const observer = { ...observerOf(invocation), bytes: recorder && tapFor(recorder, failure) };
    try {
      const listener = await listenAsMock(listen, wire, context, transport, observer);
      out.write(`${listener.url}\n`);
      const end = AbortSignal.any([signal, failure.signal]);
      if (!end.aborted) await once(end, 'abort');
      await listener.close();
      failure.signal.throwIfAborted();
    } catch (error) {
      recorder?.discardIfEmpty();
      throw error;
    } finally {
      recorder?.close();
    }
  },
};
