import type { Limits } from '../../model/limits.ts';
import type { Location } from '../../model/source.ts';
import type { Type } from '../../model/type.ts';
import type { PathStep, Value } from '../../model/value.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { YamlNode } from '../../syntax/yaml.ts';
import { formatJson } from '../format-json.ts';

/** One way in which a value is not what was asked for. The texts complete "expected …, got …". */
export interface Mismatch {
  readonly path: readonly PathStep[];
  readonly expected: string;
  readonly actual: string;
  readonly location: Location;
}

/** Tests a value, or the lack of one. */
export type Pattern = (value: Value | undefined) => Mismatch[];

export interface PatternContext {
  readonly diagnostics: Diagnostics;
  readonly limits: Limits;
  /** A node as input for `checkValue`; undefined if that is not known yet. `quoting` is for text that gets put in. */
  input(node: YamlNode, type: Type, quoting?: (text: string) => string): unknown;
}

const LONGEST_VALUE = 400;

export const ANYTHING: Pattern = (): Mismatch[] => [];

export function show(type: Type, value: Value | undefined): string {
  const text = value === undefined ? 'nothing' : formatJson(type, value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/** The pattern of one test on a whole value. */
export function requiring(node: YamlNode, type: Type, expected: string, fits: (value: Value) => boolean): Pattern {
  return (value) =>
    value !== undefined && fits(value)
      ? []
      : [{ path: [], expected, actual: show(type, value), location: node.location }];
}

export function allOf(patterns: readonly Pattern[]): Pattern {
  return (value) => patterns.flatMap((pattern) => pattern(value));
}

export function under(step: PathStep, mismatches: readonly Mismatch[]): Mismatch[] {
  return mismatches.map((mismatch) => ({ ...mismatch, path: [step, ...mismatch.path] }));
}
