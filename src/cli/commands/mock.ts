import { once } from 'node:events';
import { outputOptions } from '../../config/options.ts';
import type { CallReport, MockObserver } from '../../mock/behaviour.ts';
import { mockOptions } from '../../mock/options.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { functionLabel } from '../../model/schema.ts';
import { startMock } from '../../operations/mock.ts';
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
    const { settings, out, signal } = invocation;
    const { listen } = settings.read(listenOptions);
    if (!listen) {
      throw new RpccError('usage', 'mock needs --listen to know where to wait for clients', {
        hint: 'Pass --listen tcp://:5000, ws://:5000, http://:8080 or pty:/tmp/board. Port 0 picks a free one.',
      });
    }
    const running = await startMock(invocation, {
      ...settings.read(runOptions),
      listen,
      observer: observerOf(invocation),
    });
    out.write(`${running.url}\n`);
    const end = AbortSignal.any([signal, running.failure]);
    if (!end.aborted) await once(end, 'abort');
    await running.close();
    running.failure.throwIfAborted();
  },
};
