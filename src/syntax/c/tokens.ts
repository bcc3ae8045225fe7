import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../diagnostics.ts';
import { HeapWatch } from '../heap.ts';
import { commentText, type Token } from '../scanner.ts';
import type { Doubt } from './doubt.ts';

export interface CToken extends Token {
  readonly startsLine: boolean;
  readonly isSpaced: boolean;
  /** The comment behind it on its line, where C programmers document a member. */
  trail: string | undefined;
  /** It comes from a macro or a branch that is not certain. */
  readonly doubt?: Doubt | undefined;
  /** An `#if` that is not certain starts or ends just before it. */
  readonly seam?: Doubt | undefined;
  /** On a `}`: what `#pragma pack` says there. */
  readonly pack?: number | undefined;
}

const PATTERNS = [
  /([^\S\n]+|\\[ \t]*\n)/,
  /(\n)/,
  /(\/\/[^\n]*(?:(?<=\\)\n[^\n]*)*|\/\*[\s\S]*?\*\/)/,
  /("[^"\\\n]*(?:\\[\s\S][^"\\\n]*)*"?|'(?:[^'\\\n]{1,4}|\\[^\n][^'\n]{0,3})')/,
  /(\.?\d[\w.]*(?:(?:(?<=[eEpP])[+-]|'(?=\w))[\w.]*)*)/,
  /([A-Za-z_$\u00c0-\u1fff][\w$\u00c0-\u1fff]*)/,
  // `>>` stays two tokens, since it may close two templates.
  /\/\*|##|::|\.\.\.|->|<<|[<>=!]=|&&|\|\||[\ud800-\udbff]?\S/,
];
const TOKEN = new RegExp(PATTERNS.map(({ source }) => source).join('|'), 'y');
const NAME_FOLLOWS = /[ \t]*[\w[]/y;
/** Doxygen's mark for a comment on what comes before. */
const BACKWARD = /^(\/\/[/!]|\/\*[*!])</;

const docOf = (comment: string): string => commentText(comment).replace(/^!?<\s*|^!\s*/, '');

/** Cuts a text into the preprocessor's tokens. Any character is one, since a header may hold any code at all. */
export function tokenise(source: Source, diagnostics: Diagnostics): CToken[] {
  const { text } = source;
  const tokens: CToken[] = [];
  const heap = new HeapWatch(source.path, 3);
  let docs: string[] = [];
  let [startsLine, isSpaced, isLineBlank] = [true, false, true];

  function readComment(comment: string, end: number): void {
    const last = tokens.at(-1);
    NAME_FOLLOWS.lastIndex = end;
    const leads = !BACKWARD.test(comment) && (startsLine || NAME_FOLLOWS.test(text));
    if (leads) docs.push(docOf(comment));
    else if (last) last.trail = last.trail ? `${last.trail}\n${docOf(comment)}` : docOf(comment);
    isLineBlank = false;
  }

  for (let offset = 0; offset < text.length; ) {
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(text) as RegExpExecArray;
    const { length } = match[0];
    const isToken = match[1] === undefined && match[2] === undefined && match[3] === undefined;
    if (match[0] === '/*') {
      diagnostics.error({ source, offset, length }, 'this comment never ends', 'Close it with */.');
      break;
    }
    if (isToken) {
      const kind = match[4] ? 'string' : match[5] ? 'number' : match[6] ? 'name' : 'symbol';
      const doc = docs.length > 0 ? docs.join('\n') : undefined;
      // With the keys of the later stages too, since a copy that gains a key is many times slower.
      tokens.push({
        kind,
        text: match[0],
        source,
        offset,
        length,
        doc,
        startsLine,
        isSpaced,
        trail: undefined,
        doubt: undefined,
        seam: undefined,
        pack: undefined,
        inner: undefined,
        origin: undefined,
      } as CToken);
      heap.addItem();
      if (doc !== undefined) docs = [];
      startsLine = false;
      isLineBlank = false;
    } else if (match[2]) {
      if (isLineBlank) docs = [];
      startsLine = true;
      isLineBlank = true;
    } else if (match[3]) readComment(match[3], offset + length);
    isSpaced = !isToken;
    offset += length;
  }
  return tokens;
}

/** A file may be included many times, and read again for other targets. */
const knownLines = new WeakMap<Source, readonly CToken[][]>();

export function linesOf(source: Source, diagnostics: Diagnostics): readonly CToken[][] {
  const known = knownLines.get(source);
  if (known) return known;
  const lines: CToken[][] = [];
  for (const token of tokenise(source, diagnostics)) {
    if (token.startsLine) lines.push([token]);
    else lines.at(-1)?.push(token);
  }
  if (!diagnostics.hasErrors) knownLines.set(source, lines);
  return lines;
}

export const isDirective = (line: readonly CToken[]): boolean => line[0]?.text === '#';

/** With one space wherever the source has any. */
export function textOf(tokens: readonly CToken[]): string {
  return tokens.map(({ text, isSpaced }, index) => (isSpaced && index > 0 ? ` ${text}` : text)).join('');
}
