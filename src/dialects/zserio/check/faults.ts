import { type Limits, limitHint } from '../../../model/limits.ts';
import type { Location } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import type { Named } from '../syntax/ast.ts';

/** Unwinds to the nearest `attempt`. The fault itself is already among the diagnostics. */
const ABANDON = Symbol('abandon this check');

/** Lets checking go on after a fault without reporting its consequences, and keeps it within the limits. */
export class Faults {
  readonly diagnostics: Diagnostics;
  readonly limits: Limits;
  private depth = 0;
  private expanded = 0;

  constructor(diagnostics: Diagnostics, limits: Limits) {
    this.diagnostics = diagnostics;
    this.limits = limits;
  }

  fail(location: Location, message: string, hint?: string): never {
    this.diagnostics.error(location, message, hint);
    throw ABANDON;
  }

  /** Gives up on something that rests on a fault reported earlier. */
  abandon(): never {
    throw this.diagnostics.hasErrors ? ABANDON : new Error('a check was abandoned without a fault');
  }

  attempt<T>(check: () => T): T | undefined {
    try {
      return check();
    } catch (thrown) {
      if (thrown !== ABANDON) throw thrown;
      return undefined;
    }
  }

  tooDeep(location: Location): never {
    return this.fail(location, `this is nested more than ${this.limits['max-depth']} deep`, limitHint('max-depth'));
  }

  nested<T>(location: Location, check: () => T): T {
    if (this.depth >= this.limits['max-depth']) this.tooDeep(location);
    this.depth++;
    try {
      return check();
    } finally {
      this.depth--;
    }
  }

  /** Counts a node that a template yields. Past the limit, loading ends at once. */
  expand(location: Location): void {
    const most = this.limits['max-expansion'];
    if (++this.expanded <= most) return;
    this.diagnostics.error(location, `templates expand to more than ${most} nodes`, limitHint('max-expansion'));
    this.diagnostics.throwIfErrors();
  }

  /** Works something out on first use, so that declarations may come in any order but not depend on themselves. */
  lazy<T extends object>({ name, location }: Named, compute: () => T): () => T {
    let state: 'new' | 'busy' | 'done' = 'new';
    let result: T | undefined;
    return () => {
      if (state === 'busy') this.fail(location, `${name} is defined in terms of itself`);
      if (state === 'new') {
        state = 'busy';
        result = this.attempt(() => this.nested(location, compute));
        state = 'done';
      }
      return result ?? this.abandon();
    };
  }
}
