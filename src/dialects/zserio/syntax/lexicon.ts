import type { Location } from '../../../model/source.ts';
import { toInt } from '../../../model/value.ts';
import type { Lexicon, Token } from '../../../syntax/scanner.ts';
import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import { quote } from '../../../text/escape.ts';
import type { Literal, Named } from './ast.ts';

export const LEXICON: Lexicon = {
  comment: /\/\/.*|\/\*[\s\S]*?\*\//y,
  string: /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/y,
  // Takes in any letters that follow, so that `0xWRONG` is one bad number.
  number: /0[xX]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]\d)?\w*/y,
  name: /[A-Za-z_]\w*/y,
  // There is no `>>`, as it also closes two templates.
  symbol: /<<|[<>=!]=|&&|\|\||@(?:index|deprecated|removed)\b|[-+*/%&|^~!<>=?:;,.(){}[\]]/y,
  isDoc: (comment) => /^\/\*[*!](?!\/)/.test(comment),
};

export const BUILT_IN_TYPE =
  /^(bit|int|bool|string|bytes|extern|float(16|32|64)|u?int(8|16|32|64)|varsize|varu?int(16|32|64)?)$/;

const KEYWORDS: ReadonlySet<string> = new Set(
  `align bitmask case choice const default enum explicit extend false function if implicit import instantiate isset
  lengthof numbits on optional package packed publish pubsub return rule rule_group service sql sql_database sql_table
  sql_virtual sql_without_rowid struct subscribe subtype topic true union using valueof
  zserio_compatibility_version`.split(/\s+/),
);

export function isIdentifier({ kind, text }: Token): boolean {
  return kind === 'name' && !KEYWORDS.has(text) && !BUILT_IN_TYPE.test(text);
}

/** `what` completes "expected …". */
export function parseName(cursor: TokenCursor, what: string): Named {
  const token = cursor.peek();
  if (!isIdentifier(token)) cursor.unexpected(what, token.kind === 'name' ? 'That word is reserved.' : undefined);
  return { name: token.text, location: cursor.next() };
}

/** From `first` to the last token that was taken. */
export function spanFrom(cursor: TokenCursor, first: Location): Location {
  const last = cursor.peek(-1);
  return { source: first.source, offset: first.offset, length: last.offset + last.length - first.offset };
}

export function parseDottedName(cursor: TokenCursor, what: string): Named {
  const first = parseName(cursor, what);
  let { name } = first;
  while (cursor.is('.') && !cursor.is('*', 1)) {
    cursor.next();
    name += `.${parseName(cursor, 'a name').name}`;
  }
  return { name, location: spanFrom(cursor, first.location) };
}

/** One or more, with commas between. */
export function parseList<T>(cursor: TokenCursor, parse: () => T): T[] {
  const items = [parse()];
  while (cursor.accept(',')) items.push(parse());
  return items;
}

const LONGEST_NUMBER = 400;
const FLOAT = /^(?:(?:\d+\.\d*|\.\d+)(?:e[-+]?\d+)?|\d+e[-+]?\d+)f?$/i;

function numberOf(text: string): Literal | undefined {
  const int = (digits: string): Literal => ({ sort: 'int', value: toInt(BigInt(digits)) });
  if (text.length > LONGEST_NUMBER) return undefined;
  if (/^(0x[\da-f]+|0|[1-9]\d*)$/i.test(text)) return int(text);
  if (/^[01]+b$/i.test(text)) return int(`0b${text.slice(0, -1)}`);
  if (/^0[0-7]+$/.test(text)) return int(`0o${text}`);
  return FLOAT.test(text) ? { sort: 'float', value: Number.parseFloat(text) } : undefined;
}

export function parseNumber(cursor: TokenCursor): Literal {
  const token = cursor.expectKind('number', 'a number');
  const hint = 'Write numbers as 31, 0x1F, 037 (octal), 11111b or 1.5e3.';
  return numberOf(token.text) ?? cursor.fail(token, `${quote(token.text)} is not a number`, hint);
}

const ESCAPE = /\\(?:u([\da-fA-F]{4})|x([\da-fA-F]{2})|0([0-3]?[0-7]{1,2})|(.))/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '"': '"', '\\': '\\', r: '\r', n: '\n', f: '\f', t: '\t' };

export function parseString(cursor: TokenCursor): string {
  const token = cursor.expectKind('string', 'text in quotes');
  return token.text.slice(1, -1).replace(ESCAPE, (whole, wide, narrow, octal, short, at: number) => {
    if (!short) return String.fromCharCode(octal ? Number.parseInt(octal, 8) : Number.parseInt(wide ?? narrow, 16));
    const location = { source: token.source, offset: token.offset + 1 + at, length: whole.length };
    const hint = 'Use \\", \\\\, \\r, \\n, \\f, \\t, \\u00e9, \\xe9 or \\0351.';
    return SHORT_ESCAPES[short] ?? cursor.fail(location, `the escape ${quote(whole)} is unknown or incomplete`, hint);
  });
}
