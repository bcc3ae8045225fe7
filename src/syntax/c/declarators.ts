import { quote } from '../../text/escape.ts';
import { pointer, TYPE_WORDS } from './built-in.ts';
import { isAttribute, isMacroCall, looksLikeMacro, TAG_WORDS } from './declarations.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { isKnown } from './integers.ts';
import { type Piece, splitAtEquals } from './pieces.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { QUALIFIERS } from './specifiers.ts';
import { arrayOf, type CType, nameOf, unknownType, withDoubt } from './types.ts';

/** One of the names in `int a, *b[2], c : 3 = 1`, with all that is around it. */
export interface Declarator {
  readonly name: Piece | undefined;
  readonly type: CType;
  readonly attributes: readonly Piece[];
  /** What follows the colon of a bit-field, with the colon. */
  readonly width?: readonly Piece[] | undefined;
  readonly value?: readonly Piece[] | undefined;
}

/** By its name, a macro that changes a layout. */
export const SHAPING_NAME = /(^|_)(pack(ed|ing)?|align(ed|as)?)\d*(_|$)/i;

export const isFunction = (type: CType): boolean => type.kind === 'unknown' && type.reason === 'function';

/** Of several names in a row, as in `PACKED reading_t`, one is declared and the others must be macros. */
export function readNames(pieces: readonly Piece[], start: number): { name?: Piece; strays: Piece[]; end: number } {
  const names: Piece[] = [];
  const calls: Piece[] = [];
  let end = start;
  for (let piece = pieces[end]; piece?.kind === 'name'; piece = pieces[++end]) {
    if (TYPE_WORDS.has(piece.text) || TAG_WORDS.has(piece.text) || piece.text === 'typedef') break;
    const isCall = pieces[end + 1]?.text === '(' && looksLikeMacro(piece.text);
    if (isCall && (names.length > 0 || pieces[end + 2]?.kind === 'name')) calls.push(pieces[end++] as Piece);
    else if (isMacroCall(piece)) calls.push(piece);
    else if (!isAttribute(piece) && !QUALIFIERS.has(piece.text)) names.push(piece);
  }
  const name =
    names.find(({ text }) => !looksLikeMacro(text)) ??
    names.findLast(({ text }) => !SHAPING_NAME.test(text)) ??
    names[0];
  return { name, strays: [...calls, ...names.filter((other) => other !== name)], end };
}

export function unexpected(piece: Piece, before: Piece | undefined): Doubt {
  const after = before?.kind === 'name' ? ` after ${before.text}` : '';
  return fatal(piece, `expected ";"${after}, got ${quote(piece.text)}`);
}

function withSuffix(type: CType, suffix: Piece, scope: Scope, reading: Reading): CType {
  if (suffix.text === '(') return unknownType(type.name, fatal(suffix, 'a function has no values'), 'function');
  const { limits } = reading.settings;
  if (suffix.inner?.length === 0) return arrayOf(type, 0, limits);
  const length = reading.evaluate(suffix.inner ?? [], suffix, scope);
  if (!isKnown(length)) return unknownType(undefined, length);
  if (length.value < 0n)
    return unknownType(undefined, fatal(suffix, `expected a length of 0 or more, got ${length.value}`));
  return withDoubt(arrayOf(type, Number(length.value), limits), length.doubt);
}

/** The stars, the name and the brackets. */
function readShape(
  pieces: readonly Piece[],
  base: CType,
  scope: Scope,
  reading: Reading,
): Pick<Declarator, 'name' | 'type'> {
  let type = base;
  let doubt: Doubt | undefined;
  let at = 0;
  for (
    let piece = pieces[0];
    piece && (/^(\*|&&?)$/.test(piece.text) || QUALIFIERS.has(piece.text));
    piece = pieces[++at]
  ) {
    if (piece.text === '*')
      type = pointer(`${type.name ?? (type.kind === 'array' ? nameOf(type) : 'void')} *`, reading.settings.target);
    else if (piece.kind === 'symbol') doubt = fatal(piece, 'a reference is not plain memory');
  }
  const { name, strays, end } = readNames(pieces, at);
  const nested = name === undefined && pieces[end]?.text === '(' ? pieces[end] : undefined;
  const first = nested ? end + 1 : end;
  let last = first;
  while (/^[[(]$/.test(pieces[last]?.text ?? '')) last++;
  for (const suffix of pieces.slice(first, last).reverse()) type = withSuffix(type, suffix, scope, reading);
  const shape = nested ? readShape(nested.inner ?? [], type, scope, reading) : { name, type };
  const next = pieces[last];
  // Anything may follow the parameters of a function, and braces hold a first value.
  if (next && next.text !== '{' && !(isFunction(shape.type) && last > first)) {
    if (next.kind === 'name' && looksLikeMacro(next.text)) strays.push(next);
    else doubt ??= unexpected(next, pieces[last - 1]);
  }
  for (const stray of strays) {
    doubt = worse(doubt, looksLikeMacro(stray.text) ? reading.strayWord(stray) : unexpected(stray, name));
  }
  return { name: shape.name, type: doubt ? unknownType(shape.type.name, doubt) : shape.type };
}

export function readDeclarator(written: readonly Piece[], base: CType, scope: Scope, reading: Reading): Declarator {
  const [pieces, value] = splitAtEquals(written.filter((piece) => !isAttribute(piece)));
  const colon = pieces.findIndex(({ text }) => text === ':');
  const { name, type } = readShape(colon < 0 ? pieces : pieces.slice(0, colon), base, scope, reading);
  const braced = pieces.at(-1)?.text === '{' ? pieces.at(-1)?.inner : undefined;
  const width = colon < 0 ? undefined : pieces.slice(colon, braced && -1);
  return { name, type, attributes: written.filter(isAttribute), width, value: value ?? braced };
}
