import type { Link, Listener } from '../../model/link.ts';
import type { TransportContext } from '../context.ts';
import { schemeOf } from '../url.ts';
import { serialAddon } from './addon.ts';
import { openPort } from './port.ts';
import { parseSerialUrl } from './port-settings.ts';
import { servePort } from './serve-port.ts';

async function pathOf(port: string): Promise<string> {
  if (schemeOf(port) !== 'usb') return port;
  const [{ findUsbPort }, { listPorts }] = await Promise.all([import('./usb.ts'), import('./ports.ts')]);
  return findUsbPort(port, await listPorts());
}

export async function dial(url: string, context: TransportContext): Promise<Link> {
  const { port, settings } = parseSerialUrl(url, context);
  return openPort(await pathOf(port), settings, context, { addon: serialAddon(), platform: process.platform });
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  return servePort(await dial(url, context), context, onLink);
}
