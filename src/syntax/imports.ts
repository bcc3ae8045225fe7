import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LoadContext } from '../model/dialect.ts';
import type { Location, Source } from '../model/source.ts';
import { quote } from '../text/escape.ts';
import { listOf } from '../text/wording.ts';
import type { Diagnostics } from './diagnostics.ts';

export interface Import {
  /** Relative to one of `folders`. */
  readonly path: string;
  /** Where to look, in order. */
  readonly folders: readonly string[];
  readonly location: Location;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The first place where an imported file exists. */
export function findImport({ path, folders }: Omit<Import, 'location'>): string | undefined {
  return folders.map((folder) => resolve(folder, path)).find(isFile);
}

/** Parses a file and all that it imports, each once, so that cycles do no harm. The entry file comes first. */
export function parseWithImports<File>(
  entry: Source,
  context: LoadContext,
  diagnostics: Diagnostics,
  parse: (source: Source) => File,
  importsOf: (file: File) => readonly Import[],
): File[] {
  const files = new Map([[resolve(entry.path), parse(entry)]]);
  for (const file of files.values()) {
    for (const wanted of importsOf(file)) {
      const path = findImport(wanted);
      if (path === undefined) {
        const message = `cannot find ${quote(wanted.path, 200)} in ${listOf([...new Set(wanted.folders)])}`;
        diagnostics.error(wanted.location, message, 'Name the folder that holds it with -I.');
      } else if (!files.has(path)) files.set(path, parse(context.read(path)));
    }
  }
  return [...files.values()];
}
