import { ValueError } from '../../model/errors.ts';

/** mapget's own ids, and NDS packed tile ids, which replaced them with protocol 2.0. */
export const SCHEMES = ['classic', 'packed'] as const;
export const HIGHEST_LEVEL = 15;

export type Scheme = (typeof SCHEMES)[number];

export function schemeOfProtocol(major: number): Scheme {
  return major < 2 ? 'classic' : 'packed';
}

function checkDegrees(name: string, degrees: number, most: number): void {
  if (Math.abs(degrees) <= most) return;
  throw new ValueError(`expected degrees from -${most} to ${most}, got ${degrees}`).within(name);
}

/** Puts the bits of a 16-bit number in the even places. */
function spread(number: number): number {
  let bits = 0;
  for (let place = 0; place < 16; place++) bits |= ((number >> place) & 1) << (2 * place);
  return bits;
}

export function tileIdAt(lon: number, lat: number, level: number, scheme: Scheme): number {
  checkDegrees('lon', lon, 180);
  checkDegrees('lat', lat, 90);
  const rows = 2 ** level;
  const side = 180 / rows;
  if (scheme === 'classic') {
    const x = Math.floor((lon + 180) / side) % (2 * rows);
    const y = Math.min(Math.floor((90 - lat) / side), rows - 1);
    return x * 2 ** 32 + y * 2 ** 16 + level;
  }
  // The north pole belongs to the row below it, and must not wrap around to the south.
  const y = Math.min(Math.floor(lat / side), Math.ceil(rows / 2) - 1) & (rows - 1);
  const x = Math.floor(lon / side) & (2 * rows - 1);
  return spread(x) | (spread(y) << 1) | (1 << (16 + level));
}
