import { isDirective, type Piece } from './pieces.ts';

/** What stands between two semicolons, or a preprocessor line. */
export interface Declaration {
  /** Without attributes and access labels. A function's body is the last piece. */
  readonly pieces: readonly Piece[];
  readonly doc: string | undefined;
  readonly isPacked: boolean;
  /** It asks for an alignment of its own. */
  readonly isAligned: boolean;
}

const ATTRIBUTE_WORDS: readonly string[] = ['__attribute__', '__declspec', 'alignas', '_Alignas'];
const ACCESS_WORDS: readonly string[] = ['public', 'protected', 'private'];
/** The keywords and the usual macros of embedded compilers. */
const PACKED = /^(?:__packed|(?:[A-Z_]*_)?PACKED_*)$/;

function mentions({ text, inner = [] }: Piece, pattern: RegExp): boolean {
  return pattern.test(text) || inner.some((piece) => mentions(piece, pattern));
}

/** Cuts a file, a namespace or the body of a struct into declarations. */
export function* declarationsOf(all: readonly Piece[]): Generator<Declaration> {
  let pieces: Piece[] = [];
  let attributes: Piece[] = [];
  let doc: string | undefined;
  let hasParameters = false;

  function take(): Declaration {
    const declaration = {
      pieces,
      doc,
      isPacked: attributes.some((piece) => mentions(piece, /^_*packed_*$|PACKED/)),
      isAligned: attributes.some((piece) => mentions(piece, /^_*align/i)),
    };
    [pieces, attributes, doc, hasParameters] = [[], [], undefined, false];
    return declaration;
  }

  for (let index = 0; index < all.length; index++) {
    const piece = all[index] as Piece;
    const { text } = piece;
    const next = all[index + 1];
    if (isDirective(piece)) {
      yield { pieces: [piece], doc: undefined, isPacked: false, isAligned: false };
      continue;
    }
    if (pieces.length === 0) doc ??= piece.doc;
    // With no type in front, this is a macro, an assertion or a constructor.
    const isCall = pieces.length === 0 && piece.kind === 'name' && next?.text === '(' && /^[A-Z_\d]+$/.test(text);
    if (next?.text === '(' && (isCall || ATTRIBUTE_WORDS.includes(text))) attributes.push(piece, all[++index] as Piece);
    else if (PACKED.test(text) || (text === '[' && piece.inner?.[0]?.text === '[')) attributes.push(piece);
    else if (pieces.length === 0 && ACCESS_WORDS.includes(text) && next?.text === ':') index++;
    else if (text === ';') yield take();
    else {
      pieces.push(piece);
      hasParameters ||= text === '(';
      if (text === '{' && (hasParameters || opensScope(pieces))) yield take();
    }
  }
  if (pieces.length > 0) yield take();
}

/** Whether these are a namespace or an `extern "C"` block, with its body. */
export function opensScope(pieces: readonly Piece[]): boolean {
  if (pieces.at(-1)?.text !== '{') return false;
  const last = pieces.slice(-8);
  return (
    last.some(({ text }) => text === 'namespace') ||
    (pieces.at(-3)?.text === 'extern' && pieces.at(-2)?.kind === 'string')
  );
}
