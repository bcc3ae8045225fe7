import { entryOf, type YamlNode, type YamlScalar } from '../../../syntax/yaml.ts';
import { quote } from '../../../text/escape.ts';
import { suggest } from '../../../text/suggest.ts';
import { HEADER_NAME } from '../../../transports/http/headers.ts';
import type { Nodes } from './nodes.ts';
import { readSchemes, readSecurity, type Schemes, type Security } from './schemes.ts';

export const ZSERIO_OBJECT = 'application/x-zserio-object';
export const PLACEHOLDER = /\{([^{}]*)\}/;

const PART = 'x-zserio-request-part';
const VERBS = ['get', 'post', 'put', 'patch', 'delete'];
const FORMATS = ['string', 'byte', 'base64', 'base64url', 'hex', 'binary'] as const;
const STYLES = { path: ['simple', 'label', 'matrix'], query: ['form'], header: ['form', 'simple'] } as const;

export type Format = (typeof FORMATS)[number];

export interface Parameter {
  readonly name: string;
  readonly place: keyof typeof STYLES;
  /** `*`, or a dotted path into the request. */
  readonly part: YamlScalar;
  readonly format: Format;
  readonly style: 'simple' | 'label' | 'matrix' | 'form';
  readonly explode: boolean;
}

export interface Operation {
  readonly id: string;
  readonly method: string;
  readonly template: string;
  readonly parameters: readonly Parameter[];
  /** The encoded request is the body. */
  readonly hasBody: boolean;
  readonly security: Security;
}

/** What zswag reads of an OpenAPI document. */
export interface ApiDocument {
  readonly servers: readonly YamlScalar[];
  readonly operations: readonly Operation[];
  readonly schemes: Schemes;
}

function readStyle(node: YamlNode, place: Parameter['place'], nodes: Nodes): Parameter['style'] {
  const word = nodes.scalar(node, 'style');
  const isKnown = Object.values(STYLES).some((styles) => styles.some((style) => style === word?.text));
  if (word && !isKnown) nodes.diagnostics.warning(word.location, `zswag ignores the style ${quote(word.text)}`);
  return nodes.choice<Parameter['style']>(isKnown ? word : undefined, STYLES[place]) ?? STYLES[place][0];
}

function readParameter(node: YamlNode, nodes: Nodes): Parameter[] {
  const { diagnostics } = nodes;
  const part = nodes.scalar(nodes.expect(node, 'map'), PART);
  if (!part) {
    const location = { ...node.location, length: 1 };
    if (entryOf(node, '$ref')) diagnostics.warning(location, 'zswag follows no $ref, so this is never sent');
    else if (nodes.flag(node, 'required')) diagnostics.warning(location, `this has no ${PART}, so it is never sent`);
    return [];
  }
  const name = nodes.required(node, 'name');
  const place = nodes.choice(nodes.required(node, 'in'), ['path', 'query', 'header']);
  const format = nodes.choice(nodes.scalar(nodes.child(node, 'schema'), 'format'), FORMATS) ?? 'string';
  const explode = nodes.flag(node, 'explode') ?? place === 'query';
  if (!name || !place) return [];
  if (place === 'header') {
    if (explode) diagnostics.error(entryOf(node, 'explode')?.location, 'a header cannot be exploded');
    if (!HEADER_NAME.test(name.text)) diagnostics.error(name.location, 'this cannot be the name of a header');
  }
  return [{ name: name.text, place, part, format, style: readStyle(node, place, nodes), explode }];
}

function checkTemplate({ text, location }: YamlScalar, parameters: readonly Parameter[], nodes: Nodes): void {
  const inPath = parameters.filter(({ place }) => place === 'path').map(({ name }) => name);
  for (const name of text.split(PLACEHOLDER).filter((name, index) => index % 2 === 1 && !inPath.includes(name))) {
    const hint = suggest(name, inPath) ?? `Give the operation a parameter with "in: path" and ${PART}.`;
    nodes.diagnostics.error(location, `there is no path parameter ${quote(name)}`, hint);
  }
}

function readServer(node: YamlNode, nodes: Nodes): YamlScalar[] {
  const url = nodes.expect(node, 'map') && nodes.required(node, 'url');
  if (!url) return [];
  const variables = nodes.child(node, 'variables');
  const fill = (all: string, name: string): string => nodes.scalar(entryOf(variables, name), 'default')?.text ?? all;
  return [{ ...url, text: url.text.replace(new RegExp(PLACEHOLDER, 'g'), fill) }];
}

/** Faults go to the diagnostics, and what is faulty is left out. */
export function readDocument(root: YamlNode, nodes: Nodes): ApiDocument {
  const { diagnostics } = nodes;
  const paths = entryOf(root, 'paths');
  if (!paths) diagnostics.error({ ...root.location, length: 1 }, 'expected an OpenAPI document, which has paths');
  const schemes = readSchemes(root, nodes);
  const usual = readSecurity(root, schemes, nodes) ?? [];
  const operations = new Map<string, Operation>();

  function addOperation(template: YamlScalar, method: string, node: YamlNode): void {
    const id = nodes.required(node, 'operationId');
    const parameters = nodes.items(entryOf(node, 'parameters')).flatMap((item) => readParameter(item, nodes));
    diagnostics.refuseRepeats(
      parameters.map(({ name, part }) => ({ name, location: part.location })),
      ({ name }) => name,
      ({ name }) => `the operation has two parameters ${quote(name)}`,
    );
    checkTemplate(template, parameters, nodes);
    const content = nodes.entries(entryOf(nodes.child(node, 'requestBody'), 'content'));
    const hasBody = method !== 'GET' && content.some(({ key }) => key.text === ZSERIO_OBJECT);
    const security = readSecurity(node, schemes, nodes) ?? usual;
    if (!id) return;
    const { text, location } = id;
    if (operations.has(text)) diagnostics.warning(location, `this replaces an earlier operation ${quote(text)}`);
    operations.set(text, { id: text, method, template: template.text, parameters, hasBody, security });
  }

  for (const { key: template, value: item } of nodes.entries(paths).filter(({ key }) => !key.text.startsWith('x-'))) {
    for (const { key, value } of nodes.entries(item).filter(({ key }) => VERBS.includes(key.text))) {
      if (nodes.expect(value, 'map')) addOperation(template, key.text.toUpperCase(), value);
    }
  }
  const servers = nodes.items(entryOf(root, 'servers')).flatMap((server) => readServer(server, nodes));
  return { servers, operations: [...operations.values()], schemes };
}

/** What zswag's generator writes for a method unless it is told otherwise. */
export function usualOperation(id: string): Operation {
  return { id, method: 'POST', template: `/${id}`, parameters: [], hasBody: true, security: [] };
}
