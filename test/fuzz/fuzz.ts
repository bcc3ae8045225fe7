import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RpccError } from '../../src/model/errors.ts';
import { cli } from '../support/in-process.ts';
import { createRandom } from '../support/random-value.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_RUNS ?? 1);

/** The recorded cases of all dialects, with each schema's path from `fixtures/`. */
export const CASES = readdirSync(fixture('.'))
  .filter((folder) => existsSync(fixture(`${folder}/cases.jsonl`)))
  .flatMap((folder) =>
    jsonLines(readFileSync(fixture(`${folder}/cases.jsonl`), 'utf8')).map((one) => ({ flags: [], ...one, folder })),
  );

export const fixtureFiles = (pattern) =>
  readdirSync(fixture('.'), { recursive: true })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => pattern.test(path))
    .sort();

/** The result of `work`, or undefined if it refuses in the proper way. */
export function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return undefined;
  }
}

/** One attempt: its choices, a copy of `fixtures/` to work in, and what a report needs to repeat it. */
class Trial {
  notes = [];
  originals = new Map();

  constructor(random, folder) {
    this.random = random;
    this.folder = folder;
  }

  note(label, input) {
    this.notes.push(`${label}: ${typeof input === 'string' ? input : Buffer.from(input).toString('hex')}`);
    return input;
  }

  write(name, content) {
    const path = join(this.folder, name);
    if (existsSync(path) && !this.originals.has(path)) this.originals.set(path, readFileSync(path));
    writeFileSync(path, this.note(name, content));
  }

  restore() {
    for (const [path, content] of this.originals) writeFileSync(path, content);
  }

  /** Runs a command, which can reach no device but the mock. */
  async rpcc(words, { folder = '.', input, env, width } = {}) {
    const line = ['--url=mock:', ...words];
    const result = await cli(line, { cwd: join(this.folder, folder), input, width, env: { ...env, RPCC_DEBUG: '1' } });
    const crash = /error: unexpected: .*/s.exec(result.stderr);
    if (crash) throw new Error(`${crash[0].split('\n').slice(0, 7).join('\n')}\nrpcc ${JSON.stringify(line)}`);
    if (words[0] === '--json' && !words.some((word) => /^(-h|--help|--no-json|--json=)/.test(word))) {
      this.note('rpcc', JSON.stringify(line));
      jsonLines(result.stdout);
    }
    return result;
  }
}

/** A test that makes `runs` attempts, and reports the shortest example of each way in which they failed. */
export function fuzz(name, runs, attempt) {
  test(name, { timeout: 120_000 * Math.max(1, SCALE) }, async () => {
    const folder = tempFolder();
    cpSync(fixture('.'), folder, { recursive: true });
    const seeds = createRandom(SEED);
    const failures = new Map();
    for (let run = 0; run < runs * SCALE; run++) {
      const trial = new Trial(createRandom(seeds.below(2 ** 32)), folder);
      try {
        await attempt(trial, trial.random);
      } catch (error) {
        const kind = error.message.split('\n')[0].replace(/\d+|'.*'|".*"/g, '');
        const report = [`run ${run}: ${error.stack.split('\n').slice(0, 10).join('\n')}`, ...trial.notes].join('\n');
        if (!(failures.get(kind)?.length < report.length)) failures.set(kind, report);
      }
      trial.restore();
    }
    process.chdir(fixture('.'));
    if (failures.size > 0) expect.fail(`FUZZ_SEED=${SEED}\n\n${[...failures.values()].join('\n\n')}`);
  });
}
