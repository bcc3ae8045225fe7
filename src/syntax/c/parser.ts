import type { Diagnostics } from '../diagnostics.ts';
import { readAttributes } from './attributes.ts';
import { TYPE_WORDS } from './built-in.ts';
import { type Declaration, declarationsOf, scopeOf, TAG_WORDS } from './declarations.ts';
import { type Declarator, readDeclarator, SHAPING_NAME, unexpected } from './declarators.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { evaluate } from './expression.ts';
import { isKnown, type Operand, wrapped } from './integers.ts';
import { measure } from './measure.ts';
import { memberOf, obstacle, takesNoRoom } from './members.ts';
import { has, type Piece, qualifiedName, spell, splitAtCommas, splitAtEquals } from './pieces.ts';
import type { Unplaced } from './placement.ts';
import type { Preprocessor } from './preprocessor.ts';
import type { Scope } from './scope.ts';
import type { HeaderSettings } from './settings.ts';
import { QUALIFIERS, readSpecifiers, type Specifiers, unknownName } from './specifiers.ts';
import { readTagged, type TaggedReading, unwrapped } from './tagged.ts';
import { type CType, isRecord, withDoubt } from './types.ts';

/** Macros that only wrap `extern "C"`. */
const LINKAGE_NAME = /DECLS|EXTERN_?C|CPLUSPLUS|C_LINKAGE/;

/** Reads the types and constants of preprocessed text into a scope. Functions and variables are passed over. */
export class Parser implements TaggedReading {
  readonly settings: HeaderSettings;
  readonly lacksHeaders: boolean;
  private readonly preprocessor: Preprocessor;
  private readonly diagnostics: Diagnostics;
  /** An unknown macro such as `PACK_BEGIN`, which may pack all up to its `PACK_END`. */
  private openPacking: Doubt | undefined;

  constructor(preprocessor: Preprocessor, settings: HeaderSettings, diagnostics: Diagnostics) {
    this.settings = settings;
    this.preprocessor = preprocessor;
    this.diagnostics = diagnostics;
    this.lacksHeaders = preprocessor.missing.size > 0;
  }

  readScope(pieces: readonly Piece[], scope: Scope): void {
    for (const declaration of declarationsOf(pieces)) {
      const inner = scopeOf(declaration.pieces);
      if (inner) this.readScope(inner.body, scope.enter(inner.name));
      else this.readDeclaration(declaration, scope, false);
    }
  }

  readMembers(body: Piece, owner: string | undefined, scope: Scope): Unplaced[] {
    const members = [...declarationsOf(body.inner ?? [])].flatMap((declaration) => {
      if (!has(declaration.pieces, 'virtual')) {
        return takesNoRoom(declaration, owner) ? [] : this.readDeclaration(declaration, scope, true);
      }
      return [obstacle(fatal(body, `the layout of ${owner} is up to the compiler, since it has virtual functions`))];
    });
    return this.openPacking ? [obstacle(this.openPacking)] : members;
  }

  readTagged(pieces: readonly Piece[], front: Specifiers, scope: Scope): ReturnType<typeof readTagged> {
    return readTagged(pieces, front, scope, this);
  }

  hintFor(macro?: string): string | undefined {
    return this.preprocessor.hintFor(macro);
  }

  strayWord(word: Piece): Doubt | undefined {
    const { text, inner } = word;
    const shapes = SHAPING_NAME.test(text);
    if (!shapes && (this.settings.standsAlone || LINKAGE_NAME.test(text))) return undefined;
    const example = /pack(ed)?_*$/i.test(text) && !inner ? `'${text}=__attribute__((packed))'` : `${text}=TEXT`;
    const doubt = fatal(word, `${text} is not defined, and may change the layout`, this.hintFor(example));
    if (shapes && /BEGIN|START|PUSH|_ON(_|$)/i.test(text)) this.openPacking = doubt;
    else if (shapes && this.openPacking && /END|STOP|POP|OFF|RESET/i.test(text)) {
      this.openPacking = undefined;
      return undefined;
    }
    return doubt;
  }

