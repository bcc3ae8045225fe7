import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

const IMPORT = /(['"])(\.[^'"]+)\.ts\1/g;

/** Writes the declarations of src/index.ts, and those that they lead to, into `folder`. */
export async function writeTypes(folder) {
  const all = `${folder}.all`;
  const words = ['node_modules/typescript/bin/tsc', '--project', 'config/build/tsconfig.json', '--outDir', all];
  await promisify(execFile)(process.execPath, words);
  const needed = new Set(['index']);
  for (const name of needed) {
    const text = readFileSync(join(all, `${name}.d.ts`), 'utf8');
    for (const [, , target] of text.matchAll(IMPORT)) needed.add(join(dirname(name), target));
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, `${name}.d.ts`), text.replace(IMPORT, '$1$2.js$1'));
  }
  rmSync(all, { recursive: true });
}
