// Imports point one way: a folder of src/ may use only the layers below it, no dialect uses another,
// and no file leads back to itself.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const LAYERS = [
  ['text'],
  ['model'],
  ['syntax'],
  ['values', 'layout'],
  ['framing', 'transports', 'wire'],
  ['dialects', 'protocols'],
  ['render', 'conversation'],
  ['client', 'capture', 'mock', 'diff'],
  ['config', 'sharing'],
  ['project'],
  ['smoke', 'operations'],
  ['api'],
  ['cli', 'index.ts'],
];
const IMPORT = /(?:from|import\(?)\s*'(\.[^']+)'/g;
const TYPE_IMPORT = /^(?:import|export) type [^;=]*;/gm;
const PRINTS_OR_EXITS = /process\.(stdout|stderr|exit)/;

const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const dialectOf = (parts) => (parts[0] === 'dialects' && parts.length > 2 ? parts[1] : undefined);

const targetsOf = (file, text) => [...text.matchAll(IMPORT)].map((match) => join(dirname(file), match[1]));

function importFault(from, to) {
  if (to[0] === '..') return undefined;
  if (from[0] !== to[0] && layerOf(to[0]) >= layerOf(from[0])) return `${from[0]} may not import ${to[0]}`;
  const isTable = from.join('/') === 'dialects/table.ts';
  if (dialectOf(to) && dialectOf(to) !== dialectOf(from) && !isTable) return 'only the table may import a dialect';
  return undefined;
}

function faultsOf([file, text]) {
  const from = file.split(sep);
  return [
    layerOf(from[0]) < 0 && `${from[0]} is in no layer`,
    from[0] !== 'cli' && PRINTS_OR_EXITS.test(text) && 'only cli prints or exits',
    ...targetsOf(file, text).map((target) => importFault(from, target.split(sep))),
  ]
    .filter(Boolean)
    .map((fault) => `src/${file}: ${fault}`);
}

/** Lazy imports count. Those of types alone do not: they load nothing, and two types may well refer to each other. */
function circlesIn(texts) {
  const circles = [];
  const visited = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file]);
    if (visited.has(file) || !texts.has(file)) return;
    visited.add(file);
    const targets = new Set(targetsOf(file, texts.get(file).replace(TYPE_IMPORT, '')));
    for (const target of targets) visit(target, [...trail, file]);
  }
  for (const file of texts.keys()) visit(file, []);
  return circles.map((circle) => `src/${circle[0]}: imports form a circle: ${circle.join(' > ')}`);
}

const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
const texts = new Map(files.map((file) => [file, readFileSync(join('src', file), 'utf8')]));
const faults = [...[...texts].flatMap(faultsOf), ...circlesIn(texts)];
console.log(faults.length ? faults.join('\n') : `imports point one way in ${files.length} files`);
process.exitCode = faults.length ? 1 : 0;
