import type { Location, Source } from '../model/source.ts';
import { quote } from '../text/escape.ts';
import type { Diagnostics } from './diagnostics.ts';
import { HeapWatch } from './heap.ts';

/** A token is its own location. */
export interface Token extends Location {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  /** As written, quotes included. */
  readonly text: string;
  readonly length: number;
  /** The documentation comment before it, without its markers. */
  readonly doc: string | undefined;
}

/** A language's tokens. Patterns are sticky (`y`), and are tried in the order of these keys. */
export interface Lexicon {
  readonly comment: RegExp;
  readonly string?: RegExp;
  readonly number?: RegExp;
  readonly name: RegExp;
  readonly symbol: RegExp;
  /** Whether a comment documents what follows. Comments that end a line of code or precede a blank line are never asked. */
  isDoc?(comment: string): boolean;
}

const SPACE = /\s+/y;
const NAME_FOLLOWS = /[ \t]*[\w@[]/y;
const TOKEN_KINDS = ['string', 'number', 'name', 'symbol'] as const;

function matchAt(pattern: RegExp | undefined, text: string, offset: number): string | undefined {
  if (!pattern) return undefined;
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] || undefined;
}

export function commentText(comment: string): string {
  const isBlock = comment.startsWith('/*');
  const body = isBlock ? comment.slice(3, -2).replace(/!$/, '') : comment.replace(/^(\/+|#+)/, '');
  const lead = isBlock && !/[*!]/.test(comment.charAt(2)) ? comment.charAt(2) : '';
  const lines = (lead + body).split('\n').map((line) => (isBlock ? line.trim().replace(/^\*+ ?/, '') : line.trim()));
  return lines.join('\n').trim();
}

/** Cuts `source.text[start, end)` into tokens, the last of kind `end`. Stray characters are reported and skipped. */
export function scan(source: Source, lexicon: Lexicon, diagnostics: Diagnostics, start = 0, end?: number): Token[] {
  const text = source.text.slice(0, end);
  const tokens: Token[] = [];
  // A tree and a schema are yet to be made of the tokens.
  const heap = new HeapWatch(source.path, 1);
  let doc: string[] = [];
  let startsLine = true;
  for (let offset = start; offset < text.length; ) {
    const space = matchAt(SPACE, text, offset);
    const comment = space ? undefined : matchAt(lexicon.comment, text, offset);
    if (space?.includes('\n')) startsLine = true;
    if (space && space.indexOf('\n') !== space.lastIndexOf('\n')) doc = [];
    const leads = comment && (startsLine || matchAt(NAME_FOLLOWS, text, offset + comment.length));
    if (leads && lexicon.isDoc?.(comment)) doc.push(commentText(comment));
    if (space || comment) {
      offset += (space ?? comment ?? '').length;
      continue;
    }
    if (text.startsWith('/*', offset) && matchAt(lexicon.comment, '/**/', 0)) {
      diagnostics.error({ source, offset, length: 2 }, 'this comment never ends', 'Close it with */.');
      break;
    }
    const token = readToken(source, text, offset, lexicon, doc.length > 0 ? doc.join('\n') : undefined);
    if (token) tokens.push(token);
    heap.addItem();
    offset += token?.length ?? reportStray(source, offset, diagnostics);
    doc = [];
    startsLine = false;
  }
  tokens.push({
    kind: 'end',
    text: '',
    source,
    offset: Math.max(start, text.trimEnd().length),
    length: 0,
    doc: undefined,
  });
  return tokens;
}

function readToken(source: Source, text: string, offset: number, lexicon: Lexicon, doc?: string): Token | undefined {
  for (const kind of TOKEN_KINDS) {
    const match = matchAt(lexicon[kind], text, offset);
    if (match) return { kind, text: match, source, offset, length: match.length, doc };
  }
  return undefined;
}

/** Returns how much to skip. */
function reportStray(source: Source, offset: number, diagnostics: Diagnostics): number {
  const character = String.fromCodePoint(source.text.codePointAt(offset) as number);
  const isQuote = character === '"' || character === "'";
  diagnostics.error({ source, offset }, isQuote ? 'this quote is never closed' : `unexpected ${quote(character)}`);
  return character.length;
}
