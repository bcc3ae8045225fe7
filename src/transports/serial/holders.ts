// Who has a port open, as far as Linux lets this user see.
import { constants, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { attempt } from '../../syntax/files.ts';
import { escapeText } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';

interface Descriptor {
  readonly target: string | undefined;
  /** A field of its entry in `fdinfo`. */
  field(name: string): string | undefined;
}

const textOf = (path: string): string | undefined => attempt(() => readFileSync(path, 'utf8'));

function descriptorsOf(pid: string): Descriptor[] {
  return (attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []).map((fd) => ({
    target: attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`)),
    field: (name) => new RegExp(`^${name}:\\s*(\\S+)`, 'm').exec(textOf(`/proc/${pid}/fdinfo/${fd}`) ?? '')?.[1],
  }));
}

function programsThat(fit: (descriptors: Descriptor[], pid: number) => boolean): string[] {
  return (attempt(() => readdirSync('/proc')) ?? [])
    .filter((pid) => /^\d+$/.test(pid) && fit(descriptorsOf(pid), Number(pid)))
    .map((pid) => `${escapeText(textOf(`/proc/${pid}/comm`)?.trim() ?? '?')} (pid ${pid})`);
}

export function holdersOf(path: string): string[] {
  const device = attempt(() => realpathSync(path));
  return device ? programsThat((descriptors) => descriptors.some(({ target }) => target === device)) : [];
}

/** A sentence that names the other programs that could take what the device sends. */
export function otherReaders(path: string): string | undefined {
  const device = attempt(() => realpathSync(path));
  if (device === undefined) return undefined;
  const pty = /^\/dev\/pts\/(\d+)$/.exec(device)?.[1];
  const reads = ({ target, field }: Descriptor): boolean =>
    target === device && !(Number.parseInt(field('flags') ?? '0', 8) & constants.O_WRONLY);
  // The program behind a pty holds both of its ends, only to keep it alive.
  const isMaster = ({ target, field }: Descriptor): boolean =>
    pty !== undefined && /^\/dev\/(pts\/)?ptmx$/.test(target ?? '') && (field('tty-index') ?? pty) === pty;
  const readers = programsThat((all, pid) => pid !== process.pid && all.some(reads) && !all.some(isMaster));
  if (readers.length === 0) return undefined;
  const which = readers.length === 1 ? 'that program' : 'those programs';
  return `The port is also open in ${listOf(readers, 'and')}, which may take what the device sends. Close ${which}.`;
}
