// Runs every ```console block of the manual, and compares what it prints on both outputs.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BARE_ENV, LAUNCHER, ROOT } from './support/rpcc.ts';

const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', ...inDocs.map((name) => `docs/${name}`)];

function examplesIn(text) {
  const blocks = [...text.matchAll(/^```console\n(.*?)^```/gms)].map(([, block]) => block);
  return blocks.flatMap((block) => [...block.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)]);
}

function shell(command) {
  const script = `exec 2>&1; rpcc() { "$NODE" "$LAUNCHER" "$@"; }; ${command}`;
  const env = { ...BARE_ENV, NODE: process.execPath, LAUNCHER, RPCC_TIMEOUT: '30s' };
  return new Promise((resolve) =>
    execFile('sh', ['-c', script], { cwd: ROOT, env }, (_, output) => resolve(output)).stdin.end(),
  );
}

const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');

  for (const [, command, output] of examplesIn(text)) {
    test(command, async () => expect(await shell(command)).toBe(output));
  }

  test('links lead somewhere', () => {
    const links = [...text.replace(/```.*?```|`.*?`/gs, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
      return !existsSync(path) || (anchor && !anchorsIn(readFileSync(path, 'utf8')).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test('the README links to every page', () => {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  expect(PAGES.slice(1).filter((page) => !readme.includes(`(${page}`))).toEqual([]);
});
