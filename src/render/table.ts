import * as cliTable from 'cli-table3';
import type { Style } from './style.ts';
import { padEnd, widest } from './width.ts';

export type Rows = readonly (readonly string[])[];

/** cli-table3 takes quadratic time: over a second for 5,000 rows. */
const MOST_BOXED_ROWS = 200;

function columnWidths(rows: Rows): number[] {
  return (rows[0] ?? []).map((_, column) => widest(rows.map((row) => row[column] ?? '')));
}

/** Aligned columns with nothing between them but spaces. */
function formatColumns(rows: Rows): string[] {
  const widths = columnWidths(rows);
  const pad = (cell: string, column: number): string => padEnd(cell, widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** Lines of a table, boxed where that fits. Cells must be escaped already, and none is ever cut. */
export function formatTable(head: readonly string[], rows: Rows, style: Style, width: number): string[] {
  const boldHead = head.map((title) => style.bold(title));
  const boxedWidth = columnWidths([head, ...rows]).reduce((sum, column) => sum + column + 3, 1);
  if (rows.length > MOST_BOXED_ROWS || boxedWidth > width) return formatColumns([boldHead, ...rows]);
  const table = new cliTable.default({ head: boldHead, style: { head: [], border: [], compact: true } });
  table.push(...rows.map((row) => [...row]));
  return table.toString().split('\n');
}
