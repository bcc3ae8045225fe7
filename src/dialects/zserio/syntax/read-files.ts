import { dirname, extname, relative, resolve, sep } from 'node:path';
import type { LoadContext } from '../../../model/dialect.ts';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { findImport, type Import, parseWithImports } from '../../../syntax/imports.ts';
import { withinStack } from '../../../syntax/stack.ts';
import type { FileNode, ImportNode } from './ast.ts';
import { parseFile } from './parse-file.ts';

/** Parses a schema and all that it imports, the entry file first, and checks that packages match their paths. */
export function readFiles(source: Source, context: LoadContext, diagnostics: Diagnostics): FileNode[] {
  const parse = (text: Source): FileNode =>
    withinStack('source', () => parseFile(text, diagnostics, context.limits['max-depth']));
  const entry = parse(source);
  // Imports share the first file's extension, though not any capitals in the usual one.
  const extension = extname(source.path).replace(/^(\.zs)?$/i, '.zs');
  const pathOf = (name: string): string => name.replaceAll('.', sep) + extension;
  const folders = [sourceRoot(entry, pathOf, context, diagnostics), ...context.includes];
  const foreignImports = ({ imports }: FileNode): ImportNode[] =>
    imports.filter(({ packageName }) => packageName !== entry.package?.name);
  const toImport = ({ packageName, location }: ImportNode): Import => ({
    path: pathOf(packageName),
    folders,
    location,
  });

  const files = parseWithImports(
    source,
    context,
    diagnostics,
    (text) => (text === source ? entry : parse(text)),
    (file) => foreignImports(file).map(toImport),
  );
  diagnostics.throwIfErrors();

  const byPath = new Map(files.map((file) => [resolve(file.source.path), file]));
  const wanted = new Map(files.flatMap(foreignImports).map((node) => [node.packageName, node]));
  for (const [name, node] of wanted) {
    const declared = byPath.get(findImport(toImport(node)) ?? '')?.package;
    if (!declared) diagnostics.error(node.location, `${pathOf(name)} has no package line, so it cannot be imported`);
    else if (declared.name !== name) {
      diagnostics.error(declared.location, `expected the package ${name}, as the path says, got ${declared.name}`);
    }
  }
  diagnostics.throwIfErrors();
  return files;
}

/** The folder that package names start from. */
function sourceRoot(
  { source, package: declared }: FileNode,
  pathOf: (name: string) => string,
  { includes }: LoadContext,
  diagnostics: Diagnostics,
): string {
  const folder = dirname(resolve(source.path));
  if (!declared) {
    const below = includes.map((include) => relative(include, folder)).filter((path) => !path.startsWith('..'));
    if (below.length > 0 && !below.includes('')) {
      const hint = 'Add a package line, or name the folder of this file with -I.';
      diagnostics.error({ source, offset: 0 }, 'a file without a package must lie directly in the source root', hint);
    }
    return folder;
  }
  const root = resolve(folder, '../'.repeat(declared.name.split('.').length - 1));
  if (resolve(root, pathOf(declared.name)) === resolve(source.path).replace(/\.zs$/i, '.zs')) return root;
  // A schema that was copied out of its tree still decodes.
  diagnostics.warning(declared.location, `zserio's compiler expects this package in ${pathOf(declared.name)}`);
  return folder;
}
