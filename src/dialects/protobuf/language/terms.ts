import type { Location } from '../../../model/source.ts';
import type { Lexicon, Token } from '../../../syntax/scanner.ts';
import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import { decodeLossless } from '../../../text/utf8.ts';
import type { NumberRange, Reference } from './tree.ts';

export const LEXICON: Lexicon = {
  comment: /\/\/[^\n]*|\/\*[\s\S]*?\*\//y,
  string: /"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"|'[^'\\\n]*(?:\\[^\n][^'\\\n]*)*'/y,
  // Whatever clings to a number is part of it, so that `12ab` is refused as one word.
  number: /(?:\d+\.?\d*|\.\d+)(?:e[-+]\d+)?[\w.]*/iy,
  name: /[a-z_]\w*/iy,
  // Any punctuation. A run of letters beyond ASCII is one token too, so that it makes one fault.
  symbol: /[!#-&(-/:-@[-^`{-~]|[^\0-\x7f\s]+/y,
  isDoc: () => true,
};

const INTEGER = /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i;
const PIECE =
  /\\([0-7]{1,3})|\\[xX]([\da-fA-F]{1,2})|((?:\\u[\da-fA-F]{4})+)|\\U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|\\(.)|[^\\]+/gsu;
const CONTROLS: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const TRAILING_COMMENT = /[ \t]*\/\/+<?(.*)/y;

/** From the start of `first` to the end of the last token taken. */
export function spanFrom(cursor: TokenCursor, first: Token): Location {
  const { source, offset, length } = cursor.peek(-1);
  return { source, offset: first.offset, length: offset + length - first.offset };
}

/** The comment above a statement, or else the one behind the `;` or `{` that was just taken. */
export function docOf(cursor: TokenCursor, first: Token): string | undefined {
  const { source, offset, length } = cursor.peek(-1);
  TRAILING_COMMENT.lastIndex = offset + length;
  return (first.doc ?? TRAILING_COMMENT.exec(source.text)?.[1]?.trim()) || undefined;
}

/** Where only the `;` at the end of a line or a block is missing, what follows is read as usual. */
export function endStatement(cursor: TokenCursor): void {
  if (cursor.accept(';')) return;
  const { source, offset } = cursor.peek(-1);
  if (cursor.is('}') || source.text.slice(offset, cursor.peek().offset).includes('\n')) cursor.close(';');
  else cursor.unexpected('";"');
}

/** One item or more, with commas between them. */
export function parseList<T>(cursor: TokenCursor, parseItem: () => T): T[] {
  const items = [parseItem()];
  while (cursor.accept(',')) items.push(parseItem());
  return items;
}

export function parseDottedName(cursor: TokenCursor, what: string): string {
  let name = cursor.expectKind('name', what).text;
  while (cursor.accept('.')) name += `.${cursor.expectKind('name', 'a name').text}`;
  return name;
}

/** With a dot in front, the name is a full one. */
export function parseReference(cursor: TokenCursor, what: string): Reference {
  const first = cursor.peek();
  const name = (cursor.accept('.')?.text ?? '') + parseDottedName(cursor, what);
  return { name, location: spanFrom(cursor, first) };
}

/** Spells a number as JavaScript does, where a leading zero alone does not make it octal. */
export function withOctalPrefix(text: string): string {
  return text.replace(/^(-?)0(?=\d+$)/, '$10o');
}

export function parseInteger(cursor: TokenCursor): number {
  const isNegative = cursor.accept('-') !== undefined;
  const { text } = cursor.peek();
  if (!INTEGER.test(text)) {
    cursor.unexpected('an integer', /^0\d+$/.test(text) ? 'A leading zero makes a number octal.' : undefined);
  }
  const magnitude = Number(withOctalPrefix(cursor.next().text));
  return isNegative ? 0 - magnitude : magnitude;
}

export function parseRange(cursor: TokenCursor): NumberRange {
  const first = parseInteger(cursor);
  if (!cursor.accept('to')) return { first, last: first };
  return { first, last: cursor.accept('max') ? Infinity : parseInteger(cursor) };
}

function bytesOfPiece([whole, octal, hex, units, codePoint, letter]: RegExpExecArray): Buffer {
  if (octal) return Buffer.of(Number.parseInt(octal, 8));
  if (hex) return Buffer.of(Number.parseInt(hex, 16));
  if (units) return Buffer.from(JSON.parse(`"${units}"`) as string);
  if (codePoint) return Buffer.from(String.fromCodePoint(Number.parseInt(codePoint, 16)));
  return Buffer.from(letter === undefined ? whole : (CONTROLS[letter] ?? letter));
}

/** Strings that follow each other are one. An escape may stand for a byte, so they need not be text. */
export function parseBytes(cursor: TokenCursor, what: string): Uint8Array {
  const tokens = [cursor.expectKind('string', what)];
  while (cursor.peek().kind === 'string') tokens.push(cursor.next());
  const pieces = tokens.flatMap(({ text }) => [...text.slice(1, -1).matchAll(PIECE)]);
  return new Uint8Array(Buffer.concat(pieces.map(bytesOfPiece)));
}

export function parseText(cursor: TokenCursor, what: string): string {
  return decodeLossless(parseBytes(cursor, what));
}
