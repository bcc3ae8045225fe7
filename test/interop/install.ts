// Real peers come from the registries by name, once, into .cache/peers.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/rpcc.ts';

export function run(command, words, options = {}) {
  return execFileSync(command, words, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28, ...options });
}

/** Its real path, which a Python environment remembers. */
function cacheFolder() {
  const folder = join(ROOT, '.cache/peers');
  mkdirSync(folder, { recursive: true });
  return realpathSync(folder);
}

/** A folder that `make` fills, and fills again only when `recipe` changes. */
export function cached(name, recipe, make) {
  const folder = join(cacheFolder(), name);
  const stamp = join(folder, '.recipe');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === recipe) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  make(folder);
  writeFileSync(stamp, recipe);
  return folder;
}

/** The `bin` folder of a Python environment with these PyPI packages. */
export function pythonWith(name, packages) {
  const folder = cached(name, `${cacheFolder()} ${packages}`, (target) => {
    run('python3', ['-m', 'venv', target]);
    run(join(target, 'bin/pip'), ['install', '--quiet', ...packages]);
  });
  return join(folder, 'bin');
}

/** A folder whose node_modules has these npm packages. */
export function nodeWith(name, packages) {
  return cached(name, packages.join(' '), (target) => {
    writeFileSync(join(target, 'package.json'), '{"private": true}');
    run('npm', ['install', '--ignore-scripts', ...packages], { cwd: target });
  });
}

/** System tools are installed by .ci/run; without one, a test fails and does not skip. */
export function needTool(command, debianPackage = command) {
  if (spawnSync('which', [command]).status !== 0) throw new Error(`install the Debian package ${debianPackage}`);
}
