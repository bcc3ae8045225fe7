// Whole milliseconds in the years 0 to 9999, which is nearly every date, to text and back without a Date.

const DAY = 86_400_000;
/** The calendar repeats every 400 years. Counted from 1 March of the year 0, leap days come last. */
const DAYS_IN_ERA = 146_097;
const DAYS_BEFORE_1970 = 719_468;
const FIRST = Date.parse('0000-01-01T00:00:00.000Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');
const ZERO = 0x30;
const codes = Array.from(Buffer.from('0000-00-00T00:00:00.000Z'));

const over = (whole: number, divisor: number): number => (whole / divisor) | 0;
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
  const seconds = over(time, 1000);
  const fraction = time - seconds * 1000;
  setPair(0, over(year, 100));
  setPair(2, year % 100);
  setPair(5, month);
  setPair(8, day);
  setPair(11, over(seconds, 3600));
  setPair(14, over(seconds, 60) % 60);
  setPair(17, seconds % 60);
  setPair(20, over(fraction, 10));
  codes[22] = ZERO + (fraction % 10);
  return String.fromCharCode(...codes);
}

function setPair(at: number, number: number): void {
  codes[at] = ZERO + over(number, 10);
  codes[at + 1] = ZERO + (number % 10);
}

function pair(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
}

/** Of a checked date; undefined unless it has the form that `formatMilliseconds` gives. */
export function parseMilliseconds(text: string): number | undefined {
  if (text.length !== codes.length) return undefined;
  const month = pair(text, 5);
  const year = pair(text, 0) * 100 + pair(text, 2) - (month <= 2 ? 1 : 0);
  const era = Math.floor(year / 400);
  const ofEra = daysBeforeYear(year - era * 400) + daysBeforeMonth((month + 9) % 12) + pair(text, 8) - 1;
  const seconds = (pair(text, 11) * 60 + pair(text, 14)) * 60 + pair(text, 17);
  const fraction = pair(text, 20) * 10 + text.charCodeAt(22) - ZERO;
  return (era * DAYS_IN_ERA + ofEra - DAYS_BEFORE_1970) * DAY + seconds * 1000 + fraction;
}
