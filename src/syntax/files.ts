import { writeFileSync } from 'node:fs';
import { fileError } from './file-error.ts';

/** For looking around in the system, where anything may be missing, forbidden or just unplugged. */
export function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** Runs a step of writing a file, and words its failure. */
export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw fileError('write', path, cause);
  }
}

/** Refuses a file that exists, unless `force` is set. */
export function createFile(path: string, text: string, force = false): void {
  writing(path, () => writeFileSync(path, text, { flag: force ? 'w' : 'wx' }));
}
