// Splits the source at its lazy imports, so that a run loads one dialect, one transport and one command.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { libraryId } from './libraries.js';
import { link } from './link.js';
import { COMMON } from './options.js';

const ENTRIES = { cli: 'src/cli/main.ts', api: 'src/index.ts' };
/** What is nearly always loaded together is many small chunks, which share a file: the first that leads to them. */
const SHARED_FILES = {
  start: [ENTRIES.cli, 'src/cli/commands/call.ts', 'src/config/read-config.ts'],
  client: ['src/client/stream-client.ts', 'src/transports/table.ts', 'src/render/value.ts'],
  help: ['src/cli/help/overview-help.ts'],
  serial: ['src/transports/serial/serial.ts'],
  layout: ['src/layout/lower.ts'],
};

/** Linking copies each export once, so none may change later. */
function refuseLiveBindings({ inputs }) {
  const guilty = Object.keys(inputs).filter((path) => /^export (let|var) /m.test(readFileSync(path, 'utf8')));
  if (guilty.length > 0) throw new Error(`exports must be constant: ${guilty.join(', ')}`);
}

/** Gives the function bodies in each file, the ids of the entries, and the libraries that are imported. */
export async function buildChunks() {
  const { metafile, outputFiles } = await build({
    ...COMMON,
    entryPoints: ENTRIES,
    outdir: 'chunks',
    format: 'esm',
    splitting: true,
    packages: 'external',
  });
  refuseLiveBindings(metafile);
  const chunks = new Map(Object.entries(metafile.outputs).map(([path, chunk]) => [basename(path), chunk]));
  const find = (test) => [...chunks.keys()].find((key) => test(chunks.get(key)));
  const chunkOf = (source) => find(({ entryPoint }) => entryPoint === source) ?? find(({ inputs }) => source in inputs);

  const sharedFileOf = new Map();
  function share(key, name) {
    if (sharedFileOf.has(key)) return;
    sharedFileOf.set(key, name);
    for (const { path, kind, external } of chunks.get(key).imports) {
      if (kind === 'import-statement' && !external) share(basename(path), name);
    }
  }
  for (const [name, sources] of Object.entries(SHARED_FILES))
    for (const source of sources) share(chunkOf(source), name);

  const files = new Map();
  const ids = new Map();
  for (const [key, { entryPoint, inputs }] of chunks) {
    const source = entryPoint ?? Object.keys(inputs).at(-1) ?? 'shared';
    const name = sharedFileOf.get(key) ?? source.replace(/^src\/|\.\w+$/g, '').replaceAll('/', '.');
    files.set(name, [...(files.get(name) ?? []), key]);
    ids.set(key, `#${name}:${files.get(name).length - 1}`);
  }

  const libraries = new Set();
  function rename(specifier) {
    if (specifier.startsWith('node:')) return specifier;
    if (specifier.startsWith('.')) return ids.get(basename(specifier));
    libraries.add(specifier);
    return libraryId(specifier);
  }
  const bodies = new Map(outputFiles.map(({ path, text }) => [basename(path), link(text, rename)]));
  return {
    files: [...files].map(([name, keys]) => ({ name, bodies: keys.map((key) => bodies.get(key)) })),
    entries: { cli: ids.get(chunkOf(ENTRIES.cli)), api: ids.get(chunkOf(ENTRIES.api)) },
    apiExports: chunks.get(chunkOf(ENTRIES.api)).exports,
    libraries: [...libraries],
  };
}
