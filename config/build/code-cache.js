import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';

/** The commonest runs, on the demo device. */
const LESSONS = [
  ['--demo', '--timeout=30s', 'math', 'add', '3', '7'],
  ['--demo', 'sensor', 'read', 'Humidity', '--json', '--timeout=30s'],
  ['math', 'add', '--help'],
  ['--help'],
  ['completion', '--line=rpcc ma'],
];

/** With no variables: V8 refuses a cache that was made under other flags, and RPCC_URL could name a real device. */
function runWithLoader(code) {
  const loader = `const loader = require(${JSON.stringify(resolve('dist/loader.cjs'))});`;
  execFileSync(process.execPath, ['-e', loader + code], {
    cwd: 'config/demo',
    env: {},
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

export function writeCodeCache() {
  for (const words of LESSONS) {
    runWithLoader(
      `process.argv = ${JSON.stringify(['node', 'rpcc', ...words])}; loader.learn(); loader.load(loader.entries.cli)`,
    );
  }
  runWithLoader('loader.cacheRest()');
}
