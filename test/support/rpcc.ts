import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const LAUNCHER = join(ROOT, 'bin/rpcc.js');
export const BARE_ENV = { PATH: process.env.PATH, HOME: process.env.HOME };

export const fixture = (path) => join(ROOT, 'fixtures', path);

/** A folder with these files in it, removed after the test. */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'rpcc-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts the built command. `output` grows as it prints, `until` waits for text, and `done` for its end. */
export function startRpcc(words, { cwd = ROOT, env = {} } = {}) {
  const child = spawn(process.execPath, [LAUNCHER, ...words], { cwd, env: { ...BARE_ENV, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {});
  const done = new Promise((finish) => child.on('close', (status, signal) => finish({ ...output, status, signal })));
  onTestFinished(() => child.kill('SIGKILL'));

  async function until(pattern, name = 'stdout') {
    while (!pattern.test(output[name])) {
      const ended = await Promise.race([done, new Promise((wake) => child[name].once('data', () => wake(false)))]);
      if (ended && !pattern.test(output[name])) throw new Error(`ended without ${pattern}: ${JSON.stringify(ended)}`);
    }
    return pattern.exec(output[name]);
  }
  return { child, output, until, done };
}

/** Runs the built command to its end, and gives `{status, stdout, stderr}`. */
export function rpcc(words, { input = '', ...options } = {}) {
  const { child, done } = startRpcc(words, options);
  child.stdin.end(input);
  return done;
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
