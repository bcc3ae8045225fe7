// Replies cut down to what fits a table. One of an unexpected shape is left as it is.

import type { RpcFunction } from '../../model/schema.ts';
import { definedFields, type Fields, isFields, type Value } from '../../model/value.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import { itemsOf, memberOf } from './json.ts';

const LONGEST_CELL = 60;

const word = (value: Value): string => (typeof value === 'string' ? value : formatAnyJson(value));
const words = (values: readonly (Value | undefined)[], separator = ', '): string =>
  values.flatMap((value) => (value === undefined ? [] : [word(value)])).join(separator);

function layerRows(source: Value): Fields[] {
  const layers = memberOf(source, 'layers');
  const version = memberOf(source, 'protocolVersion');
  const entries = isFields(layers) ? Object.entries(layers) : [];
  return (entries.length > 0 ? entries : [['', null] as const]).map(([name, layer]) =>
    definedFields({
      map: memberOf(source, 'mapId'),
      layer: name,
      type: memberOf(layer, 'type') ?? '',
      features: words(itemsOf(memberOf(layer, 'featureTypes')).map((type) => memberOf(type, 'name'))),
      levels: words(itemsOf(memberOf(layer, 'zoomLevels'))),
      protocol: words(
        ['major', 'minor', 'patch'].map((part) => memberOf(version, part)),
        '.',
      ),
      status: memberOf(source, 'status'),
    }),
  );
}

function countPoints(geometry: Value | undefined): number {
  if (isFields(geometry)) return countPoints(geometry.coordinates ?? geometry.geometries);
  const parts = itemsOf(geometry);
  return typeof parts[0] === 'number' ? 1 : parts.reduce((sum: number, part) => sum + countPoints(part), 0);
}

function featureRow(feature: Value): Fields {
  const geometry = memberOf(feature, 'geometry');
  const properties = memberOf(feature, 'properties');
  const pairs = Object.entries(isFields(properties) ? properties : {});
  // Plain properties first: attribute layers would fill the cell.
  pairs.sort(([, a], [, b]) => Number(isFields(a)) - Number(isFields(b)));
  const text = pairs.map(([name, value]) => `${name}=${word(value)}`).join(' ');
  return definedFields({
    id: memberOf(feature, 'id'),
    geometry: memberOf(geometry, 'type') ?? '',
    points: countPoints(geometry),
    properties: text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text,
  });
}

function digestTile(tile: Value): Value | undefined {
  const features = memberOf(tile, 'features');
  if (!Array.isArray(features)) return undefined;
  return definedFields({
    map: memberOf(tile, 'mapId') ?? memberOf(features[0], 'mapId'),
    layer: memberOf(tile, 'mapgetLayerId') ?? memberOf(features[0], 'layerId'),
    tile: memberOf(tile, 'mapgetTileId'),
    error: memberOf(tile, 'error'),
    features: features.map(featureRow),
  });
}

function hitRows(hits: Value, index: number): Fields[] {
  const rows = itemsOf(hits).map((hit) =>
    definedFields({
      tile: memberOf(hit, 'tileId') ?? memberOf(hit, 'partitionKey'),
      type: memberOf(hit, 'typeId'),
      feature: memberOf(hit, 'canonicalFeatureId') ?? words(itemsOf(memberOf(hit, 'featureId')), ' '),
    }),
  );
  return (rows.length > 0 ? rows : [{ tile: 'not found' }]).map((row) => ({ request: index + 1, ...row }));
}

/** The plain figures of each section. Since 2026 there are hundreds more below them. */
function digestStatus(status: Fields): Value {
  const isFigure = ([, value]: [string, Value]): boolean => typeof value !== 'object';
  const figures = (section: Value): Value =>
    isFields(section) ? Object.fromEntries(Object.entries(section).filter(isFigure)) : section;
  return Object.fromEntries(Object.entries(status).map(([name, section]) => [name, figures(section)]));
}

export function digest({ name }: RpcFunction, reply: Value): Value | undefined {
  const responses = memberOf(reply, 'responses');
  if (name === 'sources' && Array.isArray(reply)) return reply.flatMap(layerRows);
  if (name === 'locate' && Array.isArray(responses)) return responses.flatMap(hitRows);
  if (name === 'status' && isFields(reply)) return digestStatus(reply);
  return name === 'tiles' ? digestTile(reply) : undefined;
}
