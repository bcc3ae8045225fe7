import { decodeExactly } from '../../../model/codec.ts';
import type { LoadContext } from '../../../model/dialect.ts';
import { DecodeError, FieldError } from '../../../model/errors.ts';
import { type HttpRequest, headerValue } from '../../../model/http.ts';
import type { Spans } from '../../../model/span.ts';
import type { Type } from '../../../model/type.ts';
import type { Value } from '../../../model/value.ts';
import type { Parameter } from './document.ts';
import { parseBytes, parseItem } from './formats.ts';
import { compareParts, isStored, withPart } from './parts.ts';
import type { Route } from './route.ts';
import { bytesOfText, matchSegment, queryPairs, type Segment, separatorOf, unescapeBytes } from './styles.ts';

interface Match {
  readonly route: Route;
  readonly inPath: ReadonlyMap<Parameter, string>;
  /** Compared in order; the least fits best. */
  readonly rank: readonly number[];
}

const pathSegments = (path: string): string[] => path.split('/').filter(Boolean).map(unescapeBytes);

/** Whether a segment is gone from the URL when its parameters are empty. */
const mayVanish = ({ literals, parameters }: Segment): boolean =>
  parameters.length > 0 && /^\.?$/.test(literals.join(''));

function matchRoute(route: Route, path: readonly string[], prefixes: readonly string[][], isShort: boolean): Match[] {
  const gone = isShort ? route.segments.filter(mayVanish) : [];
  const segments = route.segments.filter((segment) => !gone.includes(segment));
  const start = path.length - segments.length;
  const isPrefix = (prefix: string[]): boolean =>
    prefix.length === start && prefix.every((text, at) => text === path[at]);
  if (start < 0 || (prefixes.length > 0 && !prefixes.some(isPrefix))) return [];
  const inPath = new Map(gone.flatMap(({ parameters }) => parameters.map((parameter) => [parameter, ''])));
  for (const [index, segment] of segments.entries()) {
    const texts = matchSegment(segment, path[start + index] as string);
    if (!texts) return [];
    for (const [at, parameter] of segment.parameters.entries()) inPath.set(parameter, texts[at] as string);
  }
  const fixed = segments.flatMap(({ literals }) => literals).join('').length;
  return [{ route, inPath, rank: [start, gone.length, -fixed] }];
}

/** The route that a request takes. Its path must start with one of `serverPaths`, if there are any. */
export function findRoute(
  routes: readonly Route[],
  serverPaths: readonly string[],
  request: HttpRequest,
): Match | undefined {
  const path = pathSegments(request.url.pathname);
  const prefixes = serverPaths.map(pathSegments);
  const matches = routes
    .filter(({ operation }) => operation.method === request.method)
    .flatMap((route) => [false, true].flatMap((isShort) => matchRoute(route, path, prefixes, isShort)));
  const compare = (a: Match, b: Match): number =>
    a.rank.map((number, index) => number - (b.rank[index] as number)).find(Boolean) ?? 0;
  return matches.sort(compare)[0];
}

/** The text of each value that a parameter has in a request; undefined if it is not there. */
function textsOf(parameter: Parameter, isArray: boolean, match: Match, request: HttpRequest): string[] | undefined {
  const { name, place } = parameter;
  const pairs = place === 'query' ? queryPairs(request.url).filter(([key]) => key === bytesOfText(name)) : [];
  const separator = separatorOf(parameter);
  if (isArray && separator === undefined) return pairs.length > 0 ? pairs.map(([, text]) => text) : undefined;
  const inHeader = place === 'header' ? headerValue(request.headers, name.toLowerCase()) : undefined;
  const text = inHeader ?? match.inPath.get(parameter) ?? pairs[0]?.[1];
  if (text === undefined) return undefined;
  // As zswag's server does, this unescapes first: its client escapes the separators too.
  return !isArray ? [text] : text === '' ? [] : text.split(unescapeBytes(separator ?? ','));
}

function inParameter<T>({ name }: Parameter, position: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    throw new DecodeError(error.message, position * 8, { hint: error.hint }).within(name);
  }
}

/** Fields that no parameter carries stay as they are in `plain`. The spans index the parameters' texts, end to end. */
function readFields(match: Match, request: HttpRequest, plain: Value, context: LoadContext, spans?: Spans): Value {
  const stored = [...match.route.parts].filter(([, part]) => isStored(part));
  let value = plain;
  let shown = '';
  if (spans) spans.unescaped = new Uint8Array();
  for (const [parameter, { steps, shape, isArray }] of stored.sort(([, a], [, b]) => compareParts(a, b))) {
    const texts = textsOf(parameter, isArray, match, request);
    if (!texts) continue;
    const start = shown.length;
    shown += texts.join(',');
    if (spans) spans.unescaped = Buffer.from(shown, 'latin1');
    value = inParameter(parameter, start, () =>
      withPart(steps, value, (argumentsAt) => {
        const items = texts.map((text, index) =>
          parseItem(shape, text, parameter.format, () => argumentsAt(index), context),
        );
        const found = isArray ? items : (items[0] as Value);
        const type: Type = isArray ? { kind: 'array', item: shape.type } : shape.type;
        spans?.value(parameter.part.text, start * 8, shown.length * 8, type, found);
        return found;
      }),
    );
  }
  return value;
}

/** The request's value: from its body, else from a parameter that holds all of it, else part by part. */
export function readValues(
  match: Match,
  request: HttpRequest,
  plain: () => Value,
  context: LoadContext,
  spans?: Spans,
): Value {
  const { operation, parts, codec } = match.route;
  if (operation.hasBody) return decodeExactly(codec(), request.body, 0, request.body.length, spans);
  const whole = [...parts].find(([, { steps }]) => steps.length === 0)?.[0];
  if (!whole) return readFields(match, request, plain(), context, spans);
  const [text] = textsOf(whole, false, match, request) ?? [];
  if (text === undefined) throw new DecodeError('expected the encoded request, got nothing', 0).within(whole.name);
  const bytes = inParameter(whole, 0, () => parseBytes(text, whole.format));
  if (spans) spans.unescaped = bytes;
  return decodeExactly(codec(), bytes, 0, bytes.length, spans);
}
