import { RpccError } from '../../model/errors.ts';
import type { Link } from '../../model/link.ts';
import { escapeText } from '../../text/escape.ts';
import { messageOf } from '../../text/wording.ts';
import { createLink } from '../channel-link.ts';
import type { TransportContext } from '../context.ts';
import { reasonOf } from '../reasons.ts';
import { atMost } from '../wait.ts';
import { called, type SerialAddon } from './addon.ts';
import { hasFixedParity, openOptionsOf, type PortSettings } from './port-settings.ts';
import { type PortInbox, unixChannel } from './unix-channel.ts';
import { windowsChannel } from './windows-channel.ts';

/** Even a close in a hurry lets a short frame, such as the one that stops a stream, leave the port. */
const LAST_DRAIN_MS = 50;

interface SerialSystem {
  readonly addon: SerialAddon;
  readonly platform: NodeJS.Platform;
}

/** The addon does not know Linux's flag for mark and space parity, which outlasts the port's closing. */
async function setFixedParity(path: string, isFixed: boolean): Promise<void> {
  const { execFile } = await import('node:child_process');
  await called((done) => execFile('stty', ['-F', path, isFixed ? 'cmspar' : '-cmspar'], (error) => done(error)));
}

function setControlLines(
  { addon, platform }: SerialSystem,
  fd: number,
  settings: PortSettings,
): Promise<void> | undefined {
  // Opening raises both lines, except that the addon leaves RTS low on Windows.
  const mustRaiseRts = platform === 'win32' && settings['flow-control'] !== 'hardware';
  if (settings.dtr === undefined && settings.rts === undefined && !mustRaiseRts) return undefined;
  const lines = { dtr: settings.dtr !== 'off', rts: settings.rts !== 'off', cts: false, dsr: false, brk: false };
  return called((done) => addon.set(fd, { ...lines, lowLatency: false }, done));
}

function linkOver(system: SerialSystem, fd: number, name: string, beforeClose?: () => Promise<void>): Link {
  const { addon, platform } = system;
  const unplugged = (cause: unknown): RpccError =>
    new RpccError('connection', `lost the connection to ${name}: the port has gone`, {
      hint: 'The device was unplugged, or it reset.',
      cause,
    });
  return createLink(name, 'bytes', (link) => {
    const inbox: PortInbox = {
      receive: (bytes) => link.receive(bytes),
      hangUp: (cause) => link.hangUp(unplugged(cause)),
    };
    const channel = platform === 'win32' ? windowsChannel(addon, fd, inbox) : unixChannel(fd, inbox);
    let drained: Promise<boolean> | undefined;
    const drain = (): Promise<boolean> =>
      (drained ??= called((done) => addon.drain(fd, done)).then(
        () => true,
        () => false,
      ));
    return {
      ...channel,
      finish: drain,
      async release(): Promise<void> {
        channel.release();
        // The system would hold the port for half a minute over bytes that the device does not take.
        const isDrained = await atMost(LAST_DRAIN_MS, drain());
        await Promise.allSettled([isDrained || called((done) => addon.flush(fd, done)), beforeClose?.()]);
        await called((done) => addon.close(fd, done));
      },
    };
  });
}

export async function openPort(
  path: string,
  settings: PortSettings,
  context: TransportContext,
  system: SerialSystem,
): Promise<Link> {
  const { addon, platform } = system;
  const name = escapeText(path);
  const needsStty = hasFixedParity(settings) && platform !== 'win32';
  const noParity = (cause?: unknown): RpccError =>
    new RpccError('connection', `cannot set ${settings.parity} parity on ${name}`, {
      hint: 'It needs Windows, or Linux with stty. No parity and 2 stop bits sends the same as mark parity.',
      cause,
    });
  if (needsStty && platform !== 'linux') throw noParity();

  const fd = await called<number>((done) => addon.open(path, openOptionsOf(settings, platform), done)).catch(
    async (cause: unknown) => {
      const { openError } = await import('./open-error.ts');
      throw await openError(path, settings, cause, platform);
    },
  );
  await setControlLines(system, fd, settings)?.catch((cause: unknown) => {
    const reason = /Inappropriate ioctl/.test(messageOf(cause)) ? 'it has no control lines' : reasonOf(cause);
    context.warn?.(`cannot set DTR and RTS on ${name}: ${reason}`);
  });
  if (!needsStty) return linkOver(system, fd, name);
  await setFixedParity(path, true).catch(async (cause: unknown) => {
    await called((done) => addon.close(fd, done));
    throw noParity(cause);
  });
  return linkOver(system, fd, name, () => setFixedParity(path, false));
}
