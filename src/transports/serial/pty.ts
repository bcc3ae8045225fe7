import { closeSync, existsSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { RpccError } from '../../model/errors.ts';
import type { Link, Listener } from '../../model/link.ts';
import { settingsOf } from '../../model/options.ts';
import { fileError } from '../../syntax/file-error.ts';
import { attempt } from '../../syntax/files.ts';
import { codeOf } from '../../text/wording.ts';
import { closeAtOnce, createLink } from '../channel-link.ts';
import type { TransportContext } from '../context.ts';
import { portOptions } from '../options.ts';
import { reasonOf } from '../reasons.ts';
import { called, serialAddon } from './addon.ts';
import { openOptionsOf } from './addon-driver.ts';
import { servePort } from './serve-port.ts';
import { unixChannel } from './unix-channel.ts';

/** The package's own `open` reads the client's end too, and so steals its bytes; its addon does not. */
function allocatePty(): { master: number; slave: number; pty: string } {
  if (process.platform === 'win32') {
    throw new RpccError('usage', 'Windows has no ptys', {
      hint: 'Listen on tcp://, or on one port of a virtual pair such as com0com makes.',
    });
  }
  try {
    const { requireBinary } = createRequire(import.meta.url)('@lydell/node-pty/requireBinary.js');
    return requireBinary('pty.node').open(80, 24);
  } catch (cause) {
    throw new RpccError('connection', `cannot make a pty: ${reasonOf(cause)}`, { cause });
  }
}

/** The master's end of a new pty in raw mode. The link's name is the path for clients to open. */
export async function openPty(): Promise<Link> {
  const addon = serialAddon();
  const { master, slave, pty: path } = allocatePty();
  // Opening it as a serial port makes it raw. Holding it keeps it so, and alive, between clients.
  const options = { ...openOptionsOf(settingsOf().read(portOptions), process.platform), lock: false };
  const held = await called<number>((done) => addon.open(path, options, done))
    .catch((cause: unknown) => {
      closeSync(master);
      throw new RpccError('connection', `cannot set up ${path}: ${reasonOf(cause)}`, { cause });
    })
    .finally(() => closeSync(slave));
  return createLink(path, 'bytes', (inbox) => {
    const channel = unixChannel(master, inbox);
    return {
      ...channel,
      release(): void {
        channel.release();
        closeSync(master);
        closeSync(held);
      },
    };
  });
}

/** Makes the symbolic link, and gives the function that removes it. */
function placeLink(path: string, device: string): () => void {
  const target = (): string | undefined => attempt(() => readlinkSync(path));
  const remove = (): void => {
    process.off('exit', remove);
    if (target() === device) attempt(() => rmSync(path));
  };
  try {
    // A run that was killed leaves a link to a pty that has gone, or whose number is now ours.
    const old = target() ?? '';
    if (/^\/dev\/(pts\/|ttys)\d+$/.test(old) && (old === device || !existsSync(old))) rmSync(path);
    symlinkSync(device, path);
  } catch (cause) {
    const error = fileError('write', path, cause);
    if (codeOf(cause) === 'EEXIST') error.hint = 'Choose another name for the link, or remove that file.';
    throw error;
  }
  process.on('exit', remove);
  return remove;
}

export async function listen(url: string, context: TransportContext, onLink: (link: Link) => void): Promise<Listener> {
  const wanted = url.replace(/^pty:(\/\/)?/i, '');
  const pty = await openPty();
  if (wanted === '') return servePort(pty, context, onLink);
  try {
    const name = resolve(wanted);
    return servePort(pty, context, onLink, { name, remove: placeLink(name, pty.name) });
  } catch (error) {
    await closeAtOnce(pty);
    throw error;
  }
}
