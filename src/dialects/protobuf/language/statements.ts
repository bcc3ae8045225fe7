import type { Lexicon, Token } from '../../../syntax/scanner.ts';

export const LEXICON: Lexicon = {
  comment: /\/\/.*|\/\*[\s\S]*?\*\//y,
  string: /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'/y,
  number: /-?(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|-(?:inf|nan)\b/iy,
  // The slash is for type URLs in the values of options.
  name: /\.?[a-z_][\w.]*(?:\/[\w.]+)?/iy,
  symbol: /[{}[\]()<>=;,:.]/y,
  isDoc: () => true,
};

/** A stretch of tokens, by their indexes. */
export interface Statement {
  readonly start: number;
  /** The `;` that ends it, the `{` that opens its body, or whatever cuts it short. */
  readonly stop: number;
  /** After its last token, and after its body. */
  end: number;
  readonly depth: number;
}

/** Finds the statements of a file, nested ones too, in order and without judging them. */
export function splitStatements(tokens: readonly Token[]): Statement[] {
  const statements: Statement[] = [];
  const open: Statement[] = [];
  const last = tokens.length - 1;
  for (let start = 0; start < last; ) {
    const closed = tokens[start]?.text === '}' ? open.pop() : undefined;
    if (closed) {
      closed.end = ++start;
      continue;
    }
    const stop = stopOf(tokens, start);
    const { text } = tokens[stop] as Token;
    const next = text === '}' && stop > start ? stop : Math.min(stop + 1, last);
    const statement = { start, stop, end: text === '{' ? last : next, depth: open.length };
    statements.push(statement);
    if (text === '{') open.push(statement);
    start = next;
  }
  return statements;
}

function stopOf(tokens: readonly Token[], start: number): number {
  let isOption = tokens[start]?.text === 'option';
  let braces = 0;
  for (let at = start; ; at++) {
    const { text, kind } = tokens[at] as Token;
    if (kind === 'end') return at;
    if (braces === 0 && (text === ';' || text === '}' || (text === '{' && !isOption))) return at;
    if (braces === 0 && (text === '[' || text === ']')) isOption = text === '[';
    braces += text === '{' ? 1 : text === '}' ? -1 : 0;
  }
}

const NAMES_A_BLOCK = /^(message|enum|service|oneof|rpc)$/;
const DECLARES_NOTHING = /^(option|syntax|edition|package|import|reserved|extensions)$/;

/** The index of the name that a statement declares. For a field or an enum's value, `=` and its number follow. */
export function declaredName(tokens: readonly Token[], { start, stop }: Statement): number | undefined {
  const textAt = (index: number): string => tokens[index]?.text ?? '';
  const keyword = /^(export|local)$/.test(textAt(start)) ? start + 1 : start;
  if (NAMES_A_BLOCK.test(textAt(keyword)) && /^[{(]$/.test(textAt(keyword + 2))) return keyword + 1;
  if (DECLARES_NOTHING.test(textAt(start))) return undefined;
  for (let at = start + 1; at < stop && textAt(at) !== '['; at++) if (textAt(at) === '=') return at - 1;
  return undefined;
}
