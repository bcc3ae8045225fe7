import { formatTable } from '../../render/table.ts';
import { escapeText } from '../../text/escape.ts';
import { listPorts } from '../../transports/serial/ports.ts';
import type { Command, Invocation } from '../command.ts';

export const ports: Command = {
  usage: '',
  about:
    'Either the port or its usb: name can be the --url; the second stays the same when the board is plugged in again.',
  shows: ['json'],
  ignoresConfig: true,
  async run({ out, err, json }: Invocation): Promise<void> {
    const found = await listPorts();
    if (found.length === 0)
      err.write('No serial ports were found. Is the board plugged in, with a cable that carries data?\n');
    const rows = found.map(({ path, url, manufacturer, product }) =>
      [path, url ?? '', [manufacturer, product].filter(Boolean).join(' ')].map(escapeText),
    );
    const table = rows.length > 0 ? formatTable(['port', 'stable name', 'device'], rows, out.style, out.width) : [];
    for (const line of json ? found.map((port) => JSON.stringify(port)) : table) out.write(`${line}\n`);
  },
};
