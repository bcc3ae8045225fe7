// Copied into dist/. Loads the chunks for the command and for the API alike, so each is evaluated once in a process.
'use strict';
const fs = require('node:fs');
const { Script } = require('node:vm');

const RUNTIME = `${process.version}-${process.platform}-${process.arch}`;
const BUILT_CACHE = `${__dirname}/cache/${RUNTIME}`;

/** Each has its script and a function for each of its chunks. */
const files = new Map();
const modules = new Map();

/** Where code is cached for a Node that rpcc was not built with: below `home`, which must be the user's own. */
function userCache() {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const home = XDG_CACHE_HOME || LOCALAPPDATA || HOME;
  if (!home || !require('node:path').isAbsolute(home)) return undefined;
  return { home, folder: `${home}${home === HOME ? '/.cache' : ''}/rpcc/${RUNTIME}` };
}

const isOwn = ({ uid }) => !process.getuid || uid === process.getuid();
const isPrivate = (stats) => isOwn(stats) && (process.platform === 'win32' || (stats.mode & 0o077) === 0);

/** Gives a function that reads files into one buffer, as fresh memory costs more than filling it does. */
function reusingReader(size) {
  let buffer = Buffer.allocUnsafeSlow(size);
  return (path, acceptable) => {
    const fd = fs.openSync(path, 'r');
    try {
      if (acceptable && !acceptable(fs.fstatSync(fd))) return undefined;
      let length = fs.readSync(fd, buffer, 0, buffer.length, 0);
      while (length === buffer.length) {
        buffer = Buffer.allocUnsafeSlow(2 * length);
        length = fs.readSync(fd, buffer, 0, buffer.length, 0);
      }
      return buffer.subarray(0, length);
    } finally {
      fs.closeSync(fd);
    }
  };
}

const readCode = reusingReader(1 << 18);
const readCache = reusingReader(1 << 20);

/** Nothing if it cannot be read, or is not `acceptable`. The bytes last until the next read. */
function readEntry(path, acceptable) {
  try {
    return readCache(path, acceptable);
  } catch {
    return undefined;
  }
}

/**
 * An entry is V8's data twice, then the source that it was made from. V8 checks neither the source's content nor its
 * own data, and crashes on damage; comparing copies takes a fraction of the time of loading a checksum.
 */
function fromEntry(entry, source, filename) {
  const size = entry ? (entry.length - source.length) / 2 : 0;
  if (size <= 0 || !Number.isInteger(size) || !source.equals(entry.subarray(2 * size))) return undefined;
  const cachedData = entry.subarray(0, size);
  if (!cachedData.equals(entry.subarray(size, 2 * size))) return undefined;
  const script = new Script(source.toString(), { filename, cachedData });
  return script.cachedDataRejected ? undefined : script;
}

/** Opens the file before it asks for the script, so that no work is wasted where nothing can be written. */
function writeEntry(folder, name, source, makeScript) {
  const mask = folder === BUILT_CACHE ? 0o777 : 0o700;
  fs.mkdirSync(folder, { recursive: true, mode: mask });
  const draft = `${folder}/${name}.${process.pid}`;
  const fd = fs.openSync(draft, 'wx', mask & 0o666);
  try {
    const script = makeScript(name, source);
    const data = script.createCachedData();
    fs.writeFileSync(fd, Buffer.concat([data, data, source]));
    fs.renameSync(draft, `${folder}/${name}`);
    return script;
  } finally {
    fs.closeSync(fd);
    fs.rmSync(draft, { force: true });
  }
}

/** Compiles every function, called yet or not, so that its cache serves all commands. */
function compileWhole(name, source) {
  const { setFlagsFromString } = require('node:v8');
  setFlagsFromString('--no-lazy');
  try {
    return new Script(source.toString(), { filename: pathOf(name) });
  } finally {
    setFlagsFromString('--lazy');
  }
}

const pathOf = (name) => `${__dirname}/code/${name}.js`;
const sourceOf = (name) => readCode(pathOf(name));

function fromUserCache(name, source) {
  const { home, folder } = userCache() ?? {};
  if (!folder) return undefined;
  try {
    const script = fromEntry(readEntry(`${folder}/${name}`, isPrivate), source, pathOf(name));
    // Under sudo, the home may be someone else's.
    return script ?? (isOwn(fs.statSync(home)) ? writeEntry(folder, name, source, compileWhole) : undefined);
  } catch {
    return undefined;
  }
}

function compile(name) {
  const filename = pathOf(name);
  const source = sourceOf(name);
  const built = readEntry(`${BUILT_CACHE}/${name}`);
  return (
    fromEntry(built, source, filename) ?? fromUserCache(name, source) ?? new Script(source.toString(), { filename })
  );
}

/** What link.js puts in the place of the syntax of ES modules. */
const host = {
  load,
  get url() {
    if (/^[\w/.@-]+$/.test(__filename)) return `file://${__filename}`;
    return require('node:url').pathToFileURL(__filename).href;
  },
  /** A script from V8's cache cannot import by itself. */
  import: (specifier) => import(specifier),
  later: async (id) => (id.startsWith('#lib.') ? host.defer(id) : load(id)),
  defaultOf(id) {
    const exported = load(id);
    return exported.__esModule ? exported.default : exported;
  },
  /** A namespace that loads its module when a member is first read. */
  defer: (id) => new Proxy({}, { get: (_, key) => (key === 'default' ? host.defaultOf(id) : load(id)[key]) }),
};

/** The id of a chunk is `#FILE:INDEX`. Any other is Node's to resolve. */
function load(id) {
  // All that is wanted of it is at hand, and it would load Node's support for ES modules.
  if (id === 'node:module') return { createRequire: () => require };
  if (id[0] !== '#') return require(id);
  if (modules.has(id)) return modules.get(id);
  const [name, index] = id.slice(1).split(':');
  if (!files.has(name)) {
    const script = compile(name);
    files.set(name, { script, chunks: script.runInThisContext() });
  }
  modules.set(id, files.get(name).chunks[index](host));
  return modules.get(id);
}

/** For the build: adds the functions that this process calls to the cache. Fewer functions load faster. */
function learn() {
  process.on('exit', () => {
    for (const [name, { script }] of files) writeEntry(BUILT_CACHE, name, sourceOf(name), () => script);
  });
}

/** For the build: caches all of each file that no run has learnt from. */
function cacheRest() {
  for (const name of fs.readdirSync(`${__dirname}/code`).map((file) => file.replace(/\.js$/, ''))) {
    if (!fs.existsSync(`${BUILT_CACHE}/${name}`)) writeEntry(BUILT_CACHE, name, sourceOf(name), compileWhole);
  }
}

module.exports = { load, learn, cacheRest };
