import type { LoadContext } from '../../../model/dialect.ts';
import { ValueError, within } from '../../../model/errors.ts';
import type { HttpRequest } from '../../../model/http.ts';
import type { Value } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { type Parameter, PLACEHOLDER, ZSERIO_OBJECT } from './document.ts';
import { formatBytes, formatItem, roundedFloat } from './formats.ts';
import { type Part, takePart } from './parts.ts';
import type { Route } from './route.ts';
import { escapeBytes, escapeUtf8, type Pair, prefixOf, separatorOf, unescapeBytes, withQuery } from './styles.ts';

type Context = Pick<LoadContext, 'limits' | 'warn'>;
type Texts = ReadonlyMap<Parameter, string[] | undefined>;

/** A text for each value of a part; undefined if it is absent. */
function textsOf(parameter: Parameter, part: Part, request: Value, context: Context): string[] | undefined {
  const { name, format } = parameter;
  const warn = (message: string): void => context.warn({ severity: 'warning', message });
  const separator = part.isArray ? separatorOf(parameter) : undefined;
  return takePart(part, request)?.map((item) => {
    const text = formatItem(part.shape, item, format, context);
    const rounded = roundedFloat(part.shape, item.value, format);
    if (rounded) warn(`${name} is sent as ${rounded}, since zswag writes a float with six decimals`);
    if (separator && text.includes(unescapeBytes(separator))) {
      warn(`the server may split ${quote(text)} in ${name}, whose items are joined by ${quote(separator)}`);
    }
    return text;
  });
}

/** A segment of the path's template with its values. It must stay one segment, or the request takes another route. */
function fillSegment(segment: string, texts: Texts): string {
  const used: [Parameter, string[]][] = [];
  const filled = segment.replace(new RegExp(PLACEHOLDER, 'g'), (_, name: string) => {
    const parameter = [...texts.keys()].find((known) => known.name === name && known.place === 'path') as Parameter;
    const items = texts.get(parameter);
    if (!items) throw new ValueError('expected a value for the path, got nothing').within(parameter.part.text);
    used.push([parameter, items]);
    return prefixOf(parameter) + items.map(escapeBytes).join(separatorOf(parameter));
  });
  // A URL takes dots for steps between folders, escaped or not, and many servers pass over an empty segment.
  if (used.length === 0 || !/^(\.|%2e){0,2}$/i.test(filled)) return filled;
  const [parameter, items] = used.find(([, given]) => given.length > 0) ?? [];
  // An empty list is no slip, and has no other form.
  if (!parameter || !items) return '';
  throw new ValueError(`a path cannot hold ${quote(items.join(','))} as a value`, {
    hint: 'The server would take the request for another route. Give another value.',
  }).within(parameter.part.text);
}

/** `server` is the URL that the operation's path is appended to. */
export function writeRequest(route: Route, values: Value, server: URL, context: Context): HttpRequest {
  const { method, template, hasBody } = route.operation;
  const encoded = route.codec().encode(values);
  // Read back, it has its defaults and offsets, which parts and functions may need.
  const request = route.parts.size > 0 ? route.codec().decode(encoded, 0, encoded.length).value : values;
  const texts = new Map<Parameter, string[] | undefined>();
  const headers: Pair[] = [['accept', ZSERIO_OBJECT]];
  const query: Pair[] = [];
  for (const [parameter, part] of route.parts) {
    try {
      const isWhole = part.steps.length === 0;
      texts.set(
        parameter,
        isWhole ? [formatBytes(encoded, parameter.format)] : textsOf(parameter, part, request, context),
      );
    } catch (error) {
      throw within(error, parameter.part.text);
    }
  }
  for (const [{ name, place, explode }, items] of texts) {
    if (items && place === 'header') headers.push([name.toLowerCase(), items.join(',')]);
    if (!items || place !== 'query') continue;
    const escaped = items.map(escapeBytes);
    for (const text of explode ? escaped : [escaped.join(',')]) query.push([escapeUtf8(name), text]);
  }
  if (hasBody) headers.push(['content-type', ZSERIO_OBJECT]);
  const url = withQuery(server, query);
  url.pathname = `${server.pathname}/${template}`
    .split(/\/+/)
    .map((segment) => fillSegment(segment, texts))
    .join('/');
  return { method, url, headers, body: hasBody ? encoded : new Uint8Array() };
}
