import { formatPath, type PathStep } from '../model/value.ts';

/** Which parts of a value to show. A part must pass all that are set. */
export interface FieldFilter {
  /** How many levels: 1 is the outermost fields alone. */
  readonly depth?: number | undefined;
  /** How many items of each array. */
  readonly items?: number | undefined;
  /** Tested on paths such as `items[2].name`. What is inside a match is shown too. */
  readonly path?: RegExp | undefined;
}

export function isFiltering({ depth, items, path }: FieldFilter): boolean {
  return depth !== undefined || items !== undefined || path !== undefined;
}

export function isSurplusItem({ items = Infinity }: FieldFilter, step: PathStep): boolean {
  return typeof step === 'number' && step >= items;
}

export function matchesPath({ path }: FieldFilter, steps: readonly PathStep[]): boolean {
  return path === undefined || path.test(formatPath(steps));
}
