import { expect, test } from 'vitest';
import { createService } from '../../src/model/schema.ts';
import { Spans } from '../../src/model/span.ts';
import { EMPTY_STRUCT, intType } from '../../src/model/type.ts';
import { formatAnnotated } from '../../src/render/annotated.ts';
import { formatFields } from '../../src/render/annotated-fields.ts';
import { PLAIN } from '../../src/render/style.ts';
import { widthOf } from '../../src/render/width.ts';
import { bytes } from '../support/contract.ts';

const VIEW = { style: PLAIN, width: 80 };
const INT = intType('int32_t', 32, true);
const [add] = createService({ name: 'math', words: ['math'] }, [
  { name: 'add', params: EMPTY_STRUCT, returns: EMPTY_STRUCT },
]).functions;

function request() {
  const spans = new Spans();
  spans.wire('size', 0, 8, 10);
  spans.wire('service', 8, 16, 'math');
  spans.wire('function', 16, 24, 'add');
  spans.value('a', 24, 56, INT, 3);
  spans.value('b', 56, 88, INT, 7);
  const message = { kind: 'request', from: 'client', fn: add };
  return { message, bytes: bytes('0a0000 03000000 07000000'), spans: spans.list };
}

/** `{id, points: [{x, y}, {x, y}, {x, y}]}`, a byte each. */
function points(filter) {
  const spans = new Spans();
  spans.value('id', 0, 8, INT, 9);
  spans.open('points', 8);
  for (let index = 0; index < 3; index++) {
    const start = 8 + index * 16;
    spans.open(index, start);
    spans.value('x', start, start + 8, INT, 2 * index);
    spans.value('y', start + 8, start + 16, INT, 2 * index + 1);
    spans.close(start + 16);
  }
  spans.close(56);
  const { lines } = formatFields(bytes('09 0001 0203 0405'), spans.list, { ...VIEW, ...filter });
  return lines
    .trimEnd()
    .split('\n')
    .map((line) => line.slice(8).trim().replace(/ +/g, ' '));
}

test('puts each field beside its bytes', () => {
  expect(formatAnnotated(request(), VIEW)).toBe(`→ math add                          request, 11 bytes
  0000  0a            size          10
  0001  00            service       math
  0002  00            function      add
  0003  03 00 00 00   a             3
  0007  07 00 00 00   b             7
`);
});

test('gives a field and its bytes one colour, and its neighbour another', () => {
  const style = { ...PLAIN, field: (index, text) => `<${index}>${text}` };
  expect(formatAnnotated(request(), { ...VIEW, style })).toMatch(/<0>03 00 00 00 +<0>a .*\n.*<1>07 00 00 00 +<1>b /);
});

test('shows notes above the fields, escaped', () => {
  const lines = formatAnnotated({ ...request(), notes: ['POST /\x1b[2J'] }, VIEW).split('\n');
  expect(lines[1]).toBe('  POST /\\x1b[2J');
});

test('shows bits in their places, and names what no field claims', () => {
  const spans = new Spans();
  spans.value('mode', 0, 3, INT, 5);
  spans.value('level', 3, 13, INT, 1023);
  expect(formatFields(bytes('bff8'), spans.list, VIEW).lines).toBe(`  0000.0  101.....            mode          5
  0000.3  ...11111 11111...   level         1023
  0001.5  .....000            padding
`);
});

test.each([50, 80, 200])('folds a long value to fit %i columns, unless it is wanted whole', (width) => {
  const text = '温度'.repeat(200);
  const spans = new Spans();
  spans.value('a_rather_long_name_for_a_field_to_have', 0, 9600, { kind: 'string' }, text);
  const show = (full) => formatFields(Buffer.from(text), spans.list, { ...VIEW, width, full }).lines;
  const folded = show(false).trimEnd().split('\n');
  expect(folded).toHaveLength(4);
  expect(Math.max(...folded.map(widthOf))).toBeLessThanOrEqual(width);
  expect(folded[3]).toMatch(/… \+\d+ .*…$/);
  expect(show(true).match(/温/g)).toHaveLength(200);
});

test('filters by depth, array length and path, alone and together', () => {
  expect(points({ depth: 1 })).toEqual(['09 id 9', '00 01 02 03 04 05 points']);
  expect(points({ items: 1 })).toEqual(['09 id 9', 'points', '[0]', '00 x 0', '01 y 1', '… 2 more items']);
  expect(points({ path: /\[2]$/ })).toEqual(['points', '[2]', '04 x 4', '05 y 5']);
  expect(points({ path: /\.y$/, items: 2 })).toEqual(['points', '[0]', '01 y 1', '[1]', '03 y 3']);
  expect(points({ path: /\.y$/, depth: 2 })).toEqual(['']);
});
