import type { Limits } from '../model/limits.ts';
import type { Source } from '../model/source.ts';
import { setField } from '../model/value.ts';
import { ItemGuard } from '../syntax/item-guard.ts';
import { Bare } from './input.ts';

const SPACE = /[ \t\n\r]*/y;
const BYTE = /[ \t\n\r]*\d{1,3}/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null|NaN|-?Infinity/y;
const MOST_FIELDS = 16;

export class JsonError extends SyntaxError {
  readonly expected: string;
  readonly offset: number;

  constructor(expected: string, offset: number) {
    super(`expected ${expected} at character ${offset + 1}`);
    this.expected = expected;
    this.offset = offset;
  }
}

/** A number takes far less memory than its text, and stands for it where it gives that very text again. */
function literalInput(literal: string): unknown {
  if (literal === 'null') return null;
  if (literal === 'true' || literal === 'false') return literal === 'true';
  const number = Number(literal);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === literal ? number : new Bare(literal);
}

/** An object takes a third of a Map's memory, but puts keys that are numbers first, and is slow with many. */
function mappingInput(pairs: Map<string, unknown>): unknown {
  if (pairs.size > MOST_FIELDS) return pairs;
  const fields: Record<string, unknown> = {};
  for (const [key, item] of pairs) {
    if (/^\d/.test(key)) return pairs;
    setField(fields, key, item);
  }
  return fields;
}

const isByte = (input: unknown): input is number => typeof input === 'number' && (input & 0xff) === input;

/**
 * Reads JSON into input for `checkValue`. Unlike `JSON.parse` it keeps numbers as written and keys in order.
 * Throws SyntaxError, also for a repeated key or nesting beyond `max-depth`, and RpccError past another limit.
 */
export function parseJson({ path, text }: Source, limits: Limits): unknown {
  const maxDepth = limits['max-depth'];
  const guard = new ItemGuard(path, limits);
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
    if (text.charCodeAt(at) <= 0x20) match(SPACE);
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

  /** Bytes may be written as a list, which may then be longer than any other. Undefined if it goes on with no byte. */
  function longBytes(start: readonly number[]): Uint8Array | undefined {
    const bytes = new Uint8Array(Math.min(start.length + text.length - at, limits['max-message-size']));
    if (start.length > bytes.length) return undefined;
    bytes.set(start);
    let { length } = start;
    do {
      const digits = match(BYTE);
      if (digits === undefined || Number(digits) > 0xff || length === bytes.length) return undefined;
      bytes[length++] = Number(digits);
    } while (accept(','));
    return accept(']') ? bytes.subarray(0, length) : undefined;
  }

  function list(depth: number): unknown {
    const items: unknown[] = [];
    if (accept(']')) return items;
    do {
      const bytes = items.length === guard.longestList && items.every(isByte) && longBytes(items);
      if (bytes) return bytes;
      guard.addItem(items.length + 1);
      items.push(value(depth + 1));
    } while (accept(','));
    // A list that has grown keeps room for more, and a copy has none.
    return accept(']') ? items.slice() : fail('"," or "]"');
  }

  function mapping(depth: number): unknown {
    const pairs = new Map<string, unknown>();
    if (accept('}')) return {};
    do {
      guard.addTo('map', pairs.size + 1);
      const key = accept('"') ? string() : fail('a key in quotes');
      if (pairs.has(key)) fail('a key that has not occurred yet');
      pairs.set(key, accept(':') ? value(depth + 1) : fail('":"'));
    } while (accept(','));
    return accept('}') ? mappingInput(pairs) : fail('"," or "}"');
  }

  function value(depth: number): unknown {
    if (depth > maxDepth) fail(`nesting within --max-depth (${maxDepth})`);
    if (accept('"')) return string();
    if (accept('[')) return list(depth);
    if (accept('{')) return mapping(depth);
    return literalInput(match(LITERAL) ?? fail('a value'));
  }

  const result = value(0);
  match(SPACE);
  return at < text.length ? fail('the end') : result;
}
