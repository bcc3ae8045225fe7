import type { NamedType } from '../../model/schema.ts';
import type { Documented } from '../../model/type.ts';
import { type CType, type Member, opaque, type Platform } from './c-types.ts';
import { type Declaration, declarationsOf, opensScope } from './declarations.ts';
import { Directives } from './directives.ts';
import { enumType } from './enums.ts';
import { isDirective, type Piece, spell, splitAtCommas, splitAtEquals } from './pieces.ts';
import { type Prototype, readPrototype } from './prototype.ts';
import { Scope } from './scope.ts';

const TAG_WORDS: readonly string[] = ['struct', 'class', 'union', 'enum'];
/** Declarations in a struct that take no room in it. */
const NOT_MEMBERS: readonly string[] = ['static', 'friend', 'template', 'static_assert', 'operator'];

const has = (pieces: readonly Piece[], ...words: readonly string[]): boolean =>
  pieces.some(({ text }) => words.includes(text));

/** Walks a header once, gathering its prototypes and the types that they may use. */
export class Header {
  readonly prototypes: Prototype[] = [];
  readonly types = new Map<string, NamedType>();
  private readonly platform: Platform;
  private readonly directives: Directives;
  /** By tag: the typedefs that came before its definition. */
  private readonly waiting = new Map<string, Piece[]>();

  constructor(pieces: readonly Piece[], platform: Platform) {
    this.platform = platform;
    const file = new Scope(platform);
    this.directives = new Directives(file);
    this.readScope(pieces, file);
  }

  private readScope(all: readonly Piece[], scope: Scope): void {
    for (const declaration of declarationsOf(all)) {
      const { pieces } = declaration;
      if (opensScope(pieces)) {
        const at = pieces.findIndex(({ text }) => text === 'namespace');
        const isNamed = at >= 0 && pieces[at - 1]?.text !== 'inline';
        this.readScope(pieces.at(-1)?.inner ?? [], isNamed ? scope.enter(spell(pieces.slice(at + 1, -1))) : scope);
      } else if (this.readDeclaration(declaration, scope).length === 0) {
        const prototype = readPrototype(declaration, scope);
        if (prototype) this.prototypes.push(prototype);
      }
    }
  }

  /** Defines any types and constants, and gives the variables that it declares. */
  private readDeclaration(declaration: Declaration, scope: Scope): Member[] {
    const { pieces, doc } = declaration;
    const [first, second] = pieces;
    if (!first || first.text === 'template') return [];
    if (isDirective(first)) this.directives.read(first.text);
    else if (first.text === 'using') this.readUsing(pieces.slice(1), doc, scope);
    else if (has(pieces, 'typedef')) {
      const rest = pieces.filter(({ text }) => text !== 'typedef');
      const tag = TAG_WORDS.includes(second?.text ?? '') && rest.length === 3 ? rest[1]?.text : undefined;
      if (tag && !scope.findType(tag) && !has(rest, '{')) this.postpone(scope.prefix + tag, rest[2] as Piece);
      else for (const alias of this.declarators({ ...declaration, pieces: rest }, scope)) this.alias(alias, scope);
    } else if (!isFunction(pieces)) return this.declarators(declaration, scope);
    return [];
  }

  private postpone(tag: string, alias: Piece): void {
    const aliases = this.waiting.get(tag) ?? [];
    aliases.push(alias);
    this.waiting.set(tag, aliases);
  }

  private readUsing(pieces: readonly Piece[], doc: string | undefined, scope: Scope): void {
    const [[location], target] = splitAtEquals(pieces);
    if (location?.text === 'namespace') scope.open(spell(pieces.slice(1)));
    else if (location && target)
      this.alias({ name: location.text, cType: scope.resolve(target), doc, location }, scope);
    else {
      const known = scope.findType(spell(pieces));
      if (known) scope.defineType(spell(pieces.slice(-1)), known);
    }
  }

  /** The generator sees only a typedef's name, and so takes it for a scalar. */
  private alias({ cType, ...head }: Member, scope: Scope): void {
    const isPlain = cType.memory !== undefined || cType.obstacle !== undefined;
    const obstacle = `${head.name} is a typedef of a string or container, which the server takes for plain memory`;
    this.define(head, isPlain ? cType : opaque(head.name, obstacle), scope);
  }

  private define({ name, doc, location }: Documented & { name: string }, cType: CType, scope: Scope): void {
    scope.defineType(name, cType);
    const { type, obstacle } = scope.findType(name) as CType;
    const fullName = scope.prefix + name;
    if (obstacle) this.types.delete(fullName);
    else if (!this.types.has(fullName)) this.types.set(fullName, { name: fullName, type, doc, location });
  }

  /** `TYPE a, *b, c[2] = ...`, where the type may be defined on the spot. */
  private declarators(declaration: Declaration, scope: Scope): Member[] {
    const { pieces, doc } = declaration;
    const body = pieces.findIndex(({ text }) => text === '{');
    const isDefinition = body > 0 && definesType(pieces.slice(0, body));
    if (!isDefinition && pieces.length <= 2 && has(pieces, ...TAG_WORDS)) return [];
    const parts = splitAtCommas(isDefinition ? pieces.slice(body + 1) : pieces);
    const typePieces = isDefinition ? [] : (parts[0]?.splice(0, declaratorStart(parts[0])) ?? []);
    const base = isDefinition ? this.definition(declaration, body, scope) : scope.resolve(typePieces);
    const isAnonymous = isDefinition && parts.length === 0 && /^(struct|union)$/.test(pieces[body - 1]?.text ?? '');
    if (isAnonymous) return [{ name: '', cType: opaque('', 'a struct or union in it has no name') }];
    return parts.map((part) => {
      const [declarator, value] = splitAtEquals(part);
      const member = { ...this.declarator(declarator, base, scope), doc };
      if (value && has(pieces.slice(0, 4), 'const', 'constexpr'))
        scope.defineConstant(member.name, scope.evaluate(value));
      return declaration.isAligned
        ? { ...member, cType: opaque(member.name, `${member.name} has its own alignment`) }
        : member;
    });
  }

