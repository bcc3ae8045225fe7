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

function fillTemplate(template: string, texts: ReadonlyMap<Parameter, string[] | undefined>): string {
  function fill(name: string): string {
    const [parameter, items] = [...texts].find(([known]) => known.name === name) as [Parameter, string[] | undefined];
    if (!items) throw new ValueError('expected a value for the path, got nothing').within(parameter.part.text);
    const text = prefixOf(parameter) + items.map(escapeBytes).join(separatorOf(parameter));
    // A URL takes these for steps between folders, escaped or not.
    if (items.length > 0 && /^\.\.?$/.test(text)) {
      throw new ValueError(`a path cannot hold ${quote(text)} as a value`).within(parameter.part.text);
    }
    return text;
  }
  return template.replace(new RegExp(PLACEHOLDER, 'g'), (_, name: string) => fill(name));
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
  url.pathname = `${server.pathname}/${fillTemplate(template, texts)}`.replace(/\/{2,}/g, '/');
  return { method, url, headers, body: hasBody ? encoded : new Uint8Array() };
}
