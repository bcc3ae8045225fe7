import { ValueError } from '../model/errors.ts';
import type { Option } from '../model/options.ts';
import { parseDuration } from '../text/duration.ts';
import { closest } from '../text/suggest.ts';
import { listOf } from '../text/wording.ts';
import { describeInput } from '../values/input.ts';
import { parseBool, parseInteger } from '../values/scalars.ts';

export type SettingValue = string | number | boolean;

/** Completes "expected …". */
export function expectation({ kind, choices, min, max }: Option): string {
  if (choices) return listOf(choices, 'or', Infinity);
  const range = min === undefined ? '' : max === undefined ? ` of at least ${min}` : ` from ${min} to ${max}`;
  const byKind = {
    flag: 'true or false',
    text: 'text',
    integer: `an integer${range}`,
    number: `a number${range}`,
    duration: 'a time such as 500ms or 2s',
    path: 'a path',
    location: 'a path or URL',
  };
  return byKind[kind];
}

function parse({ kind, choices, min = -Infinity, max = Infinity }: Option, text: string): SettingValue | undefined {
  if (choices) return choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
  if (kind === 'flag') return parseBool(text);
  if (kind === 'duration') return parseDuration(text);
  if (kind !== 'integer' && kind !== 'number') return text !== '' || kind === 'text' ? text : undefined;
  const number = kind === 'integer' ? Number(parseInteger(text)) : text.trim() === '' ? Number.NaN : Number(text);
  return Number.isFinite(number) && number >= min && number <= max ? number : undefined;
}

/** Reads the text of a flag, a variable or a config's key. Throws a ValueError. */
export function parseOptionValue(option: Option, text: string): SettingValue {
  const value = parse(option, text);
  if (value !== undefined) return value;
  const nearest = closest(text, option.choices ?? []);
  throw new ValueError(`expected ${expectation(option)}, got ${describeInput(text)}`, {
    hint: nearest && `Did you mean ${nearest}?`,
  });
}
