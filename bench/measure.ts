import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { LAUNCHER } from '../test/support/rpcc.ts';

const SCRATCH = mkdtempSync(join(tmpdir(), 'rpcc-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

/** Variables such as NODE_EXTRA_CA_CERTS slow Node's own start, which would flatter every ratio. */
const ENV = { PATH: process.env.PATH, HOME: SCRATCH };

export const node = (...words) => [process.execPath, ...words];
export const rpcc = (...words) => node(LAUNCHER, ...words);
export const peerFile = (name) => join(import.meta.dirname, 'peers', name);

/** A new folder with these files in it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(SCRATCH, 'row-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs a process, which must succeed. Gives its output and its `time` in milliseconds. */
export function timed([command, ...words], options = {}) {
  const start = performance.now();
  const result = spawnSync(command, words, { env: ENV, encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  const time = performance.now() - start;
  if (result.status !== 0) throw new Error(`${words.join(' ')} failed: ${result.error ?? result.stderr}`);
  return { ...result, time };
}

/** Starts Node. `usage` has its CPU time in milliseconds and its peak memory in MB, once it has ended well. */
export function started([command, ...words], stdout = 'pipe') {
  const preload = ['--require', join(import.meta.dirname, 'report-usage.cjs')];
  const child = spawn(command, [...preload, ...words], { env: ENV, stdio: ['ignore', stdout, 'pipe', 'pipe'] });
  const stop = () => child.kill();
  process.on('exit', stop);
  const textOf = (stream) => stream.toArray().then((chunks) => chunks.join(''));
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const usage = Promise.all([textOf(child.stdio[3]), once(child, 'close')]).then(([report, [status]]) => {
    process.off('exit', stop);
    if (status !== 0) throw new Error(`${words.join(' ')} failed: ${stderr}`);
    return JSON.parse(report);
  });
  return { child, usage };
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Takes each measurement in turn, round after round, so that a change of load hits all alike. Gives the medians. */
export async function interleaved(rounds, measurements) {
  const results = Object.keys(measurements).map((name) => [name, []]);
  for (let round = 0; round < rounds; round++) {
    for (const [name, figures] of results) figures.push(await measurements[name]());
  }
  return Object.fromEntries(results.map(([name, figures]) => [name, median(figures)]));
}
