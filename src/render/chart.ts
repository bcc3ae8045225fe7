import type { Style } from './style.ts';
import { cutTo } from './width.ts';

const BRAILLE = 0x2800;
/** The bit of each dot in a braille cell, by row and column. */
const DOTS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
] as const;
const LABEL_WIDTH = 10;

const label = (value: number): string => String(Number(value.toPrecision(5)));

/** How many values a chart of this width shows. */
export function chartCapacity(width: number): number {
  return Math.max(1, width - LABEL_WIDTH - 3) * 2;
}

/** The lines of a line chart, `height` + 1 of them. Values that are not finite leave a gap. */
export function formatChart(
  title: string,
  values: readonly number[],
  width: number,
  height: number,
  style: Style,
): string[] {
  const shown = values.slice(-chartCapacity(width));
  const finite = shown.filter(Number.isFinite);
  const [low, high] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 0];
  const lastDot = height * 4 - 1;
  const dotOf = (value: number): number =>
    Math.round(lastDot * (high === low ? 0.5 : (high / 2 - value / 2) / (high / 2 - low / 2)));
  const cells = Array.from({ length: height }, () => new Array<number>(Math.ceil(shown.length / 2)).fill(0));
  for (const [x, value] of shown.entries()) {
    if (!Number.isFinite(value)) continue;
    const ends = [value, Number.isFinite(shown[x - 1]) ? (shown[x - 1] as number) : value].map(dotOf);
    for (let y = Math.min(...ends); y <= Math.max(...ends); y++) {
      const row = cells[y >> 2] as number[];
      row[x >> 1] = (row[x >> 1] as number) | (DOTS[y % 4]?.[x % 2] as number);
    }
  }
  const rows = cells.map((row, index) => {
    const mark = index === 0 ? label(high) : index === height - 1 ? label(low) : '';
    const line = row.map((bits) => (bits ? String.fromCharCode(BRAILLE + bits) : ' ')).join('');
    return `${style.dim(`${cutTo(mark, LABEL_WIDTH).padStart(LABEL_WIDTH)} ${mark ? '┤' : '│'}`)}${style.name(line.trimEnd())}`;
  });
  return [style.bold(cutTo(`${title}: ${shown.at(-1) ?? ''}`, width - 1)), ...rows];
}
