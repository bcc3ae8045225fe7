import { RpccError } from '../../model/errors.ts';
import type { Option, OptionValues } from '../../model/options.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { listOf } from '../../text/wording.ts';
import type { TransportContext } from '../context.ts';
import { lineOptions } from '../options.ts';
import { schemeOf, unescapeUrl } from '../url.ts';
import type { OpenOptions } from './addon.ts';

export type Line = OptionValues<typeof lineOptions>;

function parseSetting(name: string, text: string): string | number {
  if (!Object.hasOwn(lineOptions, name)) {
    const hint = suggest(name === 'baudrate' ? 'baud' : name, Object.keys(lineOptions));
    throw new RpccError('usage', `a serial URL has no setting ${quote(name)}`, { hint });
  }
  const { choices, min = 0, max = Infinity }: Option = lineOptions[name as keyof Line];
  const isInRange = /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max;
  const value = choices ? choices.find((choice) => choice === text) : isInRange ? Number(text) : undefined;
  const expected = choices ? listOf(choices) : `an integer from ${min} to ${max}`;
  if (value === undefined) throw new RpccError('usage', `${name} in the URL: expected ${expected}, got ${quote(text)}`);
  return value;
}

/** Splits a URL into the port (a path, or `usb:...`) and its settings. Those in the URL go before others of its rank. */
export function parseSerialUrl(url: string, context: TransportContext): { port: string; line: Line } {
  const [, start = '', query = ''] = /^(.*?)(?:\?([^?\\/]*))?$/s.exec(url) ?? [];
  const path = schemeOf(start) === 'serial' ? unescapeUrl(start.replace(/^serial:(\/\/)?/i, '')) : start;
  if (path === '' || path.includes('\0')) {
    throw new RpccError('usage', `${quote(url)} names no port`, {
      hint: 'Write it as serial:///dev/ttyACM0 or serial://COM3.',
    });
  }
  const line: Record<string, unknown> = { ...context.settings.read(lineOptions) };
  for (const [name, text] of query ? new URLSearchParams(query) : []) {
    const value = parseSetting(name, text);
    if (context.outranks?.(name, url)) continue;
    const { default: usual }: Option = lineOptions[name as keyof Line];
    if (line[name] !== usual && line[name] !== value) context.warn?.(`${name}=${text} in the URL overrides --${name}`);
    line[name] = value;
  }
  return { port: /^(?:\/|\\\\\.\\)?(COM\d+):?$/i.exec(path)?.[1] ?? path, line: line as Line };
}

export const hasFixedParity = ({ parity }: Line): boolean => parity === 'mark' || parity === 'space';

export function openOptionsOf(line: Line, platform: NodeJS.Platform): OpenOptions {
  const isWindows = platform === 'win32';
  const isSoftware = line['flow-control'] === 'software';
  const stopBits = Number(line['stop-bits']);
  // Unix has mark and space as variants of odd and even, and 1.5 stop bits as a variant of 2.
  const unixParity = line.parity === 'mark' ? 'odd' : line.parity === 'space' ? 'even' : line.parity;
  return {
    baudRate: line.baud,
    dataBits: line['data-bits'],
    parity: isWindows ? line.parity : unixParity,
    stopBits: isWindows ? stopBits : Math.ceil(stopBits),
    rtscts: line['flow-control'] === 'hardware',
    rtsMode: 'handshake',
    xon: isSoftware,
    xoff: isSoftware,
    xany: false,
    // On Windows this decides whether opening raises DTR.
    hupcl: line.dtr !== 'off',
    lock: true,
    vmin: 1,
    vtime: 0,
  };
}
