import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { attempt } from './files.ts';

type Environment = Readonly<Record<string, string | undefined>>;

/** Subjects share this many files, so that the cache does not grow. */
const SLOTS = 64;

const isOwn = (path: string): boolean => !process.getuid || statSync(path).uid === process.getuid();

function slotOf(subject: string): number {
  let slot = 0;
  for (let index = 0; index < subject.length; index++) slot = (slot * 31 + subject.charCodeAt(index)) % 65521;
  return slot % SLOTS;
}

/**
 * Whether a fact is true, which `prove` finds out unless an earlier run did. The fact's text must hold all that its
 * truth depends on. It is kept whole in the user's cache, so a stale or damaged file only costs a new proof.
 */
export function holds(subject: string, fact: string, env: Environment, prove: () => boolean): boolean {
  const home = env.XDG_CACHE_HOME || env.LOCALAPPDATA || env.HOME;
  if (!home || !isAbsolute(home)) return prove();
  const folder = join(home, home === env.HOME ? '.cache' : '', 'rpcc/facts');
  const path = join(folder, String(slotOf(subject)));
  const entry = `${process.version}\n${fact}`;
  if (attempt(() => readFileSync(path, 'utf8') === entry && isOwn(path))) return true;
  if (!prove()) return false;
  attempt(() => {
    // Under sudo, the home may be someone else's.
    if (!isOwn(home)) return;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    rmSync(path, { force: true });
    writeFileSync(path, entry, { flag: 'wx', mode: 0o600 });
  });
  return true;
}
