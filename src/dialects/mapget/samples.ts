// What the mock answers, and what help shows as an example.
import type { RpcFunction } from '../../model/schema.ts';
import type { Fields, Value } from '../../model/value.ts';
import { itemsOf, memberOf } from './json.ts';

const LAYER = { layerId: 'Streets', type: 'Features', zoomLevels: [13], featureTypes: [{ name: 'Street' }] };
const SOURCE = { mapId: 'Demo', protocolVersion: { major: 5, minor: 2, patch: 0 }, layers: { Streets: LAYER } };

export const SAMPLE_ARGUMENTS: Readonly<Record<string, Fields>> = {
  tiles: { mapId: 'Demo', layerId: 'Streets', tileIds: [545554684] },
  locate: { mapId: 'Demo', typeId: 'Street', featureId: ['streetId', 7] },
  configure: { model: { sources: [] } },
  abort: { clientId: 'viewer' },
};

function emptyTiles(request: Value): Value[] {
  const { mapId = '', layerId = '', tileIds } = request as Fields;
  const tile = { type: 'FeatureCollection', features: [], mapId, mapgetLayerId: layerId };
  return itemsOf(tileIds).map((id) => ({ ...tile, mapgetTileId: id }));
}

/** A server with one map, in which every tile is empty. */
export function sampleAnswer({ name }: RpcFunction, values: Value): Value[] {
  const requests = itemsOf(memberOf(values, 'requests'));
  switch (name) {
    case 'sources':
      return [[SOURCE]];
    case 'tiles':
      return requests.flatMap(emptyTiles);
    case 'locate':
      return [{ responses: requests.map(() => []) }];
    case 'status':
      return [{ service: { 'active-requests': 0 }, cache: { 'cache-hits': 0, 'cache-misses': 0 } }];
    case 'config':
      return [{ schema: {}, model: { sources: [] }, readOnly: true }];
    default:
      return [{}];
  }
}
