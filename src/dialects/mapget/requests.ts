// The short forms that people type, as the JSON that the server takes.
import { ValueError } from '../../model/errors.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Fields, Value } from '../../model/value.ts';
import { listOf } from '../../text/wording.ts';
import { itemsOf } from './json.ts';
import { type Scheme, tileIdAt } from './tile-id.ts';

const POINT = ['lon', 'lat', 'level'];
const LAYER = ['mapId', 'layerId'];
const FEATURE = ['mapId', 'typeId', 'featureId'];

const hasAny = (given: Fields, names: readonly string[]): boolean => names.some((name) => name in given);

function need(given: Fields, names: readonly string[], hint: string): void {
  const missing = names.filter((name) => !(name in given));
  if (missing.length > 0) throw new ValueError(`expected a value for ${listOf(missing, 'and')}, got nothing`, { hint });
}

export function lacksScheme(given: Fields): boolean {
  return POINT.every((name) => name in given) && !('scheme' in given);
}

function idsAtPoint(given: Fields): Value[] {
  if (!hasAny(given, POINT)) return [];
  need(given, POINT, 'A point takes --lon, --lat and --level.');
  need(given, ['scheme'], 'Pass --scheme classic for a server of 2025 or before, or --scheme packed for a newer one.');
  return [tileIdAt(given.lon as number, given.lat as number, given.level as number, given.scheme as Scheme)];
}

function tilesBody(given: Fields): Value {
  const { mapId = '', layerId = '', tileIds, lon, lat, level, scheme, requests, ...rest } = given;
  if (requests && !hasAny(given, [...LAYER, ...POINT, 'tileIds'])) return { requests, ...rest };
  need(given, LAYER, 'The command sources lists the maps and their layers.');
  if (!hasAny(given, POINT)) need(given, ['tileIds'], 'Give ids after the layer, or --lon, --lat and --level.');
  const request = { mapId, layerId, tileIds: [...itemsOf(tileIds), ...idsAtPoint(given)] };
  return { requests: [request, ...itemsOf(requests)], ...rest };
}

function locateBody(given: Fields): Value {
  const { requests, ...request } = given;
  if (requests && !hasAny(given, FEATURE)) return { requests };
  const hint = 'Write it as locate MAP TYPE NAME VALUE, with a name and a value for each part of the id.';
  need(given, FEATURE, hint);
  if (itemsOf(request.featureId).length % 2 === 1) {
    throw new ValueError('expected pairs of a name and a value, got an odd number of words', { hint }).within(
      'featureId',
    );
  }
  return { requests: [request, ...itemsOf(requests)] };
}

/** For a function that is a POST. Throws ValueError. */
export function bodyOf({ name }: RpcFunction, given: Fields): Value {
  if (name === 'tiles') return tilesBody(given);
  if (name === 'locate') return locateBody(given);
  return name === 'configure' ? (given.model as Value) : given;
}
