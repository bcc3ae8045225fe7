import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
// Not the package's main entry: that runs `.config/config.cjs` from the working directory.
import { ExplorerSync } from 'cosmiconfig/dist/ExplorerSync.js';
import { readSource } from '../syntax/read-source.ts';
import { foldersUpFrom, shortPath } from './paths.ts';

export const CONFIG_NAME = 'rpcc.config.yaml';
export const LRPCC_CONFIG_NAME = 'lrpcc.config.yaml';

const SEARCH_PLACES = [CONFIG_NAME, 'rpcc.config.yml', '.rpccrc', '.rpccrc.json', '.rpccrc.yaml', 'package.json'];
/** Keeps a start in a home folder quick. */
const MOST_FOLDERS_SEARCHED = 2000;

/** Only tells whether a file is a config. It is read later, with positions. */
function detect(path: string): unknown {
  if (basename(path) !== 'package.json') return {};
  try {
    return JSON.parse(readSource(path).text).rpcc ? { rpcc: {} } : {};
  } catch {
    return {};
  }
}

/** The nearest rpcc config, from the working directory upwards. */
export function findConfig(): string | undefined {
  const explorer = new ExplorerSync({
    moduleName: 'rpcc',
    searchPlaces: SEARCH_PLACES,
    searchStrategy: 'none',
    loaders: { '.yaml': detect, '.yml': detect, '.json': detect, noExt: detect },
    ignoreEmptySearchPlaces: false,
    cache: false,
    transform: (found) => found,
  });
  for (const folder of foldersUpFrom('.')) {
    const found = explorer.search(folder);
    if (found) return shortPath(found.filepath);
  }
  return undefined;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** As lrpcc finds it: in the working directory or, with `below`, under it. The shallowest wins. */
export function findLrpccConfig(below: boolean): string | undefined {
  if (existsSync(LRPCC_CONFIG_NAME)) return LRPCC_CONFIG_NAME;
  const folders = below ? ['.'] : [];
  for (const folder of folders) {
    const entries = entriesOf(folder);
    if (entries.some(({ name }) => name === LRPCC_CONFIG_NAME)) return join(folder, LRPCC_CONFIG_NAME);
    const subfolders = entries.filter((entry) => entry.isDirectory() && !/^(\.git|node_modules)$/.test(entry.name));
    const room = MOST_FOLDERS_SEARCHED - folders.length;
    folders.push(...subfolders.slice(0, room).map(({ name }) => join(folder, name)));
  }
  return undefined;
}
