import { RpccError } from '../../model/errors.ts';
import { escapeText, quote } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';
import { unescapeUrl } from '../url.ts';
import { type PortInfo, portsHint } from './ports.ts';

/** The path of the one port that `usb:VID:PID[:SERIAL]` names. rpcc never picks one of several boards. */
export function findUsbPort(url: string, ports: readonly PortInfo[]): string {
  const match = /^usb:(?:\/\/)?(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4})(?::(.+))?$/i.exec(url);
  if (!match) {
    throw new RpccError('usage', `${quote(url)} does not name a USB device`, {
      hint: 'Write it as usb:VID:PID or usb:VID:PID:SERIAL, with the ids in hex. rpcc ports lists them.',
    });
  }
  const [vendor, product] = match.slice(1, 3).map((id) => id.toLowerCase().padStart(4, '0'));
  // Windows reports serial numbers in upper case.
  const serial = match[3] && unescapeUrl(match[3]).toLowerCase();
  const found = ports.filter(
    ({ vendorId, productId, serialNumber }) =>
      vendorId === vendor && productId === product && (!serial || serialNumber?.toLowerCase() === serial),
  );
  const [first, second] = found;
  const name = escapeText(url);
  if (!first)
    throw new RpccError('connection', `cannot open ${name}: no such device is plugged in`, { hint: portsHint(ports) });
  if (!second) return first.path;
  const urlsDiffer = new Set(found.map((port) => port.url)).size === found.length;
  const choices = found.map((port) => (urlsDiffer && port.serialNumber && port.url) || port.path);
  throw new RpccError('connection', `cannot open ${name}: it fits ${found.length} ports`, {
    hint: `Use ${listOf(choices)}.`,
  });
}
