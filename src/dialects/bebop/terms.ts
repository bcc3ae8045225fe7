import type { Lexicon, Token } from '../../syntax/scanner.ts';
import type { TokenCursor } from '../../syntax/token-cursor.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import type { Decorator, Head, TypeNode } from './tree.ts';

export const LEXICON: Lexicon = {
  comment: /\/\/.*|\/\*[\s\S]*?\*\//y,
  // A variable in place of a literal, `${NAME}`, is read like a string that holds it.
  string: /(?:"[^"]*")+|(?:'[^']*')+|\$\{\w*\}/y,
  number: /\d+(?:\.\d+)?[eE][-+]\d+|\d[\w.]*/y,
  name: /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy,
  symbol: /->|<<|>>|[-{}[\]()=;:,@|&]/y,
  isDoc: (comment: string): boolean => comment.startsWith('/*'),
};

/** Without `mut`, `readonly` and `stream`, each of which some version of the language allows as a name. */
const KEYWORDS = new Set(['enum', 'struct', 'message', 'union', 'service', 'map', 'array', 'true', 'false']);
const DECORATORS = ['opcode', 'deprecated', 'flags'];
/** The operators of an enum's values, loosest first. Only the Go port has `>>`. */
const OPERATORS = [['|'], ['&'], ['<<', '>>']];
const LONGEST_SHIFT = 64n;

/** What a declaration has in front of it. */
export type Lead = Pick<Head, 'doc' | 'decorators'>;

export function stringValue({ text }: Token): string {
  const mark = text.charAt(0);
  return mark === '$' ? text : text.slice(1, -1).replaceAll(mark + mark, mark);
}

export function integerValue(text: string): bigint | undefined {
  return /^(\d{1,40}|0x[\da-f]{1,40})$/i.test(text) ? BigInt(text) : undefined;
}

function parseName(cursor: TokenCursor, what: string): Token {
  if (KEYWORDS.has(cursor.peek().text)) cursor.unexpected(what, 'That word is a keyword.');
  return cursor.expectKind('name', what);
}

export function parseHead(cursor: TokenCursor, lead: Lead, what: string): Head {
  const name = parseName(cursor, what);
  return { ...lead, name: name.text, location: name };
}

/** The documentation and the decorators, spelled `@name(...)` or `[name(...)]`. */
export function parseLead(cursor: TokenCursor): Lead {
  let { doc } = cursor.peek();
  const decorators: Decorator[] = [];
  while (cursor.is('@') || cursor.is('[')) {
    const opener = cursor.next();
    const name = cursor.expectKind('name', 'a decorator');
    const argument = parseArgument(cursor);
    if (opener.text === '[') cursor.expect(']');
    if (DECORATORS.includes(name.text)) decorators.push({ name: name.text, location: name, argument });
    else cursor.diagnostics.error(name, `there is no decorator ${quote(name.text)}`, suggest(name.text, DECORATORS));
    doc ??= cursor.peek().doc;
  }
  return { doc, decorators };
}

function parseArgument(cursor: TokenCursor): Token | undefined {
  if (!cursor.accept('(') || cursor.accept(')')) return undefined;
  if (cursor.peek().kind === 'name' && cursor.is(':', 1)) cursor.position += 2;
  const argument =
    cursor.peek().kind === 'number' ? cursor.next() : cursor.expectKind('string', 'a string or a number');
  cursor.expect(')');
  return argument;
}

/** The `1 ->` in front of a field, a branch or a function. */
export function parseIndex(cursor: TokenCursor, what: string, most: number): number {
  const token = cursor.expectKind('number', `${what}, as in "1 ->"`);
  const value = Number(integerValue(token.text));
  if (!(value >= 1 && value <= most)) {
    cursor.diagnostics.error(token, `expected ${what} from 1 to ${most}, got ${quote(token.text)}`);
  }
  cursor.expect('->');
  return value;
}

export function parseType(cursor: TokenCursor): TypeNode {
  return cursor.nested(() => withSuffixes(cursor, parseBaseType(cursor)));
}

function withSuffixes(cursor: TokenCursor, item: TypeNode): TypeNode {
  if (!cursor.accept('[')) return item;
  if (!cursor.accept(']')) cursor.unexpected('"]"', 'Bebop arrays have no fixed length.');
  return cursor.nested(() => withSuffixes(cursor, { kind: 'array', item, location: item.location }));
}

function parseBaseType(cursor: TokenCursor): TypeNode {
  const location = cursor.accept('array') ?? cursor.accept('map') ?? parseName(cursor, 'a type');
  if (!KEYWORDS.has(location.text)) return { kind: 'name', name: location.text, location };
  cursor.expect('[');
  const first = parseType(cursor);
  const value = location.text === 'map' && cursor.expect(',') ? parseType(cursor) : undefined;
  cursor.expect(']');
  return value ? { kind: 'map', key: first, value, location } : { kind: 'array', item: first, location };
}

/** The value of an enum member, which may use those of `earlier` ones. */
export function parseValue(cursor: TokenCursor, earlier: ReadonlyMap<string, bigint>, level = 0): bigint {
  const operators = OPERATORS[level];
  if (!operators) return parseOperand(cursor, earlier);
  let value = parseValue(cursor, earlier, level + 1);
  while (operators.includes(cursor.peek().text)) {
    const operator = cursor.next();
    const right = parseValue(cursor, earlier, level + 1);
    if (operator.text === '|') value |= right;
    else if (operator.text === '&') value &= right;
    else if (right < 0 || right > LONGEST_SHIFT || BigInt.asIntN(128, value) !== value) {
      cursor.fail(operator, `this shift by ${right} leaves the range of every integer type`);
    } else value = operator.text === '<<' ? value << right : value >> right;
  }
  return value;
}

function parseOperand(cursor: TokenCursor, earlier: ReadonlyMap<string, bigint>): bigint {
  if (cursor.accept('(')) {
    const value = cursor.nested(() => parseValue(cursor, earlier));
    cursor.expect(')');
    return value;
  }
  const sign = cursor.accept('-') ? -1n : 1n;
  const { text } = cursor.peek();
  const value = integerValue(text) ?? earlier.get(text) ?? cursor.unexpected('an integer or an earlier member');
  cursor.next();
  return sign * value;
}
