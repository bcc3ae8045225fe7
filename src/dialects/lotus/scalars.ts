/** A date or a time, in the form that PyYAML writes it back. */
export interface Timestamp {
  readonly timestamp: string;
}

/** What PyYAML makes of a scalar. Integers are bigints and floats are numbers, since the hash tells 2 from 2.0. */
export type Scalar = null | boolean | bigint | number | string | Timestamp;

/** Python converts no longer integers either; the time it takes grows with the square. */
const LONGEST_NUMBER = 4300;
const spelled = (words: string, value: Scalar): [string, Scalar][] => words.split('|').map((word) => [word, value]);
const WORDS = new Map([
  ...spelled('|~|null|Null|NULL', null),
  ...spelled('yes|Yes|YES|true|True|TRUE|on|On|ON', true),
  ...spelled('no|No|NO|false|False|FALSE|off|Off|OFF', false),
]);
const INTEGER = /^[-+]?(0b[01_]+|0[0-7_]*|[1-9][\d_]*(:[0-5]?\d)*|0x[\da-fA-F_]+)$/;
const FLOAT = /^(([-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][-+]\d+)?|[-+]?\d[\d_]*(:[0-5]?\d)+\.[\d_]*)$/;
const NOT_FINITE = /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?):(\d\d:\d\d)(?:\.(\d*))?(?:[ \t]*(Z|[-+])(?:(?<!Z)(\d\d?)(?::(\d\d))?|(?<=Z)))?$/;

/** Reads an unquoted scalar by the rules of YAML 1.1, as PyYAML has them. */
export function resolvePlain(text: string): Scalar {
  const word = WORDS.get(text);
  if (word !== undefined) return word;
  if (!'-+.0123456789'.includes(text.charAt(0)) || text.length > LONGEST_NUMBER) return text;
  if (INTEGER.test(text)) return parseInteger(text);
  if (FLOAT.test(text) || NOT_FINITE.test(text)) return parseFloating(text);
  return parseTimestamp(text) ?? text;
}

/** Reads a scalar that has a tag such as `!!str`. Undefined if the two do not fit. */
export function resolveTagged(tag: string, text: string): Scalar | undefined {
  if (tag === 'str') return text;
  if (tag === 'null') return null;
  if (tag === 'timestamp') return parseTimestamp(text);
  const value = resolvePlain(text);
  if (tag === 'bool' && typeof value === 'boolean') return value;
  if (tag === 'int' && typeof value === 'bigint') return value;
  const isFloat = tag === 'float' && (typeof value === 'number' || !Number.isNaN(parseFloating(text)));
  return isFloat ? parseFloating(text) : undefined;
}

function digitsOf(text: string): string {
  return text.replace(/^[-+]|_/g, '');
}

function parseInteger(text: string): bigint {
  const digits = digitsOf(text).replace(/^0(?=\d)/, '0o');
  const parts = digits.replace(/^0[bx]$/, '0').split(':');
  const size = parts.reduce((total, part) => total * 60n + BigInt(part), 0n);
  return text.startsWith('-') ? -size : size;
}

function parseFloating(text: string): number {
  const parts = digitsOf(text)
    .replace(/^\.inf$/i, 'Infinity')
    .split(':');
  const size = parts.reverse().reduce((total, part, place) => total + Number(part) * 60 ** place, 0);
  return text.startsWith('-') ? -size : size;
}

function parseTimestamp(text: string): Timestamp | undefined {
  if (DATE.test(text)) return { timestamp: text };
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, rest, fraction = '', sign, zoneHour, zoneMinute] = match;
  const two = (digits = ''): string => digits.padStart(2, '0');
  const micro = fraction.slice(0, 6).padEnd(6, '0');
  const offset = `${two(zoneHour)}:${two(zoneMinute)}`;
  const zone = sign === undefined ? '' : `${offset === '00:00' ? '+' : sign}${offset}`;
  return {
    timestamp: `${year}-${two(month)}-${two(day)} ${two(hour)}:${rest}${Number(micro) ? `.${micro}` : ''}${zone}`,
  };
}

/** A scalar other than a string, as PyYAML writes it. */
export function formatScalar(value: Exclude<Scalar, string>): string {
  if (typeof value === 'number') return formatFloat(value);
  return typeof value === 'object' && value !== null ? value.timestamp : String(value);
}

function formatFloat(value: number): string {
  if (Number.isNaN(value)) return '.nan';
  if (value < 0 || Object.is(value, -0)) return `-${formatFloat(-value)}`;
  if (value === Infinity) return '.inf';
  const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  if (value === 0 || (value >= 1e-4 && value < 1e16)) return withPoint(String(value));
  const [mantissa = '', exponent = ''] = value.toExponential().split('e');
  return `${withPoint(mantissa)}e${exponent.charAt(0)}${exponent.slice(1).padStart(2, '0')}`;
}
