import type { Span } from '../model/span.ts';
import { toSpacedHex } from '../text/hex.ts';
import { type Row, rowsOf } from './annotated-rows.ts';
import type { FieldFilter } from './field-filter.ts';
import type { Style } from './style.ts';
import { cutTo, padEnd, widthOf } from './width.ts';

export interface View extends FieldFilter {
  readonly style: Style;
  /** In columns. Nothing of a usual size is folded if it is Infinity. */
  readonly width: number;
  /** Long values are shown whole, not folded. */
  readonly full?: boolean | undefined;
}

export interface FieldTable {
  /** Each ends in a newline. */
  readonly lines: string;
  /** Where the values start, for a heading to line up with. */
  readonly valueColumn?: number;
}

/** The widths of the columns, without the space between them. */
interface Columns {
  readonly digits: number;
  readonly hasBits: boolean;
  readonly bytes: number;
  readonly name: number;
  readonly value: number;
  readonly valueColumn: number;
}

const FOLDED_LINES = 4;
/** The long values of a larger message are folded in a pipe too: they would make millions of lines. */
const MOST_UNFOLDED_BYTES = 1024 * 1024;
const BYTES_WIDTH = { least: 11, most: 47 };
const LEAST_NAME_WIDTH = 12;
const LEAST_VALUE_WIDTH = 12;

const isBitField = ({ start, end }: Row): boolean => start % 8 !== 0 || end % 8 !== 0;
const cellWidth = (row: Row): number => (isBitField(row) ? 9 : 3);
const byteCount = ({ role, start, end }: Row): number =>
  role === 'heading' || end <= start ? 0 : Math.ceil(end / 8) - Math.floor(start / 8);

function columnsOf(rows: readonly Row[], size: number, width: number): Columns {
  const widest = (measure: (row: Row) => number, least: number): number =>
    rows.reduce((most, row) => Math.max(most, measure(row)), least);
  const digits = Math.max(4, size.toString(16).length);
  const hasBits = rows.some(isBitField);
  const room = width - digits - (hasBits ? 2 : 0) - 9;
  // Lines of 4, 8 or 16 bytes are easy to count along; 26 columns hold three bytes as bits.
  const mostBytes = room >= 120 ? BYTES_WIDTH.most : room < 60 ? BYTES_WIDTH.least : hasBits ? 26 : 23;
  const bytes = Math.min(
    mostBytes,
    widest((row) => byteCount(row) * cellWidth(row) - 1, BYTES_WIDTH.least),
  );
  const mostName = Math.max(LEAST_NAME_WIDTH, Math.floor((room - bytes) / 2));
  const name = Math.min(
    mostName,
    widest((row) => 2 * row.depth + widthOf(row.name), LEAST_NAME_WIDTH),
  );
  const value = Math.max(LEAST_VALUE_WIDTH, room - bytes - name);
  return { digits, hasBits, bytes, name, value, valueColumn: digits + (hasBits ? 2 : 0) + 9 + bytes + name };
}

/** `0003`, or `0003.5` for the sixth bit of that byte. */
function position(bit: number, { digits, hasBits }: Columns): string {
  const byte = Math.floor(bit / 8).toString(16);
  return byte.padStart(digits, '0') + (hasBits ? `.${bit % 8}` : '');
}

/** `...101..`: the row's own bits, each in its place in the byte. */
function bitPicture(bytes: Uint8Array, first: number, { start, end, isLowFirst }: Row): string {
  const cells = Array.from(bytes, (byte, index) => {
    const isOwn = (bit: number): boolean => (first + index) * 8 + bit >= start && (first + index) * 8 + bit < end;
    return Array.from({ length: 8 }, (_, bit) =>
      isOwn(isLowFirst ? 7 - bit : bit) ? (byte >> (7 - bit)) & 1 : '.',
    ).join('');
  });
  return cells.join(' ');
}

/** Breaks text into at most `most` lines, of which the last is cut. */
function wrap(text: string, width: number, most: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const character of text) {
    const columns = widthOf(character);
    if (used + columns > width) {
      if (lines.length === most - 1) return [...lines, cutTo(line + character, width)];
      lines.push(line);
      [line, used] = ['', 0];
    }
    line += character;
    used += columns;
  }
  lines.push(line);
  return lines;
}

function formatRow(row: Row, bytes: Uint8Array, columns: Columns, view: View, paint: (text: string) => string): string {
  const most = view.full || (view.width === Infinity && bytes.length <= MOST_UNFOLDED_BYTES) ? Infinity : FOLDED_LINES;
  const first = Math.floor(row.start / 8);
  const own = bytes.subarray(first, first + byteCount(row));
  const perLine = Math.floor((columns.bytes + 1) / cellWidth(row));
  const byteLines = Math.ceil(own.length / perLine);
  const values = wrap(row.text, columns.value, most);
  const indent = ' '.repeat(Math.min(2 * row.depth, columns.name - LEAST_NAME_WIDTH / 2));
  const names = wrap(row.name, columns.name - indent.length, most);
  const cell = (text: string, width: number): string => (text && paint(text)) + padEnd(text, width).slice(text.length);
  let lines = '';
  for (let line = 0; line < Math.max(names.length, values.length, Math.min(byteLines, most)); line++) {
    const at = line * perLine;
    const part = own.subarray(at, at + perLine);
    const rest = line === most - 1 && byteLines > most ? `… +${own.length - at}` : '';
    const shown = rest || (isBitField(row) ? bitPicture(part, first + at, row) : toSpacedHex(part));
    const where = position(line === 0 ? row.start : (first + at) * 8, columns);
    const offset = line === 0 || part.length > 0 ? view.style.dim(where) : ' '.repeat(where.length);
    const name = indent + cell(names[line] ?? '', columns.name - indent.length);
    const text = values[line] ?? '';
    const value = text && row.role === 'heading' ? view.style.dim(text) : text;
    lines += `${`  ${offset}  ${cell(shown, columns.bytes)}   ${name}  ${value}`.trimEnd()}\n`;
  }
  return lines;
}

/** Each field beside its bytes. Bytes that no span claims are shown under `gapName`. */
export function formatFields(bytes: Uint8Array, spans: readonly Span[], view: View, gapName = 'other'): FieldTable {
  const { style } = view;
  const rows = rowsOf(spans, bytes.length * 8, view, gapName);
  const columns = columnsOf(rows, bytes.length, view.width);
  let colours = 0;
  let lines = '';
  for (const row of rows) {
    const colour = row.role === 'value' ? colours++ : undefined;
    const paint = (text: string): string => {
      if (colour !== undefined) return style.field(colour, text);
      return row.role === 'heading' ? style.bold(text) : style.dim(text);
    };
    lines += formatRow(row, bytes, columns, view, paint);
  }
  return { lines, valueColumn: columns.valueColumn };
}
