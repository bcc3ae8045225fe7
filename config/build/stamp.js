import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const STAMP_FILE = 'dist/.stamp';

/** A digest of all that dist/ is made from. */
export function stamp() {
  const entries = ['src', 'config/build'].flatMap((top) => readdirSync(top, { recursive: true, withFileTypes: true }));
  const paths = entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
  const hash = createHash('sha256').update(process.version);
  for (const path of [...paths.sort(), 'package.json', 'package-lock.json'])
    hash.update(path).update(readFileSync(path));
  return hash.digest('hex');
}
