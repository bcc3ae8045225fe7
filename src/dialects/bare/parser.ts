import type { Source } from '../../model/source.ts';
import type { EnumMember } from '../../model/type.ts';
import { type Int, toInt } from '../../model/value.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { type Lexicon, scan, type Token } from '../../syntax/scanner.ts';
import { TokenCursor } from '../../syntax/token-cursor.ts';
import { quote } from '../../text/escape.ts';
import type { Definition, FieldNode, MemberNode, TypeNode } from './tree.ts';

const LEXICON: Lexicon = {
  comment: /#.*/y,
  number: /\d\w*/y,
  name: /[A-Za-z_]\w*/y,
  symbol: /[<>[\]{}()|=:,;]/y,
  isDoc: (): boolean => true,
};

const LARGEST_TAG = 2n ** 64n - 1n;
const LARGEST_LENGTH = 2n ** 32n - 1n;

/** Reads the current syntax and that of 2020, which may be mixed. */
export function parseBare(source: Source, diagnostics: Diagnostics, maxDepth: number): Definition[] {
  const cursor = new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, maxDepth);
  if (cursor.atEnd) diagnostics.error(cursor.peek(), 'expected a definition, got an empty schema');
  return new Parser(cursor).file();
}

class Parser {
  private readonly cursor: TokenCursor;
  private readonly definitions: Definition[] = [];

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
  }

  file(): Definition[] {
    this.cursor.items(
      undefined,
      () => this.definition(),
      () => this.atDefinition(),
    );
    return this.definitions;
  }

  private atDefinition(): boolean {
    const { cursor } = this;
    return ['type', 'enum', 'struct'].includes(cursor.peek().text) && cursor.peek(1).kind === 'name';
  }

  private definition(): void {
    const { cursor } = this;
    const keyword =
      cursor.accept('type') ?? cursor.accept('enum') ?? cursor.accept('struct') ?? cursor.unexpected('"type"');
    const name = cursor.expectKind('name', 'a type name');
    if (!/^[A-Z]/.test(name.text)) {
      cursor.diagnostics.error(name, `expected a type name that starts with a capital, got ${quote(name.text)}`);
    }
    const definition: Definition = { name: name.text, doc: keyword.doc, location: name };
    this.definitions.push(definition);
    if (keyword.text === 'type') definition.type = this.type();
    else if (keyword.text === 'struct') definition.type = this.struct(name);
    else definition.type = this.enum(name, cursor.peek().kind === 'name' ? cursor.next() : undefined);
    this.skipSeparator();
  }

  private type(): TypeNode {
    const { cursor } = this;
    return cursor.nested((): TypeNode => {
      const location = cursor.peek();
      if (cursor.is('{')) return this.struct(location);
      if (cursor.accept('(')) return this.union(location, ')');
      if (cursor.accept('[')) {
        const length = cursor.accept(']') ? undefined : this.length(']');
        return { kind: 'list', length, item: this.type(), location };
      }
      if (cursor.is('type')) cursor.unexpected('a type');
      return this.keywordType(cursor.expectKind('name', 'a type'));
    });
  }

  private keywordType(location: Token): TypeNode {
    const { cursor } = this;
    switch (location.text) {
      case 'data':
        return { kind: 'data', length: cursor.accept('<') ? this.length('>') : this.fixedLength(), location };
      case 'optional':
        return { kind: 'optional', item: this.argument(), location };
      case 'list':
        return { kind: 'list', item: this.argument(), length: this.fixedLength(), location };
      case 'map':
        if (cursor.is('[')) return { kind: 'map', key: this.argument('[', ']'), value: this.type(), location };
        return { kind: 'map', key: this.argument(), value: this.argument(), location };
      case 'struct':
        return this.struct(location);
      case 'enum':
        return this.enum(location);
      case 'union':
        cursor.expect('{');
        return this.union(location, '}');
      default:
        return { kind: 'name', name: location.text, location };
    }
  }

  private argument(opener = '<', closer = '>'): TypeNode {
    this.cursor.expect(opener);
    const type = this.type();
    this.cursor.expect(closer);
    return type;
  }

  private fixedLength(): number | undefined {
    return this.cursor.accept('[') ? this.length(']') : undefined;
  }

  private length(closer: string): number {
    const length = this.number('a length', 1n, LARGEST_LENGTH);
    this.cursor.expect(closer);
    return Number(length);
  }

  private number(what: string, least: bigint, most: bigint): Int {
    const token = this.cursor.expectKind('number', what);
    const value = /^\d{1,100}$/.test(token.text) ? BigInt(token.text) : -1n;
    if (value >= least && value <= most) return toInt(value);
    return this.cursor.fail(token, `expected ${what} from ${least} to ${most} in decimal, got ${quote(token.text)}`);
  }

  /** Numbers the members of one enum or union: as written after `=`, or else one more than the last. */
  private numbering(what: string): () => Int {
    const { cursor } = this;
    let last: Int = -1;
    return (): Int => {
      last = cursor.accept('=') ? this.number(what, 0n, LARGEST_TAG) : toInt(BigInt(last) + 1n);
      return last > LARGEST_TAG ? cursor.fail(cursor.peek(-1), `this would need ${what} above ${LARGEST_TAG}`) : last;
    };
  }

  /** The items up to `closer`. A new definition ends them too, so that a missing brace hides no later error. */
  private body<T>(closer: string, parse: () => T, resumesAt: () => boolean): T[] {
    const { cursor } = this;
    const isOver = (): boolean => cursor.atEnd || cursor.is(closer) || cursor.is('}') || this.atDefinition();
    const items: T[] = [];
    while (!isOver()) {
      const item = cursor.recover(parse, () => isOver() || resumesAt());
      if (item !== undefined) items.push(item);
      this.skipSeparator();
    }
    cursor.close(closer);
    return items;
  }

  private skipSeparator(): void {
    const separator = this.cursor.accept(',') ?? this.cursor.accept(';');
    if (!separator) return;
    this.cursor.diagnostics.error(separator, `unexpected "${separator.text}"`, 'BARE has no commas or semicolons.');
  }

  private struct(location: Token): TypeNode {
    const { cursor } = this;
    cursor.expect('{');
    if (cursor.is('}')) cursor.diagnostics.warning(location, 'this struct has no fields, which bare-ts refuses');
    const field = (): FieldNode => {
      const name = cursor.expectKind('name', 'a field name');
      cursor.expect(':');
      return { name: name.text, type: this.type(), doc: name.doc, location: name };
    };
    return { kind: 'struct', fields: this.body('}', field, () => cursor.is(':', 1)), location };
  }

  private enum(location: Token, width?: Token): TypeNode {
    const { cursor } = this;
    cursor.expect('{');
    if (cursor.is('}')) cursor.diagnostics.error(location, 'an enum needs at least one member');
    const nextValue = this.numbering('a value');
    const member = (): EnumMember => {
      const name = cursor.expectKind('name', 'a member name');
      return { name: name.text, value: nextValue(), doc: name.doc, location: name };
    };
    const atMember = (): boolean => cursor.peek().kind === 'name' && !cursor.is('=', -1);
    return { kind: 'enum', members: this.body('}', member, atMember), width, location };
  }

  private union(location: Token, closer: string): TypeNode {
    const { cursor } = this;
    cursor.accept('|');
    if (cursor.is(closer)) cursor.diagnostics.error(location, 'a union needs at least one member');
    const nextTag = this.numbering('a tag');
    const member = (): MemberNode => {
      const doc = cursor.peek().doc ?? (cursor.is('|', -1) ? cursor.peek(-1).doc : undefined);
      const type = this.type();
      const tag = nextTag();
      const isLast = cursor.is(closer) || cursor.atEnd || this.atDefinition();
      if (!isLast && !cursor.accept('|')) cursor.unexpected(`"|" or "${closer}"`);
      return { type, tag, doc, location: type.location };
    };
    return { kind: 'union', members: this.body(closer, member, () => cursor.is('|', -1)), location };
  }
}
