// Whole milliseconds in the years 0 to 9999, which is nearly every date, to text and back without a Date.

const DAY = 86_400_000;
/** The calendar repeats every 400 years. Counted from 1 March of the year 0, leap days come last. */
const DAYS_IN_ERA = 146_097;
const DAYS_BEFORE_1970 = 719_468;
const [FIRST, LAST] = [-62_167_219_200_000, 253_402_300_799_999];
const LENGTH = '2024-02-29T12:34:56.789Z'.length;
const [ZERO, DASH, COLON, DOT, T, Z] = [0x30, 0x2d, 0x3a, 0x2e, 0x54, 0x5a];

const over = (whole: number, divisor: number): number => (whole / divisor) | 0;
const digit = (number: number, weight: number): number => ZERO + (over(number, weight) % 10);
const daysBeforeYear = (year: number): number => 365 * year + over(year, 4) - over(year, 100);
const daysBeforeMonth = (sinceMarch: number): number => over(153 * sinceMarch + 2, 5);

/** As `toISOString`; undefined for a year that has not four digits. */
export function formatMilliseconds(milliseconds: number): string | undefined {
  if (milliseconds < FIRST || milliseconds > LAST) return undefined;
  const days = Math.floor(milliseconds / DAY);
  const time = (milliseconds - days * DAY) | 0;
  const era = Math.floor((days + DAYS_BEFORE_1970) / DAYS_IN_ERA);
  const ofEra = (days + DAYS_BEFORE_1970 - era * DAYS_IN_ERA) | 0;
  const years = over(ofEra - over(ofEra, 1460) + over(ofEra, 36_524) - over(ofEra, DAYS_IN_ERA - 1), 365);
  const ofYear = ofEra - daysBeforeYear(years);
  const sinceMarch = over(5 * ofYear + 2, 153);
  const day = ofYear - daysBeforeMonth(sinceMarch) + 1;
  const month = ((sinceMarch + 2) % 12) + 1;
  const year = (era * 400 + years + (month <= 2 ? 1 : 0)) | 0;
  const hour = over(time, 3_600_000);
  const minute = over(time, 60_000) % 60;
  const rest = time % 60_000;
  // biome-ignore format: a line for each part of the text
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH,
    digit(day, 10), digit(day, 1), T,
    digit(hour, 10), digit(hour, 1), COLON,
    digit(minute, 10), digit(minute, 1), COLON,
    digit(rest, 10_000), digit(rest, 1000), DOT,
    digit(rest, 100), digit(rest, 10), digit(rest, 1), Z,
  );
}

function pair(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
}

/** Of a checked date; undefined unless it has the form that `formatMilliseconds` gives. */
export function parseMilliseconds(text: string): number | undefined {
  if (text.length !== LENGTH) return undefined;
  const month = pair(text, 5);
  const year = pair(text, 0) * 100 + pair(text, 2) - (month <= 2 ? 1 : 0);
  const era = Math.floor(year / 400);
  const ofEra = daysBeforeYear(year - era * 400) + daysBeforeMonth((month + 9) % 12) + pair(text, 8) - 1;
  const seconds = (pair(text, 11) * 60 + pair(text, 14)) * 60 + pair(text, 17);
  const fraction = pair(text, 20) * 10 + text.charCodeAt(22) - ZERO;
  return (era * DAYS_IN_ERA + ofEra - DAYS_BEFORE_1970) * DAY + seconds * 1000 + fraction;
}
