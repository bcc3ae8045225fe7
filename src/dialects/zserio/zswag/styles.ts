// Where the texts of a parameter go in a URL. They hold a character a byte.
import { type Parameter, PLACEHOLDER } from './document.ts';

export type Pair = readonly [name: string, value: string];

/** A segment of a path's template: `literals` has one more than `parameters`, and the two take turns. */
export interface Segment {
  readonly literals: readonly string[];
  readonly parameters: readonly Parameter[];
}

export const bytesOfText = (text: string): string => Buffer.from(text).toString('latin1');

/** Escapes all but the characters that mean nothing anywhere in a URL. */
export function escapeBytes(bytes: string): string {
  return bytes.replace(/[^\w.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

export const escapeUtf8 = (text: string): string => escapeBytes(bytesOfText(text));

export function unescapeBytes(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function queryPairs({ search }: URL): Pair[] {
  const pairs = search.slice(1).replaceAll('+', ' ').split('&').filter(Boolean);
  return pairs.map((pair) => {
    const [name = '', ...value] = pair.split('=');
    return [unescapeBytes(name), unescapeBytes(value.join('='))];
  });
}

/** Adds escaped pairs to a query, which zswag keeps sorted by name. */
export function withQuery(url: URL, added: readonly Pair[]): URL {
  const nameOf = (pair: string): string => unescapeBytes(pair.split('=', 1)[0] as string);
  const pairs = [...url.search.slice(1).split('&').filter(Boolean), ...added.map((pair) => pair.join('='))];
  pairs.sort((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b)));
  return Object.assign(new URL(url), { search: pairs.join('&') });
}

/** What goes before a path parameter's value, escaped. */
export function prefixOf({ style, name }: Parameter): string {
  return style === 'label' ? '.' : style === 'matrix' ? `;${escapeUtf8(name)}=` : '';
}

/** What goes between an array's items, escaped. Undefined if each is a query pair of its own. */
export function separatorOf(parameter: Parameter): string | undefined {
  if (!parameter.explode) return ',';
  return parameter.place === 'query' ? undefined : prefixOf(parameter) || ',';
}

export function segmentsOf(template: string, all: readonly Parameter[]): Segment[] {
  return template
    .split('/')
    .filter(Boolean)
    .map((segment) => {
      const pieces = segment.split(PLACEHOLDER);
      const names = pieces.filter((_, index) => index % 2 === 1);
      const parameters = names.flatMap((name) => all.filter((parameter) => parameter.name === name));
      const literals = pieces
        .filter((_, index) => index % 2 === 0)
        .map((text, index) => bytesOfText(text) + (parameters[index] ? prefixOf(parameters[index]) : ''));
      return { literals: literals.map(unescapeBytes), parameters };
    });
}

/** The text of each parameter in an unescaped segment, if that fits. Each ends at the first chance. */
export function matchSegment({ literals }: Segment, text: string): string[] | undefined {
  const [first = '', ...rest] = literals;
  const last = rest.pop();
  if (last === undefined) return text === first ? [] : undefined;
  if (!text.startsWith(first) || !text.slice(first.length).endsWith(last)) return undefined;
  const inner = text.slice(first.length, text.length - last.length);
  const found: string[] = [];
  let at = 0;
  for (const literal of rest) {
    const end = inner.indexOf(literal, at);
    if (end < 0) return undefined;
    found.push(inner.slice(at, end));
    at = end + literal.length;
  }
  return [...found, inner.slice(at)];
}
