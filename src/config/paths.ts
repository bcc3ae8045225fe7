import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { RpccError } from '../model/errors.ts';
import { attempt } from '../syntax/files.ts';

export function workingFolder(): string {
  const folder = attempt(() => process.cwd());
  if (folder !== undefined) return folder;
  throw new RpccError('usage', 'the working directory no longer exists', { hint: 'Change to one that does.' });
}

/** The shorter of a path's relative and absolute forms, for messages. */
export function shortPath(path: string): string {
  const here = workingFolder();
  const absolute = resolve(here, path);
  const fromHere = relative(here, absolute) || '.';
  return fromHere.length < absolute.length ? fromHere : absolute;
}

/** A path that stands in a file is relative to that file. */
export function besideFile(file: string, path: string): string {
  return isAbsolute(path) ? path : shortPath(resolve(dirname(file), path));
}

/** A folder and all that it is in, the nearest first. */
export function* foldersUpFrom(start: string): Generator<string> {
  for (let folder = resolve(start), last = ''; folder !== last; last = folder, folder = dirname(folder)) yield folder;
}

/** A file of rpcc's own, whether this runs from the source or from the bundle. */
export function packageFile(path: string): string {
  const folders = [...foldersUpFrom(dirname(fileURLToPath(import.meta.url)))];
  return join(folders.find((folder) => existsSync(join(folder, 'config/demo'))) ?? '.', path);
}
