import * as cliTable from 'cli-table3';
import type { Style } from './style.ts';
import { padEnd, widest, wrapWords } from './width.ts';

export type Rows = readonly (readonly string[])[];

/** cli-table3 takes quadratic time: over a second for 5,000 rows. */
const MOST_BOXED_ROWS = 200;

const longestWord = (cell: string): string => cell.split(' ').reduce((a, b) => (b.length > a.length ? b : a));

function columnWidths(rows: Rows): number[] {
  return (rows[0] ?? []).map((_, column) => widest(rows.map((row) => row[column] ?? '')));
}

/** Aligned columns with nothing between them but spaces. */
function formatColumns(rows: Rows): string[] {
  const widths = columnWidths(rows);
  const pad = (cell: string, column: number): string => padEnd(cell, widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

const boxedWidthOf = (widths: readonly number[]): number => widths.reduce((sum, column) => sum + column + 3, 1);

/** Spreads the cells of the widest columns over further rows, so that a table of prose fits the width. */
export function foldRows(head: readonly string[], rows: Rows, width: number): Rows {
  const widths = columnWidths([head, ...rows]);
  if (boxedWidthOf(widths) <= width) return rows;
  const least = columnWidths([head, ...rows.map((row) => row.map(longestWord))]);
  while (boxedWidthOf(widths) > width) {
    const spare = widths.map((used, column) => (used > (least[column] as number) ? used : 0));
    const column = spare.indexOf(Math.max(...spare));
    if (spare[column] === 0) break;
    widths[column] = (widths[column] as number) - 1;
  }
  return rows.flatMap((row) => {
    const cells = row.map((cell, column) => wrapWords(cell, widths[column] as number));
    const height = Math.max(...cells.map(({ length }) => length));
    return Array.from({ length: height }, (_, line) => cells.map((lines) => lines[line] ?? ''));
  });
}

/** Lines of a table, boxed where that fits. Cells must be escaped already, and none is ever cut. */
export function formatTable(head: readonly string[], rows: Rows, style: Style, width: number): string[] {
  const boldHead = head.map((title) => style.bold(title));
  const boxedWidth = boxedWidthOf(columnWidths([head, ...rows]));
  if (rows.length > MOST_BOXED_ROWS || boxedWidth > width) return formatColumns([boldHead, ...rows]);
  const table = new cliTable.default({ head: boldHead, style: { head: [], border: [], compact: true } });
  table.push(...rows.map((row) => [...row]));
  return table.toString().split('\n');
}
