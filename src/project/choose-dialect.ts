import { extname } from 'node:path';
import { DIALECTS } from '../dialects/table.ts';
import type { DialectEntry } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { Source } from '../model/source.ts';
import { listOf } from '../text/wording.ts';

/** The dialect that the user named, by itself or by one of its protocols. */
export function namedDialect(dialect: string | undefined, protocol: string | undefined): DialectEntry | undefined {
  return DIALECTS.find(({ name, protocols }) => (dialect ? name === dialect : protocols.includes(protocol ?? '')));
}

/** Tells a schema's language by its extension, and by its content where that is not enough. */
export function recogniseDialect({ path, text }: Source): DialectEntry {
  const extension = extname(path).toLowerCase();
  const candidates = DIALECTS.filter(({ extensions }) => extensions.includes(extension));
  if (candidates.length === 1) return candidates[0] as DialectEntry;
  const entry = (candidates.length > 0 ? candidates : DIALECTS).find((one) => one.recognises?.(text)) ?? candidates[0];
  if (entry) return entry;
  const names = DIALECTS.filter(({ extensions }) => extensions.length > 0).map(({ name }) => name);
  throw new RpccError('usage', `cannot tell the schema language of ${path}`, {
    hint: `Pass --dialect with ${listOf(names)}.`,
  });
}
