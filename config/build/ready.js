// Makes a fresh clone runnable: installs what the lock file names and builds, each only if it is not done yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { STAMP_FILE, stamp } from './stamp.js';

const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);
const packagesIn = (path) => JSON.parse(textOf(path) ?? '{}').packages ?? {};

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  const locked = packagesIn('package-lock.json');
  const ownOptions = Object.keys(locked[''].optionalDependencies).map((name) => `node_modules/${name}`);
  const isWanted = ([path, { optional, os, cpu }]) =>
    ownOptions.includes(path) ? os.includes(process.platform) && cpu.includes(process.arch) : path && !optional;
  const wanted = Object.entries(locked).filter(isWanted);
  return wanted.every(([path, { version }]) => installed[path]?.version === version);
}

if (!isInstalled()) {
  // Under `npm link` or `npm install --global`, the outer command's flags are inherited.
  const command = 'npm ci --include=dev --ignore-scripts --global=false --dry-run=false --prefix=.';
  // npm's report goes to standard error, so that only the command's result reaches a pipe.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
if (textOf(STAMP_FILE) !== stamp()) await import('./bundle.js');
