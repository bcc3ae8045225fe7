import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RpccError } from '../model/errors.ts';
import { closest } from '../text/suggest.ts';
import { codeOf, messageOf } from '../text/wording.ts';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ELOOP: 'its symbolic links form a loop',
  EEXIST: 'it already exists',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EROFS: 'the file system is read-only',
};

function similarFile(path: string): string | undefined {
  try {
    const name = closest(basename(path), readdirSync(dirname(path)));
    return name === undefined ? undefined : `Did you mean ${join(dirname(path), name)}?`;
  } catch {
    return undefined;
  }
}

/** Words a failure of the file system. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): RpccError {
  const code = codeOf(cause);
  const hint =
    code === 'EEXIST' ? 'Choose another name, or pass --force.' : code === 'ENOENT' ? similarFile(path) : undefined;
  return new RpccError('usage', `cannot ${action} ${path}: ${REASONS[code] ?? messageOf(cause)}`, { hint, cause });
}
