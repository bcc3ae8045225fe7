import { entryOf, type YamlNode } from '../../../syntax/yaml.ts';
import { quote } from '../../../text/escape.ts';
import { suggest } from '../../../text/suggest.ts';
import type { Nodes } from './nodes.ts';

export interface KeyScheme {
  readonly kind: 'apiKey';
  readonly place: 'query' | 'header' | 'cookie';
  readonly name: string;
}

export interface OAuthScheme {
  readonly kind: 'oauth2';
  readonly tokenUrl?: string | undefined;
  readonly refreshUrl?: string | undefined;
  readonly scopes: readonly string[];
}

export type Scheme = { readonly kind: 'basic' | 'bearer' } | KeyScheme | OAuthScheme;

/** Alternatives, of which one must be met in all its schemes. None at all: anyone may call. */
export type Security = readonly (readonly Scheme[])[];

/** By name. One that is faulty is there without a value. */
export type Schemes = ReadonlyMap<string, Scheme | undefined>;

function readScheme(node: YamlNode, nodes: Nodes): Scheme | undefined {
  if (!nodes.expect(node, 'map')) return undefined;
  const type = nodes.choice(nodes.required(node, 'type'), ['http', 'apiKey', 'oauth2']);
  if (type === 'http') {
    const word = nodes.required(node, 'scheme');
    const kind = nodes.choice(word && { ...word, text: word.text.toLowerCase() }, ['basic', 'bearer']);
    return kind && { kind };
  }
  if (type === 'apiKey') {
    const place = nodes.choice(nodes.required(node, 'in'), ['query', 'header', 'cookie']);
    const name = nodes.required(node, 'name')?.text;
    return place && name !== undefined ? { kind: type, place, name } : undefined;
  }
  if (!type) return undefined;
  const flow = nodes.child(nodes.child(node, 'flows'), 'clientCredentials');
  if (!flow) {
    nodes.diagnostics.error(node.location, 'expected flows.clientCredentials, the only OAuth2 flow that zswag has');
    return undefined;
  }
  const [tokenUrl, refreshUrl] = ['tokenUrl', 'refreshUrl'].map((key) => nodes.scalar(flow, key)?.text);
  return { kind: type, tokenUrl, refreshUrl, scopes: [] };
}

export function readSchemes(document: YamlNode, nodes: Nodes): Schemes {
  const entries = nodes.entries(entryOf(nodes.child(document, 'components'), 'securitySchemes'));
  return new Map(entries.map(({ key, value }) => [key.text, readScheme(value, nodes)]));
}

/** The `security` of an operation or of the document; undefined if it has none. */
export function readSecurity(owner: YamlNode, schemes: Schemes, nodes: Nodes): Security | undefined {
  const list = entryOf(owner, 'security');
  if (!list) return undefined;
  return nodes.items(list).map((alternative) =>
    nodes.entries(alternative).flatMap(({ key, value }): Scheme[] => {
      if (!schemes.has(key.text)) {
        const hint = suggest(key.text, schemes.keys()) ?? 'Declare it under components.securitySchemes.';
        nodes.diagnostics.error(key.location, `there is no security scheme ${quote(key.text)}`, hint);
      }
      const scheme = schemes.get(key.text);
      if (scheme?.kind === 'oauth2') return [{ ...scheme, scopes: nodes.texts(value) }];
      return scheme ? [scheme] : [];
    }),
  );
}
