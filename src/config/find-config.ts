import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
// Not the package's main entry: that runs `.config/config.cjs` from the working directory.
import { ExplorerSync } from 'cosmiconfig/dist/ExplorerSync.js';
import { attempt } from '../syntax/files.ts';
import { readBytes } from '../syntax/read-bytes.ts';
import { readSource } from '../syntax/read-source.ts';
import { foldersUpFrom, shortPath, workingFolder } from './paths.ts';

export const CONFIG_NAME = 'rpcc.config.yaml';
const LRPCC_CONFIG_NAME = 'lrpcc.config.yaml';

const OWN_NAMES = [CONFIG_NAME, 'rpcc.config.yml', '.rpccrc', '.rpccrc.json', '.rpccrc.yaml'];
/** Keeps a start in a home folder quick. */
const MOST_FOLDERS_SEARCHED = 2000;

/** Only tells whether a file is a config. It is read later, with positions. */
function detect(path: string): unknown {
  if (basename(path) !== 'package.json') return {};
  const text = attempt(() => readSource(path).text) ?? '';
  // One that does not parse counts if it seems to have the key, so that its fault is reported.
  const hasKey = attempt(() => Boolean(JSON.parse(text).rpcc)) ?? /"rpcc"\s*:\s*\{/.test(text);
  return hasKey ? { rpcc: {} } : {};
}

function isReadable(path: string): boolean {
  return existsSync(path) && attempt(() => readBytes(path)) !== undefined;
}

function isFileOrLink(path: string): boolean {
  return attempt(() => lstatSync(path, { throwIfNoEntry: false }))?.isDirectory() === false;
}

/** The nearest rpcc config, from the working directory upwards. */
export function findConfig(): string | undefined {
  const explorer = new ExplorerSync({
    moduleName: 'rpcc',
    searchPlaces: [...OWN_NAMES, 'package.json'],
    searchStrategy: 'none',
    loaders: { '.yaml': detect, '.yml': detect, '.json': detect, noExt: detect },
    ignoreEmptySearchPlaces: false,
    cache: false,
    transform: (found) => found,
  });
  for (const folder of foldersUpFrom(workingFolder())) {
    // cosmiconfig passes over a file that it cannot read, and one further up may be for another device.
    const first = OWN_NAMES.map((name) => join(folder, name)).find(isFileOrLink);
    if (first !== undefined && !isReadable(first)) return shortPath(first);
    // It reads without a bound, and a link may lead to a device that never ends.
    if (first === undefined && !isReadable(join(folder, 'package.json'))) continue;
    const found = attempt(() => explorer.search(folder));
    // It also takes an empty package.json for a config.
    if (found && (first !== undefined || !found.isEmpty)) return shortPath(found.filepath);
  }
  return undefined;
}

/** As lrpcc finds it: in the working directory or, with `below`, under it. The shallowest wins. */
export function findLrpccConfig(below: boolean): string | undefined {
  if (existsSync(LRPCC_CONFIG_NAME)) return LRPCC_CONFIG_NAME;
  const folders = below ? ['.'] : [];
  for (const folder of folders) {
    const entries = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
    if (entries.some(({ name }) => name === LRPCC_CONFIG_NAME)) return join(folder, LRPCC_CONFIG_NAME);
    const subfolders = entries.filter((entry) => entry.isDirectory() && !/^(\.git|node_modules)$/.test(entry.name));
    const room = MOST_FOLDERS_SEARCHED - folders.length;
    folders.push(...subfolders.slice(0, room).map(({ name }) => join(folder, name)));
  }
  return undefined;
}