  private declarator(written: readonly Piece[], base: CType, scope: Scope): Member {
    const pieces = written.filter(({ text }) => !/^(const|volatile|\{)$/.test(text));
    const pointee = pieces[0]?.text === '(' && pieces[0].inner?.[0]?.text === '*' ? pieces[0].inner : undefined;
    const stars = pieces.findIndex(({ text }) => text !== '*');
    const [location, ...suffixes] = pointee?.slice(1) ?? pieces.slice(stars);
    const name = location?.text ?? '';
    const unknown = (what: string): Member => ({ name, location, cType: opaque(name, `${name} is ${what}`) });
    if (location?.kind !== 'name' || suffixes.some(({ text }) => text !== '[')) {
      return unknown(has(pieces, ':') ? 'a bit-field, whose layout is up to the compiler' : 'not plain memory');
    }
    let cType = pointee || stars > 0 ? this.platform.pointer(`${base.type.name ?? 'void'} *`) : base;
    for (const { inner = [] } of suffixes.toReversed()) {
      const length = scope.evaluate(inner);
      if (length === undefined || length < 1n) return unknown('an array whose length the header does not show');
      cType = this.platform.array(cType, Number(length));
    }
    return { name, location, cType };
  }

  /** `struct Tag : Base {...}` or `enum class Tag : uint8_t {...}`; without a tag, it takes the name that follows. */
  private definition({ pieces, doc, isPacked, isAligned }: Declaration, at: number, scope: Scope): CType {
    const front = pieces.slice(0, at);
    const colon = front.findIndex(({ text }) => text === ':');
    const words = (colon < 0 ? front : front.slice(0, colon)).filter(({ text }) => text !== 'final');
    const tag = TAG_WORDS.includes(words.at(-1)?.text ?? '') ? undefined : words.at(-1);
    const location = tag ?? pieces.slice(at + 1).find(({ kind }) => kind === 'name');
    const name = location?.text ?? '';
    const head = { name: scope.prefix + name, doc, location };
    const body = pieces[at]?.inner ?? [];
    const isEnum = has(words, 'enum');
    let cType: CType;
    if (has(words, 'union')) cType = opaque(name, `${name} is a union, and nothing tells which member is meant`);
    else if (isAligned || (isEnum ? isPacked : colon >= 0))
      cType = opaque(name, `the layout of ${name} is up to the compiler`);
    else if (isEnum) cType = enumType(head, colon < 0 ? undefined : scope.resolve(front.slice(colon + 1)), body, scope);
    else cType = this.struct(head, body, isPacked, scope.enter(name));
    if (tag) this.define({ name, doc, location }, cType, scope);
    for (const alias of this.waiting.get(head.name) ?? [])
      this.define({ name: alias.text, location: alias }, cType, scope);
    this.waiting.delete(head.name);
    return cType;
  }

  private struct(head: Documented & { name: string }, body: readonly Piece[], isPacked: boolean, scope: Scope): CType {
    const pack = isPacked ? 1 : this.directives.pack;
    const declarations = [...declarationsOf(body)];
    const members = declarations.flatMap((declaration) => {
      const declared = this.readDeclaration(declaration, scope);
      return has(declaration.pieces, ...NOT_MEMBERS) ? [] : declared;
    });
    if (body.some(({ text }) => /^#\s*if/.test(text)))
      return opaque(head.name, `${head.name} has an #if among its members`);
    const isUnusual =
      has(body, 'virtual') ||
      declarations.some((declaration) => declaration.isPacked && !has(declaration.pieces, '{')) ||
      new Set(members.map(({ name }) => name)).size < members.length;
    if (isUnusual) return opaque(head.name, `the layout of ${head.name} is up to the compiler`);
    return this.platform.struct({ ...head, kind: 'struct' }, members, pack);
  }
}

function definesType(front: readonly Piece[]): boolean {
  return has(front, ...TAG_WORDS) && !has(front, '(', '=');
}

/** As opposed to a variable, which may be a pointer to a function or have parentheses in its value. */
function isFunction(pieces: readonly Piece[]): boolean {
  const [front] = splitAtEquals(pieces);
  const parentheses = front.find(({ text }) => text === '(');
  return has(pieces, 'operator') || (parentheses !== undefined && parentheses.inner?.[0]?.text !== '*');
}

/** Where the type ends, in `unsigned long *name[2] = 0`. */
function declaratorStart(pieces: readonly Piece[]): number {
  const suffix = pieces.findIndex(({ text }) => /^[[({:=]$/.test(text));
  let start = suffix < 0 ? pieces.length - 1 : pieces[suffix]?.text === '(' ? suffix : suffix - 1;
  if (pieces[start]?.text === '(') return start;
  while (/^(\*|&|const)$/.test(pieces[start - 1]?.text ?? '')) start--;
  return start;
}
