import { RpccError } from '../../model/errors.ts';
import type { Link } from '../../model/link.ts';
import { escapeText } from '../../text/escape.ts';
import { messageOf } from '../../text/wording.ts';
import type { TransportContext } from '../context.ts';
import { reasonOf } from '../reasons.ts';
import type { ControlLines, PortDriver } from './driver.ts';
import { linkOver } from './port-link.ts';
import { hasFixedParity, type PortSettings } from './port-settings.ts';

/** Gives nothing if the lines are right as they are. */
function controlLinesOf(settings: PortSettings, platform: NodeJS.Platform): ControlLines | undefined {
  // Opening raises both lines, except that the addon leaves RTS low on Windows.
  const mustRaiseRts = platform === 'win32' && settings['flow-control'] !== 'hardware';
  if (settings.dtr === undefined && settings.rts === undefined && !mustRaiseRts) return undefined;
  return { dtr: settings.dtr !== 'off', rts: settings.rts !== 'off' };
}

export async function openPort(
  path: string,
  settings: PortSettings,
  context: TransportContext,
  driver: PortDriver,
): Promise<Link> {
  const name = escapeText(path);
  if (hasFixedParity(settings) && !driver.hasFixedParity) {
    throw new RpccError('connection', `cannot set ${settings.parity} parity on ${name}`, {
      hint: "It needs Windows, or Linux with rpcc's optional packages. No parity and 2 stop bits sends the same as mark parity.",
    });
  }
  const port = await driver.open(path, settings).catch(async (cause: unknown) => {
    const { openError } = await import('./open-error.ts');
    throw await openError(path, settings, cause, driver.platform);
  });
  const lines = controlLinesOf(settings, driver.platform);
  if (lines) {
    await port.setControlLines(lines).catch((cause: unknown) => {
      const hasNone = /Inappropriate ioctl|Not a tty/.test(messageOf(cause));
      context.warn?.(`cannot set DTR and RTS on ${name}: ${hasNone ? 'it has no control lines' : reasonOf(cause)}`);
    });
  }
  return linkOver(port, path, settings);
}
