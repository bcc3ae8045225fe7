import { readAttributes } from './attributes.ts';
import { integer } from './built-in.ts';
import { isAttribute, isMacroCall, looksLikeMacro, TAG_WORDS } from './declarations.ts';
import { readNames, SHAPING_NAME } from './declarators.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { readEnum } from './enums.ts';
import { has, type Piece, qualifiedName, spell } from './pieces.ts';
import { place, type Unplaced } from './placement.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { type Specifiers, unknownName } from './specifiers.ts';
import { type CType, type Head, recordOf, unknownType } from './types.ts';

export interface TaggedReading extends Reading {
  /** `owner` is the name that a constructor would have. */
  readMembers(body: Piece, owner: string | undefined, scope: Scope): Unplaced[];
}

type Tagged = Pick<Specifiers, 'type' | 'end' | 'isAnonymous'>;

/** `struct PACKED Tag : Base {...} ALIGNED(8)`, taken apart. */
interface Definition {
  readonly keyword: Piece;
  /** It is an `enum class`. */
  readonly isScoped: boolean;
  readonly words: readonly Piece[];
  readonly base: readonly Piece[] | undefined;
  readonly body: Piece;
  readonly attributes: readonly Piece[];
  readonly end: number;
}

function findDefinition(pieces: readonly Piece[], start: number): Definition | undefined {
  const keyword = pieces[start] as Piece;
  const isScoped = keyword.text === 'enum' && /^(class|struct)$/.test(pieces[start + 1]?.text ?? '');
  const first = start + (isScoped ? 2 : 1);
  let colon = first;
  while (pieces[colon] && (pieces[colon]?.kind === 'name' || isAttribute(pieces[colon] as Piece))) colon++;
  const at = pieces[colon]?.text === ':' ? pieces.findIndex(({ text }, index) => index > colon && text === '{') : colon;
  const body = pieces[at];
  if (body?.text !== '{') return undefined;
  let end = at + 1;
  // Only GCC's own form belongs to the type when it follows the body.
  while (pieces[end]?.text.startsWith('__attribute')) end++;
  const front = pieces.slice(first, colon).filter(({ text }) => text !== 'final');
  return {
    keyword,
    isScoped,
    words: front.filter((piece) => !isAttribute(piece)),
    base: at > colon ? pieces.slice(colon + 1, at) : undefined,
    body,
    attributes: [...front.filter(isAttribute), ...pieces.slice(at + 1, end)],
    end,
  };
}

function readReference(pieces: readonly Piece[], start: number, scope: Scope, reading: Reading): Tagged {
  const keyword = pieces[start] as Piece;
  let at = start + 1;
  while (pieces[at] && (isAttribute(pieces[at] as Piece) || pieces[at]?.text === 'class')) at++;
  const { name, end } = qualifiedName(pieces, at);
  const { doubt } = unknownName(`${keyword.text} ${name}`, pieces[at] ?? keyword, reading);
  const type = scope.findTag(name) ?? { ...unknownType(name, doubt as Doubt), tag: scope.prefix + name };
  return { type, end, isAnonymous: false };
}

const stemOf = ({ text }: Piece): string => text.toLowerCase().replace(/^_*(tag)?|_(s|t|tag|struct)$|_/g, '');

function mayBeMacro(word: Piece, reading: Reading): Doubt | undefined {
  if (!/^_*[A-Z][A-Z\d_]+$/.test(word.text)) return undefined;
  const message = `${word.text} is taken to be a name, and not a macro`;
  return { message, hint: reading.hintFor(), location: word, isFatal: false };
}

