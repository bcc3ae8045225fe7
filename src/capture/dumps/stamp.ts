/** The time at the start of a log line. */
interface Stamp {
  /** In seconds, as a chunk has it. */
  readonly time: number | undefined;
  readonly rest: string;
}

const DATE = String.raw`(?:(?<year>\d{4})[-/.](?<month>\d\d)[-/.](?<day>\d\d)|\d\d?[-/.]\d\d?(?:[-/.]\d{2,4})?|(?:[A-Z][a-z]{2} +){1,2}\d\d?(?: \d{4})?)`;
const CLOCK = String.raw`(?<hours>\d\d?):(?<minutes>[0-5]\d):(?<seconds>[0-6]\d)(?:[.,](?<fraction>\d+(?:,\d{3})?)|:(?<millis>\d{3}))?`;
const ZONE = String.raw`(?<zone>Z|[-+]\d\d:?\d\d)?`;
const LEVEL = String.raw`(?:\[?[A-Z]{4,7}\]? +)?`;
const END = String.raw`(?: *[\])]:?|:?(?=\s|$))(?: +->)?\s*`;
const WALL_TIME = new RegExp(String.raw`^\s*${LEVEL}[[(]?(?:${DATE}[ T_-]+)?${CLOCK}${ZONE}${END}`);
const UPTIME = new RegExp(String.raw`^\s*(?:<\d>)?[[(]? *(\d+\.\d{3,9})s?${END}`);
const ESP_IDF_UPTIME = /^[EWIDV] \((\d+)\) /;
const LONE_DATE = /^\s*(?:19|20)\d\d([-/.])[01]\d\1[0-3]\d(?:\s+|$)/;
/** `12:34:56` by itself, or before more of its kind, is three bytes. */
const COLON_HEX = /^\s*\d\d:\d\d:\d\d(?:\s+[0-9a-f]{2}:[0-9a-f]{2}|\s*$)/i;

function wallTime(parts: Record<string, string | undefined>): number | undefined {
  const { year, month, day, hours = '', minutes, seconds, fraction, millis, zone = '' } = parts;
  const rest = Number(`0.${(fraction ?? millis ?? '0').replace(',', '')}`);
  if (year === undefined) return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds) + rest;
  const offset = zone.replace(/^(.\d\d)(\d\d)$/, '$1:$2');
  const whole = Date.parse(`${year}-${month}-${day}T${hours.padStart(2, '0')}:${minutes}:${seconds}${offset}`);
  return Number.isNaN(whole) ? undefined : whole / 1000 + rest;
}

/** Takes the time off a line. A date without a zone is in local time. */
export function readStamp(line: string): Stamp {
  const wall = COLON_HEX.test(line) ? null : WALL_TIME.exec(line);
  if (wall?.groups) return { time: wallTime(wall.groups), rest: line.slice(wall[0].length) };
  const uptime = UPTIME.exec(line);
  if (uptime) return { time: Number(uptime[1]), rest: line.slice(uptime[0].length) };
  const ticks = ESP_IDF_UPTIME.exec(line);
  if (ticks) return { time: Number(ticks[1]) / 1000, rest: line.slice(ticks[0].length) };
  return { time: undefined, rest: line.replace(LONE_DATE, '') };
}
