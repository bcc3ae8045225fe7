import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { attempt } from '../../syntax/files.ts';
import { escapeText } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';

export interface PortInfo {
  readonly path: string;
  /** `usb:VID:PID:SERIAL`, which names the device whatever path it gets. */
  readonly url?: string | undefined;
  /** Four hex digits in lower case, like `productId`. */
  readonly vendorId?: string | undefined;
  readonly productId?: string | undefined;
  readonly serialNumber?: string | undefined;
  readonly manufacturer?: string | undefined;
  readonly product?: string | undefined;
}

const attribute = (folder: string, name: string): string | undefined =>
  attempt(() => readFileSync(join(folder, name), 'utf8').trim()) || undefined;

function usbDeviceAbove(folder: string): string | undefined {
  if (existsSync(join(folder, 'idVendor'))) return folder;
  return dirname(folder) === folder ? undefined : usbDeviceAbove(dirname(folder));
}

/** serialport asks udevadm, which containers and small systems lack; the kernel's own tree has the same facts. */
export function linuxPorts(terminals = '/sys/class/tty'): PortInfo[] {
  return (attempt(() => readdirSync(terminals)) ?? []).flatMap((name) => {
    const device = attempt(() => realpathSync(join(terminals, name, 'device')));
    // Consoles have no device, and type 0 is a slot that the kernel keeps for a UART that is not there.
    if (!(device || name.startsWith('rfcomm')) || attribute(join(terminals, name), 'type') === '0') return [];
    const usb = device && usbDeviceAbove(device);
    const path = `/dev/${name}`;
    if (!usb) return { path };
    return {
      path,
      vendorId: attribute(usb, 'idVendor'),
      productId: attribute(usb, 'idProduct'),
      serialNumber: attribute(usb, 'serial'),
      manufacturer: attribute(usb, 'manufacturer'),
      product: attribute(usb, 'product'),
    };
  });
}

async function otherPorts(): Promise<PortInfo[]> {
  const { SerialPort }: typeof import('serialport') = createRequire(import.meta.url)('serialport');
  return (await SerialPort.list()).map((port) => ({
    // macOS lists the name for incoming calls, on which opening may wait for a carrier.
    path: port.path.replace(/^\/dev\/tty\./, '/dev/cu.'),
    vendorId: port.vendorId?.toLowerCase(),
    productId: port.productId?.toLowerCase(),
    serialNumber: port.serialNumber,
    manufacturer: port.manufacturer,
    product: (port as { friendlyName?: string }).friendlyName,
  }));
}

function withUrl(port: PortInfo): PortInfo {
  const { vendorId, productId, serialNumber } = port;
  if (!vendorId || !productId) return port;
  return { ...port, url: `usb:${vendorId}:${productId}${serialNumber ? `:${encodeURIComponent(serialNumber)}` : ''}` };
}

/** USB ports come first. */
export async function listPorts(): Promise<PortInfo[]> {
  const ports = process.platform === 'linux' ? linuxPorts() : await otherPorts();
  const order = ({ url, path }: PortInfo): string =>
    (url ? '0' : '1') + path.replace(/\d+/g, (n) => n.padStart(4, '0'));
  return ports.map(withUrl).sort((a, b) => (order(a) < order(b) ? -1 : 1));
}

/** The hint for a port that is not there. */
export function portsHint(ports: readonly PortInfo[]): string {
  if (ports.length === 0) return 'This machine has no serial port now. Check the cable, and that it carries data.';
  const names = ports.map(({ path, url }) => escapeText(url ? `${path} (${url})` : path));
  return `This machine has ${listOf(names, 'and')}.`;
}
