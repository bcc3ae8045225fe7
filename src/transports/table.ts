import { RpccError } from '../model/errors.ts';
import type { Dialer, Link, Listener } from '../model/link.ts';
import { quote } from '../text/escape.ts';
import { closest } from '../text/suggest.ts';
import { closeAtOnce } from './channel-link.ts';
import type { TransportContext } from './context.ts';
import { transportOptions } from './options.ts';
import { isHttpUrl, redactUrl, schemeOf } from './url.ts';
import { settle, unlessAborted } from './wait.ts';

interface Transport {
  dial?(url: string, context: TransportContext, signal: AbortSignal): Promise<Link>;
  listen?(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener>;
}

const serial = (): Promise<Transport> => import('./serial/serial.ts');
const websocket = (): Promise<Transport> => import('./websocket.ts');

const TRANSPORTS = new Map<string, () => Promise<Transport>>([
  ['serial', serial],
  ['usb', serial],
  ['tcp', () => import('./tcp.ts')],
  ['udp', () => import('./udp.ts')],
  ['ws', websocket],
  ['wss', websocket],
  ['exec', () => import('./exec.ts')],
  ['pty', () => import('./serial/pty.ts')],
]);

/** What pyserial and socat call the same things. */
const SYNONYMS = new Map([
  ['socket', 'tcp'],
  ['telnet', 'tcp'],
  ['websocket', 'ws'],
  ['file', 'serial'],
]);

const HOST_AND_PORT = /^([\w.-]*|\[[\da-f:]+\]):\d+$|^\d+(\.\d+){3}$/i;
const FORMS =
  'Use a serial port such as /dev/ttyACM0 or COM3, usb:VID:PID, tcp://HOST:PORT, ws://HOST or exec:COMMAND.';

function refuse(url: string, reason: string, hint: string): never {
  throw new RpccError('usage', `${quote(redactUrl(url), 200)} ${reason}`, { hint });
}

function transportOf(url: string): Promise<Transport> {
  const scheme = schemeOf(url);
  const known = TRANSPORTS.get(scheme ?? '');
  if (known) return known();
  if (url.trim() === '') refuse(url, 'names nothing to connect to', FORMS);
  if (HOST_AND_PORT.test(url)) refuse(url, 'names no transport', `Did you mean tcp://${url}?`);
  if (/^COM\d+:$/i.test(url) || scheme === undefined) return serial();
  if (isHttpUrl(url)) {
    refuse(url, 'is for HTTP, which this protocol does not use', 'Use tcp:// or ws://, or choose another --protocol.');
  }
  const meant = SYNONYMS.get(scheme) ?? closest(scheme, [...TRANSPORTS.keys(), 'http', 'https', 'mock']);
  const hint = meant && meant !== scheme ? `Did you mean ${meant}${redactUrl(url).slice(scheme.length)}?` : FORMS;
  return refuse(url, 'names no transport that rpcc has', hint);
}

/** Nothing is checked or opened until the dialer is called. */
export function dial(url: string, context: TransportContext): Dialer {
  return async (signal) => {
    const transport = await transportOf(url);
    if (!transport.dial) refuse(url, 'is only for --listen', 'To connect to a pty, give its path.');
    signal.throwIfAborted();
    const link = await unlessAborted(transport.dial(url, context, signal), signal, closeAtOnce);
    await settle(context.settings.read(transportOptions).settle, signal).catch(async (reason: unknown) => {
      await closeAtOnce(link);
      throw reason;
    });
    return link;
  };
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  if (/^\d+$/.test(url)) refuse(url, 'names no transport', `Did you mean tcp://:${url}?`);
  const transport = await transportOf(url);
  if (!transport.listen) refuse(url, 'is only for --url', 'Listen on tcp://, ws://, udp://, pty: or a serial port.');
  return transport.listen(url, context, onLink);
}
