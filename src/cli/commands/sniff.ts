import { contractToWatch } from '../../operations/decode.ts';
import { sniffOptions } from '../../operations/options.ts';
import { sniff as sniffTraffic } from '../../operations/sniff.ts';
import { escapeText } from '../../text/escape.ts';
import type { Command, Invocation } from '../command.ts';
import { FramePrinter } from '../decode/printer.ts';
import { viewOptions } from '../decode/view.ts';
import { runOptions } from '../flags.ts';
import { Interrupted } from '../terminal.ts';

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
    const { settings, out, err, signal } = invocation;
    const printer = await FramePrinter.create((await contractToWatch(invocation)).schema, invocation);
    const note = (message: string): void => void err.write(`${err.style.dim(escapeText(message))}\n`);
    out.neverBlock?.();
    err.neverBlock?.();
    await sniffTraffic({ ...settings.read(runOptions), note }, printer, invocation).catch((error: unknown) => {
      // An interruption is how sniffing ends, also while a port is being opened.
      if (!(signal.aborted && error instanceof Interrupted)) throw error;
    });
  },
};
