import type { Type } from '../model/type.ts';
import { formatPath, type PathStep, type Value } from '../model/value.ts';
import { escapeText } from '../text/escape.ts';
import { formatJson } from '../values/format-json.ts';
import { valueAt } from '../values/path.ts';

/** Larger fixed arrays stay in one cell. */
const MOST_COLUMNS_OF_ARRAY = 64;
const DEEPEST_COLUMN = 4;

interface Column {
  readonly path: readonly PathStep[];
  readonly type: Type;
}

function columnsOf(type: Type, path: readonly PathStep[]): Column[] {
  const inner = type.kind === 'optional' && type.item.kind !== 'optional' ? type.item : type;
  if (path.length >= DEEPEST_COLUMN) return [{ path, type }];
  if (inner.kind === 'struct') return inner.fields.flatMap((field) => columnsOf(field.type, [...path, field.name]));
  if (inner.kind !== 'array' || !inner.length || inner.length > MOST_COLUMNS_OF_ARRAY || path.length > 1)
    return [{ path, type }];
  return Array.from({ length: inner.length }, (_, index) => columnsOf(inner.item, [...path, index])).flat();
}

/** A spreadsheet runs text that starts with one of these as a formula; an apostrophe in front keeps it text. */
function textCell(text: string): string {
  const safe = text.replace(/[^\n\t]+/g, escapeText).replace(/^(?=\s*[=+\-@]|\t)/, "'");
  return /[",;\n\t]|^ | $/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function cell(type: Type, value: Value | undefined): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'string') return textCell(value);
  const json = formatJson(type, value);
  return typeof value !== 'object' || value instanceof Uint8Array ? json.replaceAll('"', '') : textCell(json);
}

/** A column for each leaf of a type. Lists of any length, maps and unions are JSON in one cell. */
export function csvTable(type: Type): { readonly head: string[]; row(value: Value): string[] } {
  const columns = columnsOf(type, []);
  return {
    head: columns.map(({ path }) => textCell(formatPath(path) || 'value')),
    row: (value: Value): string[] => columns.map((column) => cell(column.type, valueAt(value, column.path))),
  };
}
