// Imports point one way: a folder of src/ may use only the layers below it, and no dialect uses another.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const LAYERS = [
  ['text'],
  ['model'],
  ['syntax'],
  ['values', 'layout'],
  ['framing', 'transports', 'wire'],
  ['dialects', 'protocols'],
  ['render'],
  ['client', 'capture', 'mock', 'diff'],
  ['config'],
  ['project'],
  ['smoke', 'api'],
  ['cli', 'index.ts'],
];
const IMPORT = /(?:from|import\(?)\s*'(\.[^']+)'/g;
const PRINTS_OR_EXITS = /process\.(stdout|stderr|exit)/;

const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const dialectOf = (parts) => (parts[0] === 'dialects' && parts.length > 2 ? parts[1] : undefined);

function importFault(from, to) {
  if (to[0] === '..') return undefined;
  if (from[0] !== to[0] && layerOf(to[0]) >= layerOf(from[0])) return `${from[0]} may not import ${to[0]}`;
  const isTable = from.join('/') === 'dialects/table.ts';
  if (dialectOf(to) && dialectOf(to) !== dialectOf(from) && !isTable) return 'only the table may import a dialect';
  return undefined;
}

function faultsOf(file) {
  const from = file.split(sep);
  const text = readFileSync(join('src', file), 'utf8');
  const targets = [...text.matchAll(IMPORT)].map((match) => relative('src', join('src', dirname(file), match[1])));
  return [
    layerOf(from[0]) < 0 && `${from[0]} is in no layer`,
    from[0] !== 'cli' && PRINTS_OR_EXITS.test(text) && 'only cli prints or exits',
    ...targets.map((target) => importFault(from, target.split(sep))),
  ]
    .filter(Boolean)
    .map((fault) => `src/${file}: ${fault}`);
}

const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
const faults = files.flatMap(faultsOf);
console.log(faults.length ? faults.join('\n') : `imports point one way in ${files.length} files`);
process.exitCode = faults.length ? 1 : 0;
