import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { type Lexicon, scan, type Token } from '../../syntax/scanner.ts';
import { TokenCursor } from '../../syntax/token-cursor.ts';

export interface TypeNode {
  /** With its qualifiers: `std::vector`. */
  readonly name: string;
  readonly args: readonly TypeNode[];
  readonly start: Token;
}

/** A field, an input or an output. Only the last two may lack a name. */
export interface MemberNode {
  readonly type: TypeNode;
  readonly name: Token | undefined;
}

export interface FunctionNode {
  readonly name: Token;
  readonly doc: string | undefined;
  readonly attributes: readonly Token[];
  readonly inputs: readonly MemberNode[];
  readonly outputs: readonly MemberNode[];
}

export interface Block<Member> {
  readonly name: Token;
  readonly doc: string | undefined;
  readonly members: readonly Member[];
}

export interface FileNode {
  readonly namespace: string | undefined;
  readonly structs: readonly Block<MemberNode>[];
  readonly services: readonly Block<FunctionNode>[];
}

const LEXICON: Lexicon = {
  // A semicolon is white space in this language.
  comment: /\/\/.*|\/\*[\s\S]*?\*\/|;/y,
  number: /\d+/y,
  name: /[A-Za-z_]\w*/y,
  symbol: /::|%%[\s\S]*|[{}()<>,|=]/y,
  isDoc: (comment: string): boolean => comment !== ';',
};
const ATTRIBUTES: readonly string[] = ['fast', 'raw', 'defer', 'udp'];

/** The schema's tokens, without the C++ that `%%` lines set off before and after it. */
function schemaTokens(source: Source, diagnostics: Diagnostics): Token[] {
  const marks = [...source.text.matchAll(/^%%$/gm)].map(({ index }) => index);
  const [start, end] = marks.length === 2 ? [(marks[0] as number) + 2, marks[1]] : [];
  return scan(source, LEXICON, diagnostics, start, end).filter(({ text }) => !text.startsWith('%%'));
}

export function parseFile(source: Source, diagnostics: Diagnostics, maxDepth: number): FileNode {
  return new Parser(new TokenCursor(schemaTokens(source, diagnostics), diagnostics, maxDepth)).file();
}

class Parser {
  private readonly cursor: TokenCursor;

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
  }

  file(): FileNode {
    const { cursor } = this;
    const structs: Block<MemberNode>[] = [];
    const services: Block<FunctionNode>[] = [];
    const startsBlock = (): boolean => cursor.is('struct') || cursor.is('service') || cursor.is('abstract');
    const namespace = cursor.is('namespace') ? cursor.recover(() => this.namespace(), startsBlock) : undefined;
    const declaration = (): void => {
      const { doc } = cursor.peek();
      if (cursor.accept('struct')) structs.push(this.block(doc, 'a struct name', () => this.field()));
      else if (cursor.accept('abstract') ? cursor.expect('service') : cursor.accept('service')) {
        services.push(this.block(doc, 'a service name', () => this.function()));
      } else {
        const hint = cursor.is('namespace') ? 'A file has one namespace at most, and it comes first.' : undefined;
        cursor.unexpected('"struct" or "service"', hint);
      }
    };
    cursor.items(undefined, declaration, startsBlock);
    return { namespace, structs, services };
  }

  private namespace(): string {
    this.cursor.expect('namespace');
    return this.qualifiedName('a namespace name');
  }

  private block<Member>(doc: string | undefined, what: string, member: () => Member): Block<Member> {
    const name = this.cursor.expectKind('name', what);
    this.cursor.expect('{');
    return { name, doc, members: this.cursor.items('}', member, () => this.startsMember()) };
  }

  /** Nothing ends a member, so after an error take the next line or semicolon for its end. */
  private startsMember(): boolean {
    const [before, { source, offset, kind }] = [this.cursor.peek(-1), this.cursor.peek()];
    return kind === 'name' && !/^[(,|<]$/.test(before.text) && /[;\n]/.test(source.text.slice(before.offset, offset));
  }

  private field(): MemberNode {
    return { type: this.type(), name: this.cursor.expectKind('name', 'a field name') };
  }

  private function(): FunctionNode {
    const { cursor } = this;
    const { doc } = cursor.peek();
    const attributes: Token[] = [];
    while (ATTRIBUTES.includes(cursor.peek().text)) attributes.push(cursor.next());
    const name = cursor.expectKind('name', 'a function name');
    cursor.expect('(');
    const inputs = this.parameters();
    const outputs = cursor.accept('|') ? this.parameters() : [];
    cursor.expect(')');
    if (cursor.accept('=')) cursor.expect('0');
    return { name, doc, attributes, inputs, outputs };
  }

  private parameters(): MemberNode[] {
    const { cursor } = this;
    if (cursor.is('|') || cursor.is(')')) return [];
    return this.separated(',', () => ({
      type: this.type(),
      name: cursor.peek().kind === 'name' ? cursor.next() : undefined,
    }));
  }

  private type(): TypeNode {
    const { cursor } = this;
    const start = cursor.peek();
    cursor.accept('::');
    const name = this.qualifiedName('a type');
    if (!cursor.accept('<')) return { name, args: [], start };
    const args = cursor.nested(() => this.separated(',', () => this.type()));
    cursor.expect('>');
    return { name, args, start };
  }

  private qualifiedName(what: string): string {
    return this.separated('::', () => this.cursor.expectKind('name', what).text).join('::');
  }

  private separated<T>(separator: string, item: () => T): T[] {
    const items = [item()];
    while (this.cursor.accept(separator)) items.push(item());
    return items;
  }
}
