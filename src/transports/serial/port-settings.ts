import { RpccError } from '../../model/errors.ts';
import type { Option, OptionValues } from '../../model/options.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { listOf } from '../../text/wording.ts';
import type { TransportContext } from '../context.ts';
import { portOptions } from '../options.ts';
import { schemeOf, unescapeUrl } from '../url.ts';
import type { OpenOptions } from './addon.ts';

export type PortSettings = OptionValues<typeof portOptions>;

function parseSetting(name: string, text: string): string | number {
  if (!Object.hasOwn(portOptions, name)) {
    const hint = suggest(name === 'baudrate' ? 'baud' : name, Object.keys(portOptions));
    throw new RpccError('usage', `a serial URL has no setting ${quote(name)}`, { hint });
  }
  const { choices, min = 0, max = Infinity }: Option = portOptions[name as keyof PortSettings];
  const isInRange = /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max;
  const value = choices ? choices.find((choice) => choice === text) : isInRange ? Number(text) : undefined;
  const expected = choices ? listOf(choices) : `an integer from ${min} to ${max}`;
  if (value === undefined) throw new RpccError('usage', `${name} in the URL: expected ${expected}, got ${quote(text)}`);
  return value;
}

/** Splits a URL into the port (a path, or `usb:...`) and its settings. Those in the URL go before others of its rank. */
export function parseSerialUrl(url: string, context: TransportContext): { port: string; settings: PortSettings } {
  const [, start = '', query = ''] = /^(.*?)(?:\?([^?\\/]*))?$/s.exec(url) ?? [];
  const path = schemeOf(start) === 'serial' ? unescapeUrl(start.replace(/^serial:(\/\/)?/i, '')) : start;
  if (path === '' || path.includes('\0')) {
    throw new RpccError('usage', `${quote(url)} names no port`, {
      hint: 'Write it as serial:///dev/ttyACM0 or serial://COM3.',
    });
  }
  const settings: Record<string, unknown> = { ...context.settings.read(portOptions) };
  for (const [name, text] of query ? new URLSearchParams(query) : []) {
    const value = parseSetting(name, text);
    if (context.outranks?.(name, url)) continue;
    const { default: usual }: Option = portOptions[name as keyof PortSettings];
    if (settings[name] !== usual && settings[name] !== value)
      context.warn?.(`${name}=${text} in the URL overrides --${name}`);
    settings[name] = value;
  }
  return { port: /^(?:\/|\\\\\.\\)?(COM\d+):?$/i.exec(path)?.[1] ?? path, settings: settings as PortSettings };
}

export const hasFixedParity = ({ parity }: PortSettings): boolean => parity === 'mark' || parity === 'space';

export function openOptionsOf(settings: PortSettings, platform: NodeJS.Platform): OpenOptions {
  const isWindows = platform === 'win32';
  const isSoftware = settings['flow-control'] === 'software';
  const stopBits = Number(settings['stop-bits']);
  // Unix has mark and space as variants of odd and even, and 1.5 stop bits as a variant of 2.
  const unixParity = settings.parity === 'mark' ? 'odd' : settings.parity === 'space' ? 'even' : settings.parity;
  return {
    baudRate: settings.baud,
    dataBits: settings['data-bits'],
    parity: isWindows ? settings.parity : unixParity,
    stopBits: isWindows ? stopBits : Math.ceil(stopBits),
    rtscts: settings['flow-control'] === 'hardware',
    rtsMode: 'handshake',
    xon: isSoftware,
    xoff: isSoftware,
    xany: false,
    // On Windows this decides whether opening raises DTR.
    hupcl: settings.dtr !== 'off',
    lock: true,
    vmin: 1,
    vtime: 0,
  };
}
