import { SourceError } from '../../model/errors.ts';
import { limitHint } from '../../model/limits.ts';
import { quote } from '../../text/escape.ts';
import type { Diagnostics } from '../diagnostics.ts';
import { type Doubt, worse } from './doubt.ts';
import type { CToken } from './tokens.ts';

/** A token, or an opening bracket with all that it encloses. That has the doubts of its content, and its closer's `pack`. */
export interface Piece extends CToken {
  readonly inner?: readonly Piece[] | undefined;
}

const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);
const CLOSING: ReadonlySet<string> = new Set(CLOSERS.values());

/** Of pieces that belong together: an `#if` before the first is not among them. */
export function doubtOf(pieces: readonly Piece[]): Doubt | undefined {
  let found: Doubt | undefined;
  for (const piece of pieces) {
    if (piece.doubt || piece.seam)
      found = worse(found, worse(piece.doubt, piece === pieces[0] ? undefined : piece.seam));
  }
  return found;
}

/** A header may hold any C or C++ at all, so only its brackets must be in order. */
export function groupTokens(tokens: readonly CToken[], diagnostics: Diagnostics, maxDepth: number): Piece[] {
  const open: { readonly opener: CToken; readonly outer: Piece[] }[] = [];
  let pieces: Piece[] = [];

  function close(closer: CToken | undefined): void {
    const { opener, outer } = open.pop() as (typeof open)[number];
    if (!closer) diagnostics.error(opener, `this ${quote(opener.text)} is never closed`);
    const doubt = doubtOf([opener, ...pieces, closer ?? opener]);
    outer.push({ ...opener, inner: pieces, doubt, pack: closer?.pack, trail: closer?.trail ?? opener.trail });
    pieces = outer;
  }

  for (const token of tokens) {
    if (token.kind !== 'symbol') pieces.push(token);
    else if (CLOSERS.has(token.text)) {
      if (open.push({ opener: token, outer: pieces }) > maxDepth) {
        const message = `this is nested more than ${maxDepth} deep`;
        throw new SourceError([{ severity: 'error', message, location: token, hint: limitHint('max-depth') }]);
      }
      pieces = [];
    } else if (CLOSING.has(token.text)) {
      while (open.length > 0 && CLOSERS.get(open.at(-1)?.opener.text ?? '') !== token.text) close(undefined);
      if (open.length > 0) close(token);
      else diagnostics.error(token, `this ${quote(token.text)} closes nothing`);
    } else pieces.push(token);
  }
  while (open.length > 0) close(undefined);
  return pieces;
}

export function has(pieces: readonly Piece[], ...words: readonly string[]): boolean {
  return pieces.some(({ text }) => words.includes(text));
}

/** Splits at the commas that no angle brackets enclose. The last piece before a comma gets the comment behind that. */
export function splitAtCommas(pieces: readonly Piece[]): Piece[][] {
  let part: Piece[] = [];
  const parts = [part];
  let open = 0;
  let isValue = false;
  for (const piece of pieces) {
    // After `=` or `:`, a `<` is far more likely a comparison than a template.
    isValue ||= piece.text === '=' || piece.text === ':';
    if (!isValue) open += piece.text === '<' ? 1 : piece.text === '>' ? -1 : 0;
    if (piece.text !== ',' || open > 0) part.push(piece);
    else {
      if (piece.trail && part.length > 0) part.push({ ...(part.pop() as Piece), trail: piece.trail });
      part = [];
      parts.push(part);
      isValue = false;
    }
  }
  return parts.filter(({ length }) => length > 0);
}

/** What stands before the first `=`, and what after. */
export function splitAtEquals(pieces: readonly Piece[]): [Piece[], Piece[] | undefined] {
  const at = pieces.findIndex(({ text }) => text === '=');
  return at < 0 ? [[...pieces], undefined] : [pieces.slice(0, at), pieces.slice(at + 1)];
}

/** As a type is shown: `std::vector<unsigned int>`. */
export function spell(pieces: readonly Piece[]): string {
  const isWord = (piece: Piece | undefined): boolean => piece !== undefined && piece.kind !== 'symbol';
  const isSpaced = (piece: Piece, before: Piece | undefined): boolean =>
    before?.text === ',' || (isWord(before) && (isWord(piece) || piece.text === '*'));
  return pieces.map((piece, index) => `${isSpaced(piece, pieces[index - 1]) ? ' ' : ''}${piece.text}`).join('');
}

/** Reads `a::b::c` from `start` on. `end` is the index after it. */
export function qualifiedName(pieces: readonly Piece[], start: number): { name: string; end: number } {
  let end = pieces[start]?.text === '::' ? start + 1 : start;
  let name = pieces[end++]?.text ?? '';
  for (; pieces[end]?.text === '::' && pieces[end + 1]?.kind === 'name'; end += 2) name += `::${pieces[end + 1]?.text}`;
  return { name, end };
}
