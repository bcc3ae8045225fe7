import {
  closeSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { JUNIT_START } from '../../smoke/report/junit.ts';
import { attempt, writing } from '../../syntax/files.ts';
import { splitLine } from '../flags.ts';

export const junitOptions = {
  junit: { kind: 'path', describe: 'write a JUnit report to this file' },
} as const satisfies OptionTable;

/** `nothing` that writing would destroy. */
function contentOf(path: string): 'nothing' | 'report' | 'other' {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return 'nothing';
  const start = Buffer.alloc(JUNIT_START.length);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return start.toString() === JUNIT_START ? 'report' : 'other';
}

/** Removes the report that a failed command line names, so that an earlier pass is not taken for this run's. */
export function discardReport(argv: readonly string[]): void {
  const path = splitLine(argv, junitOptions).flags.get('junit')?.at(-1);
  if (path === undefined || attempt(() => contentOf(path)) !== 'report') return;
  try {
    rmSync(realpathSync(path));
  } catch {
    // A file may be writable where its folder is not.
    writing(path, () => truncateSync(path));
  }
}

/** Makes sure now that a report can go there, and gives the function that writes it. */
export function reserveReport(path: string, force: boolean): (text: string) => void {
  if (!force && writing(path, () => contentOf(path)) === 'other') {
    throw new RpccError('usage', `cannot write the report to ${path}: that file exists, and is no earlier report`, {
      hint: 'Put another name after --junit, or pass --force.',
    });
  }
  // Emptied at once, so that a run that is killed leaves no old pass behind.
  const file = writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'w');
  });
  return (text: string): void =>
    writing(path, () => {
      writeFileSync(file, text);
      closeSync(file);
    });
}
