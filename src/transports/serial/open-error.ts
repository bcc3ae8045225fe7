import { readFileSync, statSync } from 'node:fs';
import { RpccError } from '../../model/errors.ts';
import { attempt } from '../../syntax/files.ts';
import { escapeText } from '../../text/escape.ts';
import { messageOf } from '../../text/wording.ts';
import { reasonOf } from '../reasons.ts';
import { holdersOf } from './holders.ts';
import type { PortSettings } from './port-settings.ts';
import { listPorts, portsHint } from './ports.ts';

function busyHint(path: string): string {
  const holders = holdersOf(path);
  const cure = 'Close the serial monitor, terminal or debugger that has it open.';
  return holders.length > 0 ? `${cure} It is open in ${holders.join(', ')}.` : cure;
}

function permissionHint(path: string): string {
  const stats = attempt(() => statSync(path));
  const groups = attempt(() => readFileSync('/etc/group', 'utf8')) ?? '';
  const group = new RegExp(`^([^:\\n]+):[^:\\n]*:${stats?.gid}:`, 'm').exec(groups)?.[1];
  if (!stats || !group || stats.gid === 0 || (stats.mode & 0o060) !== 0o060) {
    return 'Ask for read and write access to it; on Linux, a udev rule gives that for good.';
  }
  return `It belongs to the group ${group}. Join that with "sudo usermod -aG ${group} $USER", then log in again.`;
}

async function explain(
  path: string,
  settings: PortSettings,
  cause: unknown,
  platform: string,
): Promise<[string, string?]> {
  // The drivers' errors have no code, only the system's words.
  const text = messageOf(cause).replace(path, '');
  if (/No such (file|device)|File not found|Not a directory/i.test(text)) {
    return ['there is no such port', portsHint(await listPorts().catch(() => []))];
  }
  if (/Cannot lock port|resource busy|Access denied/i.test(text)) return ['the port is busy', busyHint(path)];
  if (/Permission denied|not permitted/i.test(text)) return ['permission denied', permissionHint(path)];
  const isDevice = platform === 'win32' || attempt(() => statSync(path).isCharacterDevice());
  if (
    !isDevice ||
    /Inappropriate ioctl.* setting custom baud|settings: (Inappropriate ioctl|Not a tty|Invalid)|GetCommState/.test(
      text,
    )
  ) {
    return [
      'it is not a serial port',
      'To read bytes from a file, use rpcc decode --file. rpcc ports lists the ports.',
    ];
  }
  if (/(Input\/output|I\/O) error/i.test(text))
    return ['the port does not respond', 'Unplug the device and plug it in again.'];
  if (/baud rate|IOSSIOSPEED|SetCommState/.test(text)) {
    const wanted = `${settings.baud} baud, ${settings['data-bits']} data bits, parity ${settings.parity}`;
    return [`the port does not take ${wanted}`, 'Check --baud and the other port settings.'];
  }
  return [reasonOf(cause)];
}

/** Words a failure to open a port, with its cure. */
export async function openError(
  path: string,
  settings: PortSettings,
  cause: unknown,
  platform: string,
): Promise<RpccError> {
  const [reason, hint] = await explain(path, settings, cause, platform);
  return new RpccError('connection', `cannot open ${escapeText(path)}: ${reason}`, { hint, cause });
}
