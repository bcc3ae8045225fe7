import type { Diagnostics } from '../diagnostics.ts';
import { type Doubt, worse } from './doubt.ts';
import type { CToken } from './tokens.ts';

/** What an `#if` comes to. With a doubt, that is what a compiler would find in what has been read. */
export interface Verdict {
  readonly holds: boolean;
  readonly doubt?: Doubt | undefined;
}

interface Conditional {
  readonly opener: CToken;
  /** Some branch has been chosen, so that no later one can be. */
  isSettled: boolean;
  isActive: boolean;
  hasElse: boolean;
  /** Its own, and that of the conditionals around it too. */
  own: Doubt | undefined;
  doubt: Doubt | undefined;
}

const OPENERS: ReadonlySet<string> = new Set(['if', 'ifdef', 'ifndef']);
const BRANCHES: ReadonlySet<string> = new Set(['elif', 'elifdef', 'elifndef', 'else']);

/** The open conditionals of one file. */
export class Conditions {
  private readonly open: Conditional[] = [];
  private readonly diagnostics: Diagnostics;
  private readonly readsAllInDoubt: boolean;
  private readonly outer: Doubt | undefined;

  /** `outer` is the doubt about the `#include` that led here. */
  constructor(diagnostics: Diagnostics, readsAllInDoubt: boolean, outer: Doubt | undefined) {
    this.diagnostics = diagnostics;
    this.readsAllInDoubt = readsAllInDoubt;
    this.outer = outer;
  }

  static handles(directive: string): boolean {
    return OPENERS.has(directive) || BRANCHES.has(directive) || directive === 'endif';
  }

  get isActive(): boolean {
    return this.open.at(-1)?.isActive ?? true;
  }

  /** Why a compiler might not agree with `isActive`. */
  get doubt(): Doubt | undefined {
    return this.open.at(-1)?.doubt ?? this.outer;
  }

  /** Gives the doubt of the conditional that the directive is part of. */
  read(directive: CToken, test: () => Verdict): Doubt | undefined {
    const { text } = directive;
    if (OPENERS.has(text)) {
      const { isActive, doubt } = this;
      this.open.push({ opener: directive, isSettled: !isActive, isActive, hasElse: false, own: undefined, doubt });
    }
    const current = text === 'endif' ? this.open.pop() : this.open.at(-1);
    if (!current) this.diagnostics.error(directive, `this #${text} has no #if`);
    if (!current || text === 'endif') return current?.own;
    if (current.hasElse) this.diagnostics.error(directive, `expected #endif after #else, got #${text}`);
    current.hasElse = text === 'else';
    const { holds, doubt }: Verdict = current.isSettled ? { holds: false } : current.hasElse ? { holds: true } : test();
    const isUndecided = doubt !== undefined && this.readsAllInDoubt;
    current.isActive = holds || isUndecided;
    current.isSettled ||= holds && !isUndecided;
    current.own = worse(current.own, doubt);
    current.doubt = worse(current.doubt, doubt);
    return current.own;
  }

  end(): void {
    for (const { opener } of this.open) this.diagnostics.error(opener, `this #${opener.text} has no #endif`);
  }
}
