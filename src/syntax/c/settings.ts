import type { Limits } from '../../model/limits.ts';
import type { Source } from '../../model/source.ts';
import type { Target } from './targets.ts';

/** What a compiler's command line would say. */
export interface HeaderSettings {
  readonly target: Target;
  readonly isCpp: boolean;
  /** Each is `NAME` or `NAME=VALUE`. */
  readonly defines: readonly string[];
  readonly limits: Limits;
  /** The file that an `#include` names, if it can be found. */
  include(name: string, from: Source, isQuoted: boolean): Source | undefined;
  /**
   * For a header that is read alone, apart from its build. Every branch is read of an `#if` that the header itself
   * does not decide, and an unknown macro is judged by its name: `PACKED` packs, and `EXPORT` does nothing.
   */
  readonly standsAlone?: boolean;
}
