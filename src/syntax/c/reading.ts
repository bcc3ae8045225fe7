import type { Doubt } from './doubt.ts';
import type { Operand } from './integers.ts';
import type { Piece } from './pieces.ts';
import type { Scope } from './scope.ts';
import type { HeaderSettings } from './settings.ts';
import type { Specifiers } from './specifiers.ts';
import type { CType } from './types.ts';

/** What the parts of the parser need of each other, since the grammar is recursive. */
export interface Reading {
  readonly settings: HeaderSettings;
  /** Some header was not found, so that any name may be a macro. */
  readonly lacksHeaders: boolean;
  hintFor(macro?: string): string | undefined;
  /** What to make of a word that can only be a macro, and is not defined. */
  strayWord(word: Piece): Doubt | undefined;
  evaluate(pieces: readonly Piece[], at: Piece, scope: Scope): Operand;
  /** The type that these pieces spell, if they spell one. */
  typeOf(pieces: readonly Piece[], scope: Scope): CType | undefined;
  /** Reads from the `struct`, `union` or `enum` at `front.end` on, and defines the type if its body is there. */
  readTagged(
    pieces: readonly Piece[],
    front: Specifiers,
    scope: Scope,
  ): Pick<Specifiers, 'type' | 'end' | 'isAnonymous'>;
}
