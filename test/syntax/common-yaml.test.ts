import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { parseCommonYaml } from '../../src/syntax/common-yaml.ts';
import { Diagnostics } from '../../src/syntax/diagnostics.ts';
import { parseAnyYaml } from '../../src/syntax/yaml.ts';
import { fixture } from '../support/rpcc.ts';

const RUNS = { seed: 8, numRuns: 2000 };

/** The library counts the blanks after a block into its length. */
function outline({ location: { offset, length }, items, entries, ...rest }) {
  if (items) return { offset, items: items.map(outline) };
  if (entries) return { offset, entries: entries.map(({ key, value }) => [outline(key), outline(value)]) };
  return { offset, length, ...rest };
}

/** Whether it was taken. If so, the library must read the same and find no fault. */
function agrees(text, maxDepth = 50) {
  const source = { path: 'test.yaml', text };
  const common = parseCommonYaml(source, { ...DEFAULT_LIMITS, 'max-depth': maxDepth });
  if (!common) return false;
  const diagnostics = new Diagnostics();
  const documents = parseAnyYaml(source, diagnostics, { limits: { ...DEFAULT_LIMITS, 'max-depth': maxDepth } });
  diagnostics.throwIfErrors();
  expect([outline(common)], text).toEqual(documents.map(outline));
  return true;
}

test('reads the fixtures as the library does, and takes most of them', () => {
  const paths = readdirSync(fixture(''), { recursive: true }).filter((path) => path.endsWith('.yaml'));
  const taken = paths.filter((path) => agrees(readFileSync(fixture(path), 'utf8')));
  expect(taken.length).toBeGreaterThan(paths.length / 2);
});

test.for([
  'a: 1\nb:\n- x\n-   - y\n    - -2\nc: d # note\n',
  '# head\n---\n  a:\n    b c: "d: e"\n',
  "url: tcp://host:1\nlist: [a, {b: c#d},\n  'e',]",
  '{\n"a": [1]\n}',
])('takes %j', (text) => expect(agrees(text)).toBe(true));

test.for(['a: b\n  c', 'a: &x 1', 'a: 1\na: 2', 'a: |\n  b', 'a: b: c', '<<: {a: 1}', 'a:', 'a: 1\n---\nb: 2', ''])(
  'leaves %j to the library',
  (text) => expect(agrees(text)).toBe(false),
);

test('takes a long line, and leaves a long key to the library', () => {
  const long = 'x'.repeat(2000);
  const texts = [`a: ${long}`, `a: [${'b, '.repeat(1000)}]`, `{${long}: 1}`, `${long}: 1`, `a: 1\n"${long}": 1`];
  expect(texts.map((text) => agrees(text))).toEqual([true, true, true, false, false]);
});

test('leaves deep nesting to the library', () => {
  expect([agrees('[[[a]]]', 3), agrees('[[[a]]]', 2), agrees('- - - a', 2)]).toEqual([true, false, false]);
  expect(agrees('[\n'.repeat(100_000), Infinity)).toBe(false);
});

const piece = fc.constantFrom(
  ...[' ', '  ', '\n', '\n ', '\n  ', '- ', '-', ': ', ':', ',', ', ', '[', ']', '{', '}', '#', ' # c', '\n# c\n'],
  ...['a', 'b', '-1', 'k: ', '"q"', "'s'", '---', '...', '? ', ...'"\'?&*!|%\\é\u3000'],
);

test('agrees with the library on any run of pieces', () => {
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => void agrees(`k:${pieces.join('')}`)),
    RUNS,
  );
});

test('agrees with the library on documents with a few changes', () => {
  const word = fc.constantFrom('a', 'b', 'c d', 'x:y', '-3', '@t', 'e#f');
  const { map } = fc.letrec((tie) => ({
    node: fc.oneof({ maxDepth: 3 }, word, fc.array(tie('node'), { maxLength: 3 }), tie('map')),
    map: fc.dictionary(word, tie('node'), { minKeys: 1, maxKeys: 3 }),
  }));
  const style = fc.record({
    collectionStyle: fc.constantFrom('any', 'flow'),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 12),
    minContentWidth: fc.constant(0),
  });
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.oneof(piece, fc.constant(''))), { maxLength: 2 });
  let taken = 0;
  const property = fc.property(map, style, edits, (value, options, changes) => {
    const edit = (text, [at, cut, put]) => [...text].toSpliced(at % (text.length + 1), cut, put).join('');
    if (agrees(changes.reduce(edit, stringify(value, options)))) taken++;
  });
  fc.assert(property, RUNS);
  expect(taken).toBeGreaterThan(RUNS.numRuns / 10);
});
