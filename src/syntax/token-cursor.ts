import { limitHint } from '../model/limits.ts';
import type { Location } from '../model/source.ts';
import { quote } from '../text/escape.ts';
import type { Diagnostics } from './diagnostics.ts';
import type { Token } from './scanner.ts';

/** Unwinds a parser to the nearest `recover`. The fault itself is already among the diagnostics. */
const ABANDON = Symbol('abandon this declaration');

/** What a recursive-descent parser needs: look-ahead, expectations, and recovery after an error. */
export class TokenCursor {
  /** The index of the next token; a parser may save and restore it to try a reading. */
  position = 0;
  readonly diagnostics: Diagnostics;
  private readonly tokens: readonly Token[];
  private readonly maxDepth: number;
  private depth = 0;

  constructor(tokens: readonly Token[], diagnostics: Diagnostics, maxDepth: number) {
    this.tokens = tokens;
    this.diagnostics = diagnostics;
    this.maxDepth = maxDepth;
  }

  get atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  /** A negative `ahead` looks back. */
  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.position + ahead, this.tokens.length - 1))] as Token;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** Whether the token is this keyword or symbol. */
  is(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): Token | undefined {
    return this.is(text) ? this.next() : undefined;
  }

  expect(text: string): Token {
    return this.accept(text) ?? this.unexpected(`"${text}"`);
  }

  /** Reports it if it is not there, but lets the parser go on. */
  close(closer: string): void {
    if (!this.accept(closer)) this.diagnostics.error(this.peek(), this.expected(`"${closer}"`));
  }

  /** `what` completes "expected …": `a field name`. */
  expectKind(kind: Token['kind'], what: string): Token {
    return this.peek().kind === kind ? this.next() : this.unexpected(what);
  }

  unexpected(what: string, hint?: string): never {
    return this.fail(this.peek(), this.expected(what), hint);
  }

  private expected(what: string): string {
    return `expected ${what}, got ${this.atEnd ? 'the end of the file' : quote(this.peek().text)}`;
  }

  fail(location: Location, message: string, hint?: string): never {
    this.diagnostics.error(location, message, hint);
    throw ABANDON;
  }

  /** Wraps each recursion of the grammar, so that no input overflows the stack. */
  nested<T>(parse: () => T): T {
    if (this.depth >= this.maxDepth) {
      this.fail(this.peek(), `this is nested more than ${this.maxDepth} deep`, limitHint('max-depth'));
    }
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  /**
   * Parses one item of a list. After an error in it, skips the rest of the item: up to the first token outside
   * the item's own braces at which `resumesAt` holds, or to the `}` that closes the list.
   */
  recover<T>(parse: () => T, resumesAt: () => boolean): T | undefined {
    const start = this.position;
    try {
      return parse();
    } catch (thrown) {
      if (thrown !== ABANDON) throw thrown;
      let open = this.tokens.slice(start, this.position).reduce((sum, token) => sum + braceStep(token), 0);
      if (this.position === start) open += braceStep(this.next());
      while (!this.atEnd && (open > 0 || !(this.is('}') || resumesAt()))) open += braceStep(this.next());
      return undefined;
    }
  }

  /** Parses items up to `closer` (which it takes) or, without one, to the end. Items with errors are left out. */
  items<T>(closer: string | undefined, parse: () => T, resumesAt: () => boolean): T[] {
    const items: T[] = [];
    while (!this.atEnd && (closer === undefined || !this.is(closer))) {
      const item = this.recover(parse, resumesAt);
      if (item !== undefined) items.push(item);
    }
    if (closer !== undefined) this.expect(closer);
    return items;
  }
}

function braceStep({ text }: Token): number {
  return text === '{' ? 1 : text === '}' ? -1 : 0;
}
