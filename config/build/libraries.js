// Bundles each library into a file of its own, which is only read when the library is used.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { COMMON } from './options.js';

/** Imports of libraries that are slow to load, and what rpcc gives them instead. */
const STAND_INS = [
  // It starts an Intl.Segmenter, which takes half as long as Node does. Help pads names with U+200B.
  {
    path: /^string-width$/,
    code: `const { widthOf } = require('./src/render/width.ts');
      module.exports = (text) => widthOf(text.replaceAll('\\u200b', ''));`,
  },
  // rpcc brings its own loaders and walks the folders itself. These pull in node:crypto and two parsers.
  { path: /^(\.\/loaders|env-paths|os)$/, importer: /cosmiconfig/, code: '' },
  // It would copy all of node:fs, member by member.
  {
    path: /^fs$/,
    importer: /cosmiconfig/,
    code: "module.exports = { __esModule: true, default: require('node:fs') };",
  },
  // yargs searches the folders for a version to show, and for translations. rpcc wants neither.
  { path: /^url$/, importer: /yargs/, code: "export const fileURLToPath = () => '/';" },
  { path: /^escalade\/sync$/, code: 'export default () => undefined;' },
  {
    path: /^y18n$/,
    code: `import { format } from 'node:util';
      const __n = (one, many, count, ...rest) => format(count === 1 ? one : many, ...rest);
      export default () => ({ __: format, __n, getLocale: () => 'en', setLocale() {}, updateLocale() {} });`,
  },
  // Most cells of a help page are plain and fit as they are.
  {
    path: /^wrap-ansi$/,
    code: `export default function wrap(text, columns, options) {
      const lines = text.split('\\n');
      if (/[^\\n -~\\u200b]/.test(text) || lines.some((line) => line.length > columns)) {
        return require('./node_modules/wrap-ansi/index.js').default(text, columns, options);
      }
      return lines.map((line) => line.trim()).join('\\n');
    }`,
  },
  // yargs asserts only two things, about its own state, and node:assert sets up standard error to choose colours.
  {
    path: /^assert$/,
    importer: /yargs/,
    code: `export function strictEqual(a, b, text) { if (!Object.is(a, b)) throw new Error(text); }
      export function notStrictEqual(a, b, text) { if (Object.is(a, b)) throw new Error(text); }`,
  },
];

const standIns = {
  name: 'stand-ins',
  setup({ onResolve, onLoad }) {
    const resolveDir = fileURLToPath(new URL('../..', import.meta.url));
    for (const [index, { path: filter, importer: from = /./, code }] of STAND_INS.entries()) {
      const namespace = `stand-in-${index}`;
      onResolve({ filter }, ({ path, importer }) => (from.test(importer) ? { path, namespace } : undefined));
      onLoad({ filter, namespace }, () => ({ contents: code, resolveDir }));
    }
  },
};

const nameOf = (specifier) => `lib.${specifier.replace(/^@|\.js(on)?$/g, '').replaceAll('/', '.')}`;

export const libraryId = (specifier) => `#${nameOf(specifier)}:0`;

/** Gives the file's name and function body, and the paths of all that went into it. */
export async function buildLibrary(specifier) {
  const { metafile, outputFiles } = await build({
    ...COMMON,
    stdin: { contents: `module.exports = require(${JSON.stringify(specifier)});`, resolveDir: '.' },
    format: 'cjs',
    // Native accelerators that ws uses if they are there.
    external: ['bufferutil', 'utf-8-validate'],
    // yargs would set up standard output to read its width, which rpcc passes to it anyway.
    define: { ...COMMON.define, 'process.stdout.columns': 'undefined' },
    plugins: [standIns],
  });
  const body = `const module = {}, require = $host.load;\n${outputFiles[0].text}\nreturn module.exports;`;
  return { name: nameOf(specifier), bodies: [body], inputs: Object.keys(metafile.inputs) };
}
