import { type Doubt, worse } from './doubt.ts';
import { doubtOf, type Piece, spell } from './pieces.ts';

/** What stands between two semicolons. */
export interface Declaration {
  /** Without access labels. A function's body is the last piece. An attribute is one piece, with its arguments inside. */
  readonly pieces: readonly Piece[];
  /** The comment before it, and the one behind it. */
  readonly doc: string | undefined;
  readonly trail: string | undefined;
  readonly doubt: Doubt | undefined;
}

export const TAG_WORDS: ReadonlySet<string> = new Set(['struct', 'class', 'union', 'enum']);
const ATTRIBUTE_WORDS: ReadonlySet<string> = new Set([
  '__attribute__',
  '__attribute',
  '__declspec',
  'alignas',
  '_Alignas',
]);
const ACCESS_WORDS: ReadonlySet<string> = new Set(['public', 'protected', 'private']);

export const looksLikeMacro = (name: string): boolean => /^(__\w+|_*[A-Z][A-Z\d_]*)$/.test(name);

const isKeyword = ({ text }: Piece): boolean => TAG_WORDS.has(text) || text === 'typedef';

export function isAttribute({ text, inner }: Piece): boolean {
  return inner !== undefined && (ATTRIBUTE_WORDS.has(text) || (text === '[' && inner[0]?.text === '['));
}

/** A call of a macro that is not defined. It is one piece too, with its arguments inside. */
export function isMacroCall(piece: Piece): boolean {
  return piece.kind === 'name' && piece.inner !== undefined && !isAttribute(piece);
}

/** Whether a name and its parentheses are one thing, and not a function with its parameters. */
function takesArguments({ kind, text }: Piece, parentheses: Piece, before: Piece | undefined): boolean {
  if (kind !== 'name') return false;
  if (ATTRIBUTE_WORDS.has(text)) return true;
  const lacksType = !before || isMacroCall(before) || isKeyword(before) || before.text === '{';
  return lacksType && looksLikeMacro(text) && parentheses.inner?.[0]?.text !== '*';
}

/** Cuts a file, a namespace or the body of a struct into declarations. */
export function* declarationsOf(all: readonly Piece[]): Generator<Declaration> {
  let pieces: Piece[] = [];
  let hasParameters = false;

  function take(semicolon?: Piece): Declaration {
    const whole = semicolon ? [...pieces, semicolon] : pieces;
    const trail = semicolon?.trail ?? pieces.at(-1)?.trail;
    const declaration = { pieces, doc: pieces.find(({ doc }) => doc)?.doc, trail, doubt: doubtOf(whole) };
    pieces = [];
    hasParameters = false;
    return declaration;
  }

  for (let index = 0; index < all.length; index++) {
    const piece = all[index] as Piece;
    const { text } = piece;
    const next = all[index + 1];
    if (next?.text === '(' && takesArguments(piece, next, pieces.at(-1))) {
      pieces.push({ ...piece, inner: next.inner, doubt: worse(piece.doubt, next.doubt) });
      index++;
    } else if (pieces.length === 0 && ACCESS_WORDS.has(text) && next?.text === ':') index++;
    else if (text === ';') yield take(piece);
    else {
      pieces.push(piece);
      hasParameters ||= text === '(';
      // A constructor in capitals, or `ISR(vector) {...}`, looks like a call of a macro.
      hasParameters ||= text === '{' && isMacroCall(pieces[0] as Piece) && !pieces.slice(-8).some(isKeyword);
      // A body with nothing in front, or only a comma, is the rest of a constructor.
      const isBody = text === '{' && (hasParameters || /^[{,]$/.test((pieces[0] as Piece).text));
      if (isBody || (text === '{' && scopeOf(pieces))) yield take();
    }
  }
  if (pieces.length > 0) yield take();
}

/** The body of a namespace or an `extern "C"` block, and the name that it puts before what it declares. */
export function scopeOf(pieces: readonly Piece[]): { name?: string; body: readonly Piece[] } | undefined {
  const { text, inner: body = [] } = pieces.at(-1) ?? {};
  if (text !== '{') return undefined;
  if (pieces.at(-3)?.text === 'extern' && pieces.at(-2)?.kind === 'string') return { body };
  const front = pieces.slice(-12, -1);
  const at = front.findIndex((piece) => piece.text === 'namespace');
  if (at < 0) return undefined;
  return front[at - 1]?.text === 'inline' ? { body } : { name: spell(front.slice(at + 1)), body };
}
