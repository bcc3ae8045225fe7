import { dirname, resolve } from 'node:path';
import type { LoadContext } from '../../../model/dialect.ts';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { findImport, type Import, parseWithImports } from '../../../syntax/imports.ts';
import { type Declaration, declarationsOf } from './declarations.ts';
import { ParsedFile } from './parse.ts';
import { wellKnownSource } from './well-known.ts';

export interface ProtoFile {
  readonly source: Source;
  readonly package: string | undefined;
  readonly declarations: readonly Declaration[];
  readonly builtIn: boolean;
  /** False if an error, or an import that is missing, hides some types. */
  readonly isWhole: boolean;
}

/** The entry file, all that it imports, and last the files of Google's that they use. */
export function parseFiles(entry: Source, context: LoadContext, diagnostics: Diagnostics): ProtoFile[] {
  const wellKnown = new Map<string, Source>();

  function read(source: Source, builtIn = false): ProtoFile & { readonly imports: readonly Import[] } {
    const file = new ParsedFile(source, diagnostics);
    const folders = [...context.includes, dirname(entry.path), dirname(source.path), '.'];
    const imports: Import[] = [];
    let { isWhole } = file;
    for (const tokens of file.headed('import')) {
      const location = tokens.find(({ kind }) => kind === 'string');
      if (!location) continue;
      const wanted = { path: location.text.slice(1, -1), folders, location };
      const found = findImport(wanted);
      // The copy that is built in serves whatever -I holds, unless the user is looking at that very file.
      const standard = found === resolve(entry.path) ? undefined : wellKnownSource(wanted.path);
      if (standard) wellKnown.set(wanted.path, standard);
      else if (found !== undefined || !/^(weak|option)$/.test(tokens[0]?.text ?? '')) {
        imports.push(wanted);
        isWhole &&= found !== undefined;
      }
    }
    const declarations = declarationsOf(file, diagnostics);
    return { source, package: file.result?.package, declarations, builtIn, isWhole, imports };
  }

  const files = parseWithImports(entry, context, diagnostics, read, ({ imports }) => imports);
  for (const source of wellKnown.values()) files.push(read(source, true));
  return files;
}
