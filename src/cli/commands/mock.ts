import { once } from 'node:events';
import { listenAsMock } from '../../mock/listen.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import type { Command, Invocation } from '../command.ts';

const listenOptions = {
  listen: { kind: 'text', describe: 'where to wait: tcp://:5000, ws://, udp://, http://, pty:LINK or a serial port' },
} as const satisfies OptionTable;

export const mock: Command = {
  usage: '',
  options: listenOptions,
  shows: ['handlers', 'trace'],
  async run({ settings, project, warn, out, signal }: Invocation): Promise<void> {
    const { listen } = settings.read(listenOptions);
    if (listen === undefined) {
      throw new RpccError('usage', 'mock needs --listen to know where to wait for clients', {
        hint: 'Pass --listen tcp://:5000, ws://:5000, http://:8080 or pty:/tmp/board. Port 0 picks a free one.',
      });
    }
    const wire = await project.wire(listen);
    const context = { contract: await project.contract(), settings, warn };
    const listener = await listenAsMock(listen, wire, context, project.transportContext(wire.protocol));
    out.write(`${listener.url}\n`);
    if (!signal.aborted) await once(signal, 'abort');
    await listener.close();
  },
};