  evaluate(pieces: readonly Piece[], at: Piece, scope: Scope): Operand {
    const { int, long, isCharSigned } = this.settings.target;
    return evaluate(pieces, at, {
      widths: [int * 8, long * 8, 64],
      isCharSigned,
      constant: (name, word) =>
        scope.findConstant(name) ??
        (/^(true|false)$/.test(name)
          ? wrapped(BigInt(name === 'true'), int * 8, true)
          : fatal(word, `${name} is not defined`, this.hintFor(`${name}=VALUE`))),
      typeOf: (written) => this.typeOf(written, scope),
      measure: (word, operand) => measure(word, operand, scope, this),
    });
  }

  typeOf(pieces: readonly Piece[], scope: Scope): CType | undefined {
    const text = pieces[0]?.text ?? '';
    const { name } = qualifiedName(pieces, 0);
    const isKeyword = TYPE_WORDS.has(text) || TAG_WORDS.has(text) || QUALIFIERS.has(text);
    if (!isKeyword && (pieces[0]?.kind !== 'name' || scope.findConstant(name) || !scope.findType(name)))
      return undefined;
    const { type, end, doubt } = readSpecifiers({ pieces, doc: undefined, doubt: undefined }, scope, this);
    return type && withDoubt(readDeclarator(pieces.slice(end), type, scope, this).type, doubt);
  }

  /** Defines any types and constants, and gives what a struct would have as members. */
  private readDeclaration(declaration: Declaration, scope: Scope, isMember: boolean): Unplaced[] {
    const { pieces, doc, trail } = declaration;
    const [first, second] = pieces;
    const wrapping = unwrapped(pieces);
    if (wrapping) {
      const doubt =
        this.strayWord(wrapping.wrapper) ?? fatal(wrapping.wrapper, `${wrapping.wrapper.text} is not defined`);
      for (const inner of declarationsOf(wrapping.pieces)) this.readDeclaration({ ...inner, doubt }, scope, false);
      return [obstacle(doubt)];
    }
    if (!first || first.text === 'template') return [];
    if (first.text === 'using') this.readUsing(declaration, scope);
    else if (/^(_Static|static)_assert$/.test(first.text)) this.checkAssertion(second ?? first, scope);
    else return this.readDeclarators({ pieces, doc: doc ?? trail, trail, doubt: declaration.doubt }, scope, isMember);
    return [];
  }

  private readDeclarators(declaration: Declaration, scope: Scope, isMember: boolean): Unplaced[] {
    const front = readSpecifiers(declaration, scope, this);
    const { type, qualifiers, end, doubt } = front;
    const { pieces } = declaration;
    const rest = pieces.slice(end);
    if (!type) return [obstacle(doubt ?? unexpected(rest[0] ?? (pieces[0] as Piece), undefined))];
    const isTypedef = qualifiers.has('typedef');
    const isConstant =
      (qualifiers.has('const') || qualifiers.has('constexpr')) && (!isMember || qualifiers.has('static'));
    const takesRoom = isMember && !isTypedef && !qualifiers.has('static');
    if (rest.length === 0) return takesRoom ? this.withoutDeclarator(pieces, front, type, scope) : [];
    const parts = splitAtCommas(rest);
    const members = parts.flatMap((part) => {
      if (!isTypedef && !isConstant && !takesRoom) return [];
      const declarator = readDeclarator(part, type, scope, this);
      const doc = (parts.length > 1 && part.at(-1)?.trail) || declaration.doc;
      if (isTypedef) this.defineAlias(declarator, front, scope);
      else if (isConstant) this.defineConstant(declarator, front, scope);
      else return memberOf(declarator, front, doc, scope, this) ?? [];
      return [];
    });
    // Where a semicolon is missing, the next definition still gets its name, and the reason why it is refused.
    const next = rest.findIndex(({ text }) => TAG_WORDS.has(text) || text === 'typedef');
    if (next >= 0 && !isMember && has(rest.slice(next), '{')) {
      const fault = unexpected(rest[next] as Piece, rest[next - 1]);
      this.readDeclaration({ ...declaration, pieces: rest.slice(next), doubt: fault }, scope, false);
    }
    return members;
  }

