import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COLOURED } from '../src/render/colour.ts';
import { cli } from './support/in-process.ts';
import { ROOT } from './support/rpcc.ts';

const COMMAND = '--demo decode 03 01 00 01 0b 01 00 01 00 00 40 42 25 00 00 00';
const COLOURS = { 31: '#f47067', 32: '#57ab5a', 33: '#daaa3f', 35: '#dcbdfb', 36: '#39c5cf', 94: '#6cb6ff' };
const [CELL_WIDTH, LINE_HEIGHT, MARGIN] = [8.4, 20, 16];

/** Each word is placed by its column, so the picture lines up in any font. */
function svgLine(line, row) {
  let [column, fill, weight] = [0, '', ''];
  const words = [...line.matchAll(/\x1b\[(\d+)m| +|[^\x1b ]+/g)].map(([text, code]) => {
    if (code === undefined) {
      const x = (MARGIN + column * CELL_WIDTH).toFixed(1);
      column += text.length;
      return (
        text.trim() &&
        `<tspan x="${x}"${fill}${weight}>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</tspan>`
      );
    }
    if (['1', '2', '22'].includes(code)) weight = { 1: ' font-weight="bold"', 2: ' fill-opacity=".6"', 22: '' }[code];
    else fill = COLOURS[code] ? ` fill="${COLOURS[code]}"` : '';
    return '';
  });
  return `<text y="${MARGIN + (row + 0.7) * LINE_HEIGHT}">${words.join('')}</text>`;
}

test("the README's picture is the real annotated view", async () => {
  const { stdout } = await cli(COMMAND, { style: COLOURED, width: 80 });
  const lines = `$ rpcc ${COMMAND}\n${stdout}`.trimEnd().split('\n');
  const size = `width="${80 * CELL_WIDTH}" height="${lines.length * LINE_HEIGHT + 2 * MARGIN}"`;
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="14" fill="#cdd9e5">`,
    '<title>The annotated view</title>',
    `<rect ${size} rx="6" fill="#1c2128"/>`,
    ...lines.map(svgLine),
    '</svg>\n',
  ];
  await expect(svg.join('\n')).toMatchFileSnapshot(join(ROOT, 'docs/annotated.svg'));
});
