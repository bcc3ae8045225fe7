import { builtInType, TYPE_WORDS } from './built-in.ts';
import { type Declaration, isAttribute, isMacroCall, TAG_WORDS } from './declarations.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { type Piece, qualifiedName, spell } from './pieces.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { type CType, unknownType } from './types.ts';

/** The front of a declaration, which all of its declarators share. */
export interface Specifiers {
  type: CType | undefined;
  /** Words such as `typedef`, `static` and `const`. */
  readonly qualifiers: Set<string>;
  readonly attributes: Piece[];
  /** The type is a struct or union that is defined here, with no tag. */
  isAnonymous: boolean;
  doubt: Doubt | undefined;
  readonly doc: string | undefined;
  /** The index of the first piece that is not part of them. */
  end: number;
}

export const QUALIFIERS: ReadonlySet<string> = new Set(
  `const volatile restrict __restrict __restrict__ __const __volatile__ typedef static extern inline __inline __inline__
  register constexpr mutable typename explicit _Noreturn _Thread_local thread_local __extension__`.split(/\s+/),
);

export function unknownName(name: string, at: Piece, reading: Reading): CType {
  return unknownType(name, fatal(at, `the header does not show how ${name} lies in memory`, reading.hintFor()));
}

/** The index after the arguments of a template, or `start` if there are none. */
function templateEnd(pieces: readonly Piece[], start: number): number {
  let [end, open] = [start, 0];
  if (pieces[start]?.text !== '<') return start;
  do {
    const text = pieces[end++]?.text;
    open += text === '<' ? 1 : text === '>' ? -1 : 0;
  } while (open > 0 && end < pieces.length);
  return pieces[end]?.text === '::' ? qualifiedName(pieces, end).end : end;
}

/** Whether a type starts here, so that an unknown name before it was none. */
function startsType(pieces: readonly Piece[], at: number, scope: Scope): boolean {
  const { kind, text = '' } = pieces[at] ?? {};
  if (TYPE_WORDS.has(text) || TAG_WORDS.has(text) || text === 'typedef') return true;
  if (kind !== 'name') return false;
  const { name, end } = qualifiedName(pieces, at);
  return /^[\w*]/.test(pieces[end]?.text ?? '') && scope.findType(name) !== undefined;
}

export function readSpecifiers(declaration: Omit<Declaration, 'trail'>, scope: Scope, reading: Reading): Specifiers {
  const { pieces, doc, doubt } = declaration;
  const front: Specifiers = {
    type: undefined,
    qualifiers: new Set(),
    attributes: [],
    isAnonymous: false,
    doubt,
    doc,
    end: 0,
  };
  const words: Piece[] = [];
  /** A name that is taken for the type, until a real one follows. */
  let unknown: Piece | undefined;

  function addStray(word: Piece): void {
    front.doubt = worse(front.doubt, reading.strayWord(word));
  }

  function readName(piece: Piece): void {
    const { name, end } = qualifiedName(pieces, front.end);
    const last = templateEnd(pieces, end);
    const known = last === end ? scope.findType(name, piece) : undefined;
    if (!known) unknown = piece;
    front.type = known ?? unknownName(spell(pieces.slice(front.end, last)), piece, reading);
    front.end = last;
  }

  for (let piece = pieces[0]; piece; piece = pieces[front.end]) {
    const { text } = piece;
    if (unknown && startsType(pieces, front.end, scope)) {
      addStray(unknown);
      unknown = undefined;
      front.type = undefined;
    }
    const hasType = front.type !== undefined || words.length > 0;
    if (isAttribute(piece)) front.attributes.push(piece);
    else if (isMacroCall(piece)) addStray(piece);
    else if (QUALIFIERS.has(text) || (piece.kind === 'string' && !hasType)) front.qualifiers.add(text);
    else if (text === '_Atomic') front.doubt = worse(front.doubt, fatal(piece, 'rpcc has no layout for _Atomic'));
    else if (TYPE_WORDS.has(text) && !front.type) words.push(piece);
    else if (hasType || (piece.kind !== 'name' && text !== '::')) break;
    else {
      if (TAG_WORDS.has(text)) Object.assign(front, reading.readTagged(pieces, front, scope));
      else readName(piece);
      continue;
    }
    front.end++;
  }
  if (words.length > 0) front.type = builtInType(spell(words), reading.settings.target, words[0]);
  return front;
}
