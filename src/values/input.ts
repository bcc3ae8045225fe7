import { isFields } from '../model/value.ts';
import { quote } from '../text/escape.ts';
import { count } from '../text/wording.ts';

/**
 * A word of JSON or YAML that had no quotes. It stays text until it meets its type,
 * so `007` can still be a string and 18446744073709551615 an exact integer.
 */
export class Bare {
  readonly text: string;
  /** A leading zero makes it octal, as in the YAML 1.1 of lrpcc's struct arguments. */
  readonly octal: boolean;

  constructor(text: string, octal = false) {
    this.text = text;
    this.octal = octal;
  }
}

/** The text of a scalar input; undefined for null, lists, mappings and bytes. */
export function textOf(input: unknown): string | undefined {
  if (input instanceof Bare) return input.text;
  if (typeof input === 'string') return input;
  if (Object.is(input, -0)) return '-0';
  return typeof input === 'number' || typeof input === 'bigint' || typeof input === 'boolean'
    ? String(input)
    : undefined;
}

/** The pairs of a mapping, whether it is a Map or an object. */
export function pairsOf(input: unknown): [unknown, unknown][] | undefined {
  if (input instanceof Map) return [...input];
  return isFields(input) ? Object.entries(input) : undefined;
}

/** Completes "got …". */
export function describeInput(input: unknown): string {
  const text = textOf(input);
  if (text !== undefined) return /^[-+]?[\d.]{1,40}$/.test(text) ? text : quote(text);
  if (input === null || input === undefined) return 'nothing';
  if (Array.isArray(input)) return `a list of ${input.length}`;
  if (input instanceof Uint8Array) return count(input.length, 'byte');
  return pairsOf(input) ? 'a mapping' : `a JavaScript ${typeof input}`;
}
