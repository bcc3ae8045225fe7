import { RpccError } from '../../model/errors.ts';
import type { Option, OptionValues } from '../../model/options.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { listOf } from '../../text/wording.ts';
import type { TransportContext } from '../context.ts';
import { portOptions } from '../options.ts';
import { schemeOf, unescapeUrl } from '../url.ts';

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

/** The milliseconds that a byte takes, with its start, parity and stop bits. */
export function byteTime(settings: PortSettings): number {
  const bits = 1 + settings['data-bits'] + (settings.parity === 'none' ? 0 : 1) + Number(settings['stop-bits']);
  return (1000 * bits) / settings.baud;
}
