import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Environment } from '../../config/configuration.ts';
import { attempt } from '../../syntax/files.ts';

export const HISTORY_SIZE = 1000;

export interface History {
  /** The latest first. */
  readonly lines: string[];
  add(line: string): void;
}

/**
 * Each line is appended as it is typed, so that shells side by side lose nothing.
 * A history that cannot be read or written is no reason to stop anyone working.
 */
export function openHistory(env: Environment): History {
  const folder = env.XDG_STATE_HOME || env.LOCALAPPDATA || join(env.HOME || homedir(), '.local/state');
  const path = join(folder, 'rpcc/history');
  const all = (attempt(() => readFileSync(path, 'utf8')) ?? '').split(/\r?\n/).filter(Boolean);
  const kept = all.slice(-HISTORY_SIZE);
  if (all.length > 2 * HISTORY_SIZE) attempt(() => writeFileSync(path, `${kept.join('\n')}\n`));
  return {
    lines: kept.toReversed(),
    add(line: string): void {
      attempt(() => {
        mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
        appendFileSync(path, `${line}\n`, { mode: 0o600 });
      });
    },
  };
}
