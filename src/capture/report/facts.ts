import type { Frame } from '../../conversation/finding.ts';

const SECONDS_A_DAY = 86_400;
/** A time beyond this, in 1973, is a date. */
const EARLIEST_DATE = 1e8;

/** In seconds, from a request's first byte to that of something the device sent for it. */
export function latencyOf({ place, request, message }: Frame): number | undefined {
  if (place.time === undefined || request?.time === undefined || message.from !== 'device') return undefined;
  const seconds = place.time - request.time;
  // A log that has no dates starts again from zero at midnight.
  const passedMidnight = seconds < -SECONDS_A_DAY / 2 && request.time < SECONDS_A_DAY;
  return Math.round((passedMidnight ? seconds + SECONDS_A_DAY : seconds) * 1e6) / 1e6;
}

/** `14:03:07.120450`, in the local zone if the source has dates. */
export function formatTime(seconds: number): string {
  const micros = Math.round(Math.abs(seconds) * 1e6);
  const date = new Date(Math.floor(micros / 1000));
  if (Number.isNaN(date.getTime())) return String(seconds);
  const isDate = seconds > EARLIEST_DATE;
  const hours = isDate ? date.getHours() : Math.floor(micros / 3.6e9);
  const clock = [hours, isDate ? date.getMinutes() : date.getUTCMinutes(), date.getUTCSeconds()];
  const fraction = String(micros % 1e6).padStart(6, '0');
  return `${seconds < 0 ? '-' : ''}${clock.map((part) => String(part).padStart(2, '0')).join(':')}.${fraction}`;
}
