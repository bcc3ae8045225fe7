import { createService, type RpcFunction, type Schema } from '../../model/schema.ts';
import { EMPTY_STRUCT, type Field, intType, type StructType, type Type } from '../../model/type.ts';
import { HIGHEST_LEVEL, SCHEMES } from './tile-id.ts';

export const JSON_VALUE: Type = { kind: 'json' };
export const TEXT: Type = { kind: 'string' };
export const INT64 = intType('int64', 64, true);

const DEGREES: Type = { kind: 'float', name: 'degrees', bits: 64 };
const SCHEME: Type = {
  kind: 'enum',
  name: 'Scheme',
  base: intType('uint8', 8, false),
  members: SCHEMES.map((name, value) => ({ name, value })),
  open: false,
  identity: 'name',
};

const arrayOf = (item: Type): Type => ({ kind: 'array', item });
const struct = (fields: Field[], name?: string): StructType => ({ kind: 'struct', name, fields, identity: 'name' });
const optional = (field: Field): Field => ({ ...field, omissible: true });
const named = (name: string, type: Type, doc: string): Field => ({ name, type, doc, omissible: true, namedOnly: true });

const MAP_ID: Field = { name: 'mapId', type: TEXT, doc: 'A map that sources lists.' };
const LAYER_ID: Field = { name: 'layerId', type: TEXT, doc: 'One of its layers.' };
const TILE_IDS: Field = { name: 'tileIds', type: arrayOf(INT64), omissible: true };
const FEATURE: Field[] = [
  MAP_ID,
  { name: 'typeId', type: TEXT, doc: 'The type of the feature.' },
  { name: 'featureId', type: arrayOf(JSON_VALUE), doc: 'Its id, as NAME VALUE NAME VALUE...' },
];
const LOCATE_REQUEST = struct(FEATURE, 'LocateRequest');
const TILE_REQUEST = struct(
  [
    MAP_ID,
    LAYER_ID,
    TILE_IDS,
    ...[
      { name: 'priorityTileIds', type: arrayOf(INT64) },
      { name: 'sourceId', type: TEXT },
      { name: 'featureIds', type: JSON_VALUE },
      { name: 'partitions', type: JSON_VALUE },
    ].map((field) => optional({ ...field, doc: 'For servers since 2026.' })),
  ],
  'TileRequest',
);

/** A function's `id` is its method and path. */
const FUNCTIONS: Omit<RpcFunction, 'service'>[] = [
  {
    name: 'sources',
    id: 'GET /sources',
    doc: 'Lists the maps and their layers.',
    params: EMPTY_STRUCT,
    returns: JSON_VALUE,
  },
  {
    name: 'tiles',
    id: 'POST /tiles',
    doc: 'Streams tiles as GeoJSON, in no promised order.\nGive their ids, or --lon, --lat and --level for the tile at a point.',
    params: struct([
      optional(MAP_ID),
      optional(LAYER_ID),
      TILE_IDS,
      named('lon', DEGREES, 'East of Greenwich, from -180 to 180.'),
      named('lat', DEGREES, 'North of the equator, from -90 to 90.'),
      named('level', { kind: 'int', min: 0, max: HIGHEST_LEVEL }, 'The zoom level.'),
      named('scheme', SCHEME, 'How a point becomes an id. Without it, the server is asked for its version.'),
      named('requests', arrayOf(TILE_REQUEST), 'Several layers at once, as the server takes them.'),
      named('clientId', TEXT, 'A name for abort to use.'),
      named('stringPoolOffsets', JSON_VALUE, 'The strings that the client has; only binary replies heed it.'),
    ]),
    returns: JSON_VALUE,
    deviceStreams: true,
  },
  {
    name: 'locate',
    id: 'POST /locate',
    doc: 'Finds the tiles that hold a feature.',
    params: struct([
      ...FEATURE.map(optional),
      named('requests', arrayOf(LOCATE_REQUEST), 'Several features at once, as the server takes them.'),
    ]),
    returns: JSON_VALUE,
  },
  {
    name: 'status',
    id: 'GET /status',
    doc: 'Shows the statistics of the service and its cache.',
    params: struct([
      named('page', { kind: 'bool' }, 'Read them from the web page, as before 2026. Without it, the server is asked.'),
    ]),
    returns: JSON_VALUE,
  },
  {
    name: 'config',
    id: 'GET /config',
    doc: "Shows the server's configuration of data sources.",
    params: EMPTY_STRUCT,
    returns: JSON_VALUE,
  },
  {
    name: 'configure',
    id: 'POST /config',
    doc: "Rewrites the server's configuration file, if it was started with --allow-post-config.",
    params: struct([{ name: 'model', type: JSON_VALUE, doc: 'As config shows it.' }]),
    returns: EMPTY_STRUCT,
  },
  {
    name: 'abort',
    id: 'POST /abort',
    doc: 'Cancels the tiles that were asked for with a clientId. Servers since 2026 lack it.',
    params: struct([{ name: 'clientId', type: TEXT }]),
    returns: EMPTY_STRUCT,
  },
];

export const SERVICE = createService({ name: 'mapget', words: [] }, FUNCTIONS);

export const SCHEMA: Schema = {
  dialect: 'mapget',
  name: 'mapget',
  services: [SERVICE],
  types: [TILE_REQUEST, LOCATE_REQUEST, SCHEME].map((type) => ({ name: type.name as string, type })),
  constants: [],
};

export function functionNamed(name: string): RpcFunction {
  return SERVICE.functions.find((fn) => fn.name === name) as RpcFunction;
}
