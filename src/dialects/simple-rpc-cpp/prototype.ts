import type { Documented } from '../../model/type.ts';
import { type Declaration, declarationsOf, isAttribute, isMacroCall, scopeOf } from '../../syntax/c/declarations.ts';
import { type Piece, splitAtCommas, splitAtEquals } from '../../syntax/c/pieces.ts';
import type { Scope } from '../../syntax/c/scope.ts';
import { type Member, opaque, type WireType } from './c-types.ts';
import type { Resolver } from './resolve.ts';

export interface Parameter extends Member {
  /** Its type and name as the generator writes them into the text that it hashes. */
  readonly text: string;
  readonly isInOut: boolean;
}

export interface Prototype extends Documented {
  readonly name: string;
  readonly resultText: string;
  /** None for `void`. */
  readonly result: WireType | undefined;
  readonly params: readonly Parameter[];
  /** Why no server has it. */
  readonly omission?: string | undefined;
  /** What in it keeps the generated code from compiling, although its meaning is clear. */
  readonly flaw?: string | undefined;
}

type Resolve = (pieces: readonly Piece[]) => WireType;

const RESULT_CHARACTER = /[\w:<>*\s]/;

/** The generator matches text and does not parse, so a function's id depends on its white space too. */
function textBetween({ source }: Piece, start: number, end: number): string {
  return source.text
    .slice(start, end)
    .replace(/\/\/.*/g, '')
    .replace(/\n#.*/g, '')
    .trim();
}

function resultTextOf(first: Piece, name: Piece): string {
  const text = textBetween(name, first.offset, name.offset);
  let start = text.length;
  while (start > 0 && RESULT_CHARACTER.test(text.charAt(start - 1))) start--;
  return text.slice(start).trim();
}

function readParameter(written: readonly Piece[], start: number, index: number, resolve: Resolve): Parameter {
  const [pieces] = splitAtEquals(written);
  const location = pieces.at(-1) ?? (written[0] as Piece);
  const isReference = pieces.at(-2)?.text === '&';
  const typePieces = pieces.slice(0, isReference ? -2 : -1);
  const isNamed = location.kind === 'name' && !/^(int|char|short|long)$/.test(location.text);
  if (!isNamed || typePieces.every(({ text }) => text === 'const') || typePieces.at(-1)?.text === '::') {
    const obstacle = `simple-rpc-cpp needs parameter ${index + 1} to be a type and then a name`;
    return { name: `arg${index}`, text: '', isInOut: false, wire: opaque('?', obstacle), location };
  }
  const typeText = textBetween(location, start, location.offset);
  const isInOut = isReference && !/^const\s/.test(typeText) && typePieces.at(-1)?.text !== 'const';
  return {
    name: location.text,
    text: `${typeText} ${location.text}`,
    isInOut,
    wire: resolve(typePieces),
    location,
  };
}

function readParameters(list: Piece, resolve: Resolve): Parameter[] {
  const pieces = list.inner ?? [];
  if (pieces.length === 1 && pieces[0]?.text === 'void') return [];
  const delimiterBefore = new Map(pieces.map((piece, index) => [piece, pieces[index - 1] ?? list]));
  return splitAtCommas(pieces).map((part, index) =>
    readParameter(part, (delimiterBefore.get(part[0] as Piece) as Piece).offset + 1, index, resolve),
  );
}

function omissionOf(name: Piece, front: readonly Piece[], after: Piece | undefined): string | undefined {
  if (!/\s/.test(name.source.text.charAt(name.offset - 1)))
    return 'the generator skips it for want of a space before its name';
  if (after && after.text !== '{') return `the generator skips it because of the "${after.text}" after its parameters`;
  return front.at(-1)?.text === '&' ? 'simple-rpc-cpp cannot return a reference' : undefined;
}

function flawOf({ inner = [] }: Piece, scope: Scope): string | undefined {
  if (scope.prefix !== '') return 'is in a namespace';
  if (inner.length === 0) return 'has () in place of (void)';
  return inner.some(({ text }) => text === '=') ? 'has a default argument' : undefined;
}

/** Undefined unless the declaration is of a free function. */
function readPrototype({ pieces: written, doc }: Declaration, scope: Scope, resolve: Resolve): Prototype | undefined {
  const pieces = written.filter((piece) => !isAttribute(piece) && !isMacroCall(piece));
  const at = pieces.findIndex(({ text }) => text === '(');
  const [name, list, after] = pieces.slice(Math.max(0, at - 1));
  const front = pieces.slice(0, at - 1);
  if (at < 2 || name?.kind !== 'name' || !list || list.inner?.[0]?.text === '*') return undefined;
  const isOther = front.some(({ text }) => /^(typedef|using|template|operator|=|\{)$/.test(text));
  if (isOther || name.text === 'operator' || /^(::|~)$/.test(front.at(-1)?.text ?? '')) return undefined;
  const result = resolve(front.filter(({ text }) => text !== '&'));
  return {
    name: name.text,
    resultText: resultTextOf(front[0] as Piece, name),
    result: result.type.name === 'void' ? undefined : result,
    params: readParameters(list, resolve),
    omission: omissionOf(name, front, after),
    flaw: flawOf(list, scope),
    doc,
    location: name,
  };
}

export function prototypesIn(pieces: readonly Piece[], scope: Scope, resolver: Resolver): Prototype[] {
  return [...declarationsOf(pieces)].flatMap((declaration) => {
    const inner = scopeOf(declaration.pieces);
    if (inner) return prototypesIn(inner.body, scope.enter(inner.name), resolver);
    return readPrototype(declaration, scope, (type) => resolver.resolve(type, scope)) ?? [];
  });
}
