import { ValueError } from '../../model/errors.ts';
import { formatInstant, parseInstant } from '../../values/instant.ts';

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)$/;
/** What a JavaScript date can hold. */
const MOST_SECONDS = 8.64e12;
/** Below this, a double tells microseconds apart. */
const FINE_SECONDS = 2 ** 33;

export function dateFromText(text: string): string | undefined {
  const instant = RFC_3339.test(text) ? parseInstant(text.replace(/(\.\d{9})\d+/, '$1')) : undefined;
  return instant === undefined ? undefined : formatInstant(instant);
}

export function dateToText(date: string): string {
  if (!RFC_3339.test(date)) throw new ValueError(`expected a year from 0 to 9999, got ${date}`);
  return date.replace(/\.?0*Z$/, 'Z');
}

/** Rounds to microseconds: the digits beyond are the double's, not the time's. */
export function dateFromSeconds(seconds: number): string | undefined {
  const size = Math.abs(seconds);
  if (size >= MOST_SECONDS) return undefined;
  const [whole, fraction = ''] = (size < FINE_SECONDS ? size.toFixed(6) : String(size)).split('.');
  return formatInstant(BigInt(`${seconds < 0 ? '-' : ''}${whole}${fraction.padEnd(9, '0')}`));
}

export function dateToSeconds(date: string): number {
  return Number(`${parseInstant(date)}e-9`);
}
