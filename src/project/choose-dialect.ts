import { extname } from 'node:path';
import { DIALECTS } from '../dialects/table.ts';
import type { DialectEntry } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { Source } from '../model/source.ts';
import { readBytes } from '../syntax/read-bytes.ts';
import { decodeSource, type Warn } from '../syntax/read-source.ts';
import { listOf } from '../text/wording.ts';

/** The dialect that the user named, by itself or by one of its protocols. */
export function namedDialect(dialect: string | undefined, protocol: string | undefined): DialectEntry | undefined {
  return DIALECTS.find(({ name, protocols }) => (dialect ? name === dialect : protocols.includes(protocol ?? '')));
}

export function dialectsWithExtensionOf(path: string): DialectEntry[] {
  const extension = extname(path).toLowerCase();
  return DIALECTS.filter(({ extensions }) => extensions.includes(extension));
}

/** Reads a schema file, which may be binary if `dialect`, or any dialect without that, takes it so. */
export function readSchema(path: string, warn: Warn, dialect?: DialectEntry): Source {
  const bytes = readBytes(path);
  const isBinary = (dialect ? [dialect] : DIALECTS).some((entry) => entry.recognisesBinary?.(path, bytes));
  return isBinary ? { path, text: '', bytes } : decodeSource(path, bytes, warn);
}

/** Tells a schema's language by its extension, and by the settings or its content where that is not enough. */
export function recogniseDialect({ path, text, bytes }: Source, isSet: (setting: string) => boolean): DialectEntry {
  const candidates = dialectsWithExtensionOf(path);
  const chosen = bytes
    ? DIALECTS.find((one) => one.recognisesBinary?.(path, bytes))
    : (candidates.length > 0 ? candidates : DIALECTS).find(({ chosenBy }) => chosenBy && isSet(chosenBy));
  if (chosen) return chosen;
  if (candidates.length === 1) return candidates[0] as DialectEntry;
  const entry = (candidates.length > 0 ? candidates : DIALECTS).find((one) => one.recognises?.(text)) ?? candidates[0];
  if (entry) return entry;
  const names = DIALECTS.filter(({ extensions }) => extensions.length > 0).map(({ name }) => name);
  throw new RpccError('usage', `cannot tell the schema language of ${path}`, {
    hint: `Pass --dialect with ${listOf(names)}.`,
  });
}
