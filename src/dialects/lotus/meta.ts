import { type Data, type DataMap, fromLiteral, get, itemsOf, nameOf, withEntry } from './data.ts';

const META_SERVICE = 'LrpcMeta';
export const META_ERROR = 'LrpcMetaError';
export const META_ID = 255;
export const META_MEMBER = { error: 0, definition: 1, version: 2 } as const;

// The generator adds these two to every definition before it takes the hash, so the order of keys matters.
export const META_SERVICE_DATA = fromLiteral({
  name: META_SERVICE,
  streams: [
    {
      name: 'error',
      id: 0n,
      origin: 'server',
      finite: false,
      params: [
        { name: 'type', type: `@${META_ERROR}` },
        { name: 'p1', type: 'uint8_t' },
        { name: 'p2', type: 'uint8_t' },
        { name: 'p3', type: 'int32_t' },
        { name: 'message', type: 'string' },
      ],
    },
    { name: 'definition', id: 1n, origin: 'server', finite: true, params: [{ name: 'chunk', type: 'bytearray' }] },
  ],
  functions: [
    {
      name: 'version',
      id: 2n,
      returns: ['definition', 'definition_hash', 'lrpc'].map((name) => ({ name, type: 'string' })),
    },
  ],
}) as DataMap;

export const META_ERROR_DATA = fromLiteral({
  name: META_ERROR,
  external: 'lrpccore/MetaError.hpp',
  external_namespace: 'lrpc',
  fields: ['UnknownService', 'UnknownFunctionOrStream'],
});

export const META_DOCS: Readonly<Record<string, string>> = {
  [META_SERVICE]: 'What every LotusRPC device can tell about itself.',
  error: 'The errors that the device reports.',
  definition: 'The embedded definition, as pieces of an .xz file.',
  version: 'The version and hash of the definition, and the release of LotusRPC.',
};

export function isMetaName(name: string | undefined): boolean {
  return name === META_SERVICE || name === META_ERROR;
}

/** Whether the generator has already added its parts, as it has to a definition that came from a device. */
export function holdsMeta(root: Data): boolean {
  const has = (node: Data | undefined, key: string, name: string): boolean =>
    itemsOf(get(node, key)).some((item) => nameOf(item) === name);
  const service = itemsOf(get(root, 'services')).find((item) => nameOf(item) === META_SERVICE);
  return (
    has(service, 'streams', 'definition') && has(service, 'functions', 'version') && has(root, 'enums', META_ERROR)
  );
}

export function withMeta(root: DataMap, service: Data): DataMap {
  function append(map: DataMap, key: string, item: Data): DataMap {
    const list = get(map, key) ?? { kind: 'list', items: [] };
    return list.kind === 'list' ? withEntry(map, key, { ...list, items: [...list.items, item] }) : map;
  }
  return append(append(root, 'services', service), 'enums', META_ERROR_DATA);
}