  /** An anonymous struct or union is a member, and the mere definition of a tag or an enum is none. */
  private withoutDeclarator(pieces: readonly Piece[], front: Specifiers, type: CType, scope: Scope): Unplaced[] {
    const { aligned, doubt } = readAttributes(front.attributes, scope, this);
    if (front.isAnonymous) return [{ name: '', type: withDoubt(type, doubt), aligned }];
    const isTagged = pieces.some(({ text }) => TAG_WORDS.has(text));
    if (isTagged && (!isRecord(type) || has(pieces, '{') || this.settings.isCpp)) return [];
    const word = pieces.at(-1) as Piece;
    const stray = type.kind === 'unknown' ? this.strayWord(word) : undefined;
    return [obstacle(stray ?? fatal(word, `expected a member's name after ${word.text}`))];
  }

  private defineAlias({ name, type, attributes }: Declarator, front: Specifiers, scope: Scope): void {
    if (!name) return;
    const { isPacked, lastAligned: aligned, doubt } = readAttributes([...attributes, ...front.attributes], scope, this);
    const hint = 'To pack it, put the attribute right after "struct" or after the closing brace.';
    const idle = isPacked
      ? { message: 'GCC ignores packed in this place', hint, location: name, isFatal: false }
      : undefined;
    const outer = type.kind === 'enum' && this.settings.standsAlone ? undefined : front.doubt;
    const alias = withDoubt(aligned ? { ...type, align: aligned } : type, worse(worse(outer, doubt), idle));
    const named = alias.kind === 'unknown' && alias.tag ? { ...alias, name: name.text } : alias;
    scope.defineType({ name: name.text, type: named, doc: front.doc, location: name });
  }

  private defineConstant({ name, type, value }: Declarator, { doc, doubt }: Specifiers, scope: Scope): void {
    const isInteger = type.kind === 'int' || type.kind === 'enum';
    if (!name || !value || !(isInteger || type.name === 'auto')) return;
    const result = doubt?.isFatal ? doubt : this.evaluate(value, name, scope);
    const int = this.settings.target.int * 8;
    const held = isKnown(result) && isInteger ? wrapped(result.value, type.size * 8, type.signed) : result;
    const promoted = isKnown(held) && held.bits < int ? wrapped(held.value, int, true) : held;
    scope.defineConstant({ name: name.text, value: promoted, standsAlone: true, doc, location: name });
  }

  private readUsing({ pieces, doc, doubt }: Declaration, scope: Scope): void {
    const [front, written] = splitAtEquals(pieces.slice(1));
    const location = written ? front[0] : front.at(-1);
    if (front[0]?.text === 'namespace') scope.open(spell(front.slice(1)));
    else if (location) {
      const type = written
        ? (this.typeOf(written, scope) ?? unknownName(spell(written), location, this))
        : scope.findType(spell(front));
      if (type && !spell(front).startsWith('std::')) {
        scope.defineType({ name: location.text, type: withDoubt(type, doubt), doc, location });
      }
    }
  }

  /** Firmware often asserts the sizes of its messages, which shows a wrong target at once. */
  private checkAssertion(list: Piece, scope: Scope): void {
    const { inner = [] } = list;
    const comma = inner.findIndex(({ text }) => text === ',');
    const result = this.evaluate(comma < 0 ? inner : inner.slice(0, comma), list, scope);
    if (!isKnown(result) || result.value !== 0n || this.settings.standsAlone) return;
    const hint = 'Check that --target and each --define are those of the firmware.';
    this.diagnostics.warning(inner[0] ?? list, 'this assertion fails, so the firmware has another layout', hint);
  }
}
