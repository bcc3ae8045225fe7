import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { type Lexicon, scan, type Token } from '../../syntax/scanner.ts';
import { TokenCursor } from '../../syntax/token-cursor.ts';

export interface Reference {
  readonly name: Token;
  readonly args: readonly Reference[];
}

export interface FieldNode {
  readonly type: Reference;
  readonly name: Token;
}

export type Item = { readonly name: Token; readonly doc: string | undefined } & (
  | { readonly kind: 'option'; readonly value: string }
  | { readonly kind: 'namespace'; readonly items: readonly Item[] }
  | { readonly kind: 'type'; readonly fields: readonly FieldNode[] }
  | { readonly kind: 'enum'; readonly members: readonly Token[] }
  | { readonly kind: 'rpc'; readonly params: readonly Reference[]; readonly result: Reference }
);

const LEXICON: Lexicon = {
  comment: /\/\/.*/y,
  string: /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?/y,
  number: /\d+(?:\.\d+)?/y,
  name: /[\p{L}_][\p{L}\p{Nd}_-]*/uy,
  // Stray characters are left to the parser, because a file may end before them.
  symbol: /\S/uy,
  isDoc: () => true,
};
const ITEM_WORDS: readonly string[] = ['option', 'namespace', 'type', 'enum', 'rpc', 'include'];
const KEYWORDS: ReadonlySet<string> = new Set([
  ...ITEM_WORDS,
  ...'root unit string bool int long float double list map time data'.split(' '),
]);
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

export function parseFile(source: Source, diagnostics: Diagnostics, maxDepth: number): Item[] {
  return new Parser(new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, maxDepth)).file();
}

class Parser {
  private readonly cursor: TokenCursor;

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
  }

  file(): Item[] {
    const { cursor } = this;
    const items: Item[] = [];
    while (!cursor.atEnd && !cursor.is('}')) {
      const item = cursor.recover(
        () => this.item(),
        () => this.startsItem(),
      );
      if (item) items.push(item);
    }
    if (!cursor.atEnd) cursor.diagnostics.warning(cursor.peek(), 'this "}" closes nothing, and so it ends the file');
    return this.checked(items);
  }

  private startsItem(): boolean {
    return ITEM_WORDS.includes(this.cursor.peek().text);
  }

  private startsLine(): boolean {
    const { source, offset } = this.cursor.peek();
    return source.text.slice(this.cursor.peek(-1).offset, offset).includes('\n');
  }

  private checked(items: Item[]): Item[] {
    const rpcs = items.filter(({ kind }) => kind === 'rpc');
    this.refuseRepeats(rpcs, 'rpc');
    return items;
  }

  private refuseRepeats(nodes: readonly { readonly name: Token }[], noun: string): void {
    this.cursor.diagnostics.refuseRepeats(
      nodes.map(({ name }) => ({ location: name })),
      ({ location }) => location.text,
      ({ location }) => `the ${noun} ${location.text} is declared twice`,
    );
  }

  private item(): Item {
    const { cursor } = this;
    if (cursor.is('include')) {
      cursor.fail(cursor.peek(), 'chakrit/rpc reserves "include", but has no such thing', 'Join the files into one.');
    }
    if (!this.startsItem()) cursor.unexpected('"option", "namespace", "type", "enum" or "rpc"');
    const { text: kind, doc } = cursor.next();
    const what = `a name for the ${kind}`;
    if (KEYWORDS.has(cursor.peek().text)) cursor.unexpected(what, 'That word is a keyword.');
    const name = cursor.expectKind('name', what);
    if (kind === 'option') return { kind, name, doc, value: this.optionValue() };
    if (kind === 'rpc') return { kind, name, doc, params: this.parameters(), result: this.result() };
    cursor.expect('{');
    if (kind === 'enum') return { kind, name, doc, members: this.members() };
    if (kind === 'type') return { kind, name, doc, fields: this.fields() };
    return { kind: 'namespace', name, doc, items: cursor.nested(() => this.namespaceItems()) };
  }

  private namespaceItems(): Item[] {
    return this.checked(
      this.cursor.items(
        '}',
        () => this.item(),
        () => this.startsItem(),
      ),
    );
  }

  private optionValue(): string {
    const { cursor } = this;
    if (cursor.peek().kind === 'number') return cursor.next().text;
    const token = cursor.expectKind('string', 'a string or a number');
    if (!token.text.slice(1).replace(/\\./gs, '').endsWith('"')) cursor.fail(token, 'this quote is never closed');
    return token.text.slice(1, -1).replace(/\\(.)/gs, (_, character: string) => ESCAPES[character] ?? character);
  }

  private members(): Token[] {
    const { cursor } = this;
    return cursor.items(
      '}',
      () => cursor.expectKind('name', 'the name of a member'),
      () => true,
    );
  }

  private fields(): FieldNode[] {
    const { cursor } = this;
    const fields = cursor.items(
      '}',
      () => ({ type: this.reference('a type'), name: cursor.expectKind('name', 'a field name') }),
      () => this.startsLine(),
    );
    this.refuseRepeats(fields, 'field');
    return fields;
  }

  private parameters(): Reference[] {
    const { cursor } = this;
    const params: Reference[] = [];
    cursor.expect('(');
    while (!cursor.accept(')')) {
      params.push(this.reference('a type'));
      if (cursor.accept(',') || cursor.is(')')) continue;
      cursor.unexpected('"," or ")"', cursor.peek().kind === 'name' ? 'Parameters have no names.' : undefined);
    }
    return params;
  }

  private result(): Reference {
    const { cursor } = this;
    const next = cursor.peek(1);
    const isNextItem = this.startsItem() && next.kind === 'name' && !ITEM_WORDS.includes(next.text);
    if (isNextItem || cursor.peek().kind !== 'name') cursor.unexpected('a return type', 'Write unit for none.');
    return this.reference('a return type');
  }

  private reference(what: string): Reference {
    const { cursor } = this;
    const name = cursor.expectKind('name', what);
    const args: Reference[] = [];
    if (!cursor.accept('<')) return { name, args };
    do args.push(cursor.nested(() => this.reference('a type')));
    while (cursor.accept(','));
    cursor.expect('>');
    return { name, args };
  }
}
