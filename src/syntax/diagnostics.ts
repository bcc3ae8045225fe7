import { SourceError } from '../model/errors.ts';
import type { Diagnostic, Location } from '../model/source.ts';
import type { Warn } from './read-source.ts';

/** Past this many, a file is not of the expected language at all, and more would only cost time. */
const MOST_ERRORS = 200;

/** Gathers the faults of a file, so that one run reports all of them. */
export class Diagnostics {
  private readonly errors: Diagnostic[] = [];
  private readonly warn: Warn | undefined;

  constructor(warn?: Warn) {
    this.warn = warn;
  }

  get hasErrors(): boolean {
    return this.errors.length > 0;
  }

  error(location: Location | undefined, message: string, hint?: string): void {
    const isRepeat = ({ location: other, message: said }: Diagnostic): boolean =>
      said === message && other?.source === location?.source && other?.offset === location?.offset;
    if (this.errors.some(isRepeat)) return;
    this.errors.push({ severity: 'error', message, location, hint });
    if (this.errors.length >= MOST_ERRORS) this.throwIfErrors();
  }

  warning(location: Location | undefined, message: string, hint?: string): void {
    this.warn?.({ severity: 'warning', message, location, hint });
  }

  /** Throws all errors so far, file by file and in reading order. */
  throwIfErrors(): void {
    if (!this.hasErrors) return;
    const sources = this.errors.map(({ location }) => location?.source);
    const rank = ({ location }: Diagnostic): number => sources.indexOf(location?.source);
    const offset = ({ location }: Diagnostic): number => location?.offset ?? 0;
    throw new SourceError(this.errors.toSorted((a, b) => rank(a) - rank(b) || offset(a) - offset(b)));
  }

  /** Reports each item whose key an earlier one has. */
  refuseRepeats<T extends { readonly location?: Location | undefined }>(
    items: Iterable<T>,
    keyOf: (item: T) => unknown,
    describe: (item: T, earlier: T) => string,
  ): void {
    const seen = new Map<unknown, T>();
    for (const item of items) {
      const key = keyOf(item);
      const earlier = seen.get(key);
      if (earlier) this.error(item.location, describe(item, earlier));
      else seen.set(key, item);
    }
  }
}
