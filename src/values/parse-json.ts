import { Bare } from './input.ts';

const SPACE = /[ \t\n\r]*/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null|NaN|-?Infinity/y;

export class JsonError extends SyntaxError {
  readonly expected: string;
  readonly offset: number;

  constructor(expected: string, offset: number) {
    super(`expected ${expected} at character ${offset + 1}`);
    this.expected = expected;
    this.offset = offset;
  }
}

/**
 * Reads JSON into input for `checkValue`. Unlike `JSON.parse` it keeps numbers as written and keys in order.
 * Throws SyntaxError, also for a repeated key or nesting beyond `maxDepth`.
 */
export function parseJson(text: string, maxDepth: number): unknown {
  let at = 0;

  function fail(expected: string): never {
    throw new JsonError(expected, at);
  }

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function accept(symbol: string): boolean {
    match(SPACE);
    if (text[at] !== symbol) return false;
    at++;
    return true;
  }

  /** Reads on from after the opening quote. */
  function string(): string {
    const start = at - 1;
    while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
    return JSON.parse(text.slice(start, ++at)) as string;
  }

  function sequence(closer: string, item: () => void): void {
    if (accept(closer)) return;
    do item();
    while (accept(','));
    if (!accept(closer)) fail(`"," or "${closer}"`);
  }

  function value(depth: number): unknown {
    if (depth > maxDepth) fail(`nesting within --max-depth (${maxDepth})`);
    if (accept('"')) return string();
    if (accept('[')) {
      const items: unknown[] = [];
      sequence(']', () => items.push(value(depth + 1)));
      return items;
    }
    if (accept('{')) {
      const pairs = new Map<string, unknown>();
      sequence('}', () => {
        const key = accept('"') ? string() : fail('a key in quotes');
        if (pairs.has(key)) fail('a key that has not occurred yet');
        pairs.set(key, accept(':') ? value(depth + 1) : fail('":"'));
      });
      return pairs;
    }
    const literal = match(LITERAL) ?? fail('a value');
    return literal === 'null' ? null : new Bare(literal);
  }

  const result = value(0);
  match(SPACE);
  return at < text.length ? fail('the end') : result;
}
