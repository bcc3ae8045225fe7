import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { type Lexicon, scan, type Token } from '../../syntax/scanner.ts';
import { TokenCursor } from '../../syntax/token-cursor.ts';
import { quote } from '../../text/escape.ts';

/** A token, or an opening bracket with all that it encloses. A preprocessor line is one piece. */
export interface Piece extends Token {
  readonly inner?: readonly Piece[];
}

const LEXICON: Lexicon = {
  comment: /\/\/.*|\/\*[\s\S]*?\*\//y,
  string: /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'(?:[^'\\\n]|\\[^\n][^'\n]{0,3})'/y,
  number: /\d[\w.']*/y,
  name: /[A-Za-z_]\w*/y,
  // A preprocessor line runs on past a backslash, and through a comment that begins in it.
  symbol: /#(?:[^\n\\/"]+|"[^"\n]*"?|\\\n?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\/)*|::|\S/uy,
  isDoc: () => true,
};
const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);
const CLOSING: ReadonlySet<string> = new Set(CLOSERS.values());

/** A header may hold any C++ at all, so only its brackets must be in order. */
export function readPieces(source: Source, diagnostics: Diagnostics, maxDepth: number): Piece[] {
  const cursor = new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, maxDepth);

  function sequence(opener?: Token): Piece[] {
    const pieces: Piece[] = [];
    while (!cursor.atEnd && !(opener && CLOSING.has(cursor.peek().text))) {
      const token = cursor.next();
      if (CLOSING.has(token.text)) diagnostics.error(token, `this ${quote(token.text)} closes nothing`);
      else pieces.push(CLOSERS.has(token.text) ? group(token) : token);
    }
    return pieces;
  }

  function group(opener: Token): Piece {
    const inner = cursor.nested(() => sequence(opener));
    if (!cursor.accept(CLOSERS.get(opener.text) as string)) {
      diagnostics.error(opener, `this ${quote(opener.text)} is never closed`);
    }
    return { ...opener, inner };
  }

  return cursor.recover(sequence, () => false) ?? [];
}

export function isDirective({ text }: Piece): boolean {
  return text.startsWith('#');
}

/** Splits at the commas that no angle brackets enclose. */
export function splitAtCommas(pieces: readonly Piece[]): Piece[][] {
  const parts: Piece[][] = [[]];
  let open = 0;
  let isValue = false;
  for (const piece of pieces) {
    // After `=`, a `<` is far more likely a shift than a template.
    isValue ||= piece.text === '=';
    if (!isValue) open += piece.text === '<' ? 1 : piece.text === '>' ? -1 : 0;
    if (piece.text !== ',' || open > 0) parts.at(-1)?.push(piece);
    else {
      parts.push([]);
      isValue = false;
    }
  }
  return parts.filter((part) => part.length > 0);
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
