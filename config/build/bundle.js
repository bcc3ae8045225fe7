// Builds dist/: the command, the API with its types, V8's code cache, and the licences of the bundled libraries.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { transform } from 'esbuild';
import { buildChunks } from './chunks.js';
import { writeCodeCache } from './code-cache.js';
import { buildLibrary } from './libraries.js';
import { notices } from './notices.js';
import { STAMP_FILE, stamp } from './stamp.js';
import { writeTypes } from './types.js';

/** A script whose value is a function for each chunk. Names stay, for stack traces and profiles. */
async function writeScript({ name, bodies }) {
  const script = `'use strict';[${bodies.map((body) => `function ($host) {\n${body}\n}`)}];`;
  const { code } = await transform(script, {
    minifyWhitespace: true,

    lineLimit: 500,
    legalComments: 'none',
  });
  writeFileSync(`dist/code/${name}.js`, code);
}

const madeFrom = stamp();
const { files, entries, apiExports, libraries } = await buildChunks();
const libraryFiles = await Promise.all(libraries.map(buildLibrary));

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/code', { recursive: true });
await Promise.all([writeTypes('dist/types'), ...[...files, ...libraryFiles].map(writeScript)]);
writeFileSync(
  'dist/loader.cjs',
  `${readFileSync('config/build/loader.cjs')}module.exports.entries = ${JSON.stringify(entries)};\n`,
);
writeFileSync(
  'dist/index.js',
  `import loader from './loader.cjs';\n\nexport const { ${apiExports.join(', ')} } = loader.load(loader.entries.api);\n`,
);
writeFileSync('dist/NOTICES.txt', notices(libraryFiles.flatMap(({ inputs }) => inputs)));
writeCodeCache();
writeFileSync(STAMP_FILE, madeFrom);
