import type { Link, Listener } from '../../model/link.ts';
import type { TransportContext } from '../context.ts';
import { schemeOf } from '../url.ts';
import { serialAddon } from './addon.ts';
import type { PortDriver } from './driver.ts';
import { linuxLibc } from './libc.ts';
import { linuxDriver } from './linux-driver.ts';
import { openPort } from './port.ts';
import { parseSerialUrl } from './port-settings.ts';
import { servePort } from './serve-port.ts';

async function pathOf(port: string): Promise<string> {
  if (schemeOf(port) !== 'usb') return port;
  const [{ findUsbPort }, { listPorts }] = await Promise.all([import('./usb.ts'), import('./ports.ts')]);
  return findUsbPort(port, await listPorts());
}

async function systemDriver(): Promise<PortDriver> {
  // Both drivers wait for bytes through the addon, so a broken one is found before any port is opened.
  const addon = serialAddon();
  const libc = linuxLibc();
  return libc ? linuxDriver(libc) : (await import('./addon-driver.ts')).addonDriver(addon, process.platform);
}

export async function dial(url: string, context: TransportContext): Promise<Link> {
  const { port, settings } = parseSerialUrl(url, context);
  return openPort(await pathOf(port), settings, context, await systemDriver());
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  return servePort(await dial(url, context), context, onLink);
}