/** Tells the tag and the first declared name from the macros around them. */
function readNaming(definition: Definition, pieces: readonly Piece[], isTypedef: boolean, reading: Reading) {
  // `struct PACKED {` and `} PACKED;` are sound C, with a tag or a variable of that name.
  const isSuspect = ({ text }: Piece): boolean =>
    /^_*packed_*$/i.test(text)
      ? looksLikeMacro(text)
      : reading.lacksHeaders && looksLikeMacro(text) && SHAPING_NAME.test(text);
  const front = readNames(definition.words, 0);
  const back = readNames(pieces, definition.end);
  const tag = front.name && !isSuspect(front.name) ? front.name : undefined;
  const variable = !isTypedef && back.end === pieces.length ? back.name : undefined;
  const strays = [...front.strays, ...(front.name && !tag ? [front.name] : []), ...back.strays];
  if (variable && isSuspect(variable)) strays.push(variable);
  // A tag in capitals mostly goes with a typedef of much the same name.
  const isUnrelated = isTypedef && tag && back.name && !stemOf(back.name).includes(stemOf(tag));
  const odd = reading.lacksHeaders ? (isUnrelated ? tag : variable) : undefined;
  const doubt = [...strays.map((stray) => reading.strayWord(stray)), odd && mayBeMacro(odd, reading)].reduce(worse);
  const isPlain = isTypedef && !/^[[(]$/.test(pieces[back.end]?.text ?? '');
  return { tag, alias: isPlain ? back.name : undefined, doubt };
}

function defineEnum(
  definition: Definition,
  head: Head,
  isPacked: boolean,
  own: Scope,
  scope: Scope,
  reading: Reading,
): CType {
  const { target } = reading.settings;
  const { body, base, isScoped, keyword } = definition;
  const written = base && (reading.typeOf(base, scope) ?? unknownName(spell(base), base[0] ?? keyword, reading));
  const chosen = written ?? (isScoped ? integer('int', target.int, true, target) : undefined);
  const scopes = isScoped || own === scope ? ([own] as const) : ([own, scope] as const);
  return readEnum({ head, body, base: chosen, isPacked, scopes }, reading);
}

/** Reads from the `struct`, `union` or `enum` at `front.end` on, and defines the type if its body is there. */
export function readTagged(pieces: readonly Piece[], front: Specifiers, scope: Scope, reading: TaggedReading): Tagged {
  const definition = findDefinition(pieces, front.end);
  if (!definition) return readReference(pieces, front.end, scope, reading);
  const { keyword, body, base, end } = definition;
  const { target, limits, isCpp, standsAlone } = reading.settings;
  const { tag, alias, doubt: stray } = readNaming(definition, pieces, front.qualifiers.has('typedef'), reading);
  const location = tag ?? alias ?? keyword;
  const name = (tag ?? alias)?.text;
  const {
    isPacked = false,
    lastAligned: aligned,
    doubt: unfollowed,
  } = readAttributes(definition.attributes, scope, reading);
  const isEnum = keyword.text === 'enum';
  // In a header that stands alone, an enum that an #if may lengthen keeps the members that are certain.
  const doubt = worse(worse(stray, unfollowed), isEnum && standsAlone ? undefined : front.doubt);
  const head: Head = { name: name && scope.prefix + name, doc: front.doc, location, doubt };
  let type: CType;
  if (isEnum) {
    type = defineEnum(definition, head, isPacked, scope.enter(name), scope, reading);
    if (aligned) type = unknownType(head.name, fatal(location, 'compilers differ on an enum with an alignment'));
  } else {
    const isUnion = keyword.text === 'union';
    const unplaced = reading.readMembers(body, name, isCpp ? scope.enter(name) : scope);
    const { members, size, align } = place(unplaced, { isUnion, isPacked, aligned, pack: body.pack, target });
    const inherits = base && fatal(location, `the layout of ${name} is up to the compiler, since it has a base class`);
    const extent = { size: isCpp && members.length === 0 ? align : size, align, doubt: worse(inherits, doubt) };
    type = recordOf({ ...head, ...extent, kind: isUnion ? 'union' : 'struct' }, members, limits);
  }
  if (tag) scope.defineType({ name: tag.text, type, doc: front.doc, location }, true);
  return { type, end, isAnonymous: !tag && !isEnum };
}

/** Finds a definition behind a macro that is not defined, as in `PACK(struct a {...})` or `PACKED_STRUCT a {...}`. */
export function unwrapped(pieces: readonly Piece[]): { pieces: Piece[]; wrapper: Piece } | undefined {
  const call = pieces.find((piece) => isMacroCall(piece) && has(piece.inner ?? [], '{'));
  const body = pieces.findIndex(({ text }) => text === '{');
  if (!call && body < 0) return undefined;
  const front = pieces.slice(0, Math.max(0, body)).filter(({ text }) => text !== 'typedef');
  const isKeyword = front.length <= 2 && front.every(({ kind, text }) => kind === 'name' && !TAG_WORDS.has(text));
  const wrapper = call ?? (isKeyword && /STRUCT|UNION|ENUM|PACK/.test(front[0]?.text ?? '') ? front[0] : undefined);
  if (!wrapper) return undefined;
  const content = call?.inner ?? [{ ...wrapper, text: 'struct', inner: undefined }, ...(wrapper.inner ?? [])];
  return { pieces: pieces.flatMap((piece) => (piece === wrapper ? content : [piece])), wrapper };
}
