import { dirname, resolve } from 'node:path';
import type { LoadContext } from '../../../model/dialect.ts';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { findImport, type Import, parseWithImports } from '../../../syntax/imports.ts';
import { type Declaration, declarationsOf } from './declarations.ts';
import { parseProto } from './parser.ts';
import type { OptionNode } from './tree.ts';
import { wellKnownSource } from './well-known.ts';

export interface ProtoFile {
  readonly source: Source;
  readonly package: string | undefined;
  readonly options: readonly OptionNode[];
  readonly declarations: readonly Declaration[];
  /** What it imports, by the paths of their sources made absolute. */
  readonly uses: readonly { readonly path: string; readonly isPublic: boolean }[];
  readonly builtIn: boolean;
  /** False if an error, or an import that is missing, hides some types. */
  readonly isWhole: boolean;
}

/** The entry file, all that it imports, and last the files of Google's that they use. */
export function parseFiles(entry: Source, context: LoadContext, diagnostics: Diagnostics): ProtoFile[] {
  const wellKnown = new Map<string, Source>();

  function read(source: Source, builtIn = false): ProtoFile & { readonly imports: readonly Import[] } {
    const file = parseProto(source, context.limits, diagnostics);
    const folders = [...context.includes, dirname(entry.path), dirname(source.path), '.'];
    const imports: Import[] = [];
    const uses: ProtoFile['uses'][number][] = [];
    let { isWhole } = file;
    for (const { path, modifier, location } of file.imports) {
      const wanted = { path, folders, location };
      const found = findImport(wanted);
      // The copy that is built in serves whatever -I holds, unless the user is looking at that very file.
      const standard = found === resolve(entry.path) ? undefined : (wellKnown.get(path) ?? wellKnownSource(path));
      if (standard) wellKnown.set(path, standard);
      else if (found !== undefined || (modifier !== 'weak' && modifier !== 'option')) {
        imports.push(wanted);
        isWhole &&= found !== undefined;
      }
      uses.push({ path: resolve(standard?.path ?? found ?? path), isPublic: modifier === 'public' });
    }
    const declarations = declarationsOf(file, diagnostics);
    return { source, package: file.package, options: file.options, declarations, uses, builtIn, isWhole, imports };
  }

  const files = parseWithImports(entry, context, diagnostics, read, ({ imports }) => imports);
  for (const source of wellKnown.values()) files.push(read(source, true));
  return files;
}
