import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lotusEntry } from '../../src/dialects/lotus/entry.ts';
import { loadContract } from '../support/contract.ts';
import { tempFolder } from '../support/rpcc.ts';
import { run } from './install.ts';
import { lotusTools } from './lotus-server.ts';

const DEFINITIONS = 300;
const PLAIN =
  `yes No ON off y n ~ null 0 -0 017 08 0x1F -0b101 1_000 1:30 -2:03:04.5 1e3 1.e+3 2.0 -0.0 .5 1.5e-7 0.0001
  1.0e+16 123456789012345678.0 .inf -.INF .NaN 18446744073709551615 2026-01-31 2026-1-3t4:05:06.70-5 2026-01-31T10:00:00Z
  word functions streams 2.4.1 a-b`.split(/\s+/);
const PIECES = [
  ...PLAIN,
  ...'  \n\n\t\'"\\#:-?,[]{}&*!|>%@`=é雪😀\x85\xa0\x1b\u2028',
  '---',
  '<<',
  ' ',
  ' ',
  'a longer run of words',
];

const pick = (...choices) => fc.constantFrom(...choices);
const escaped = (text) =>
  JSON.stringify(text).replace(/[\x7f-\xa0\u2028]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
const joined = (pieces) => fc.array(pick(...pieces), { maxLength: 45, size: 'max' }).map((all) => all.join(''));
const text = fc
  .oneof(
    pick(...PIECES),
    joined(PIECES),
    joined(['word', ' ', 'and more ', "it's", '\n.']),
    joined(['some words ', 'x']),
  )
  .map(escaped);
const flowMap = (pairs) => `{${pairs.join(', ')}}`;
const flowList = (items) => `[${items.join(', ')}]`;
const shuffled = (...parts) =>
  fc
    .tuple(...parts)
    .chain((all) => fc.shuffledSubarray(all, { minLength: all.length }))
    .map((all) => flowMap(all.filter(Boolean)));

const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof({ maxDepth: 4 }, text, pick(...PLAIN, '*shared', '*port'), tie('list'), tie('map')),
  list: fc.array(tie('anything'), { maxLength: 3 }).map(flowList),
  map: fc
    .array(fc.tuple(fc.oneof(pick('a', 'b', 'on', '7', 'functions', 'streams'), text), tie('anything')), {
      maxLength: 4,
    })
    .map((pairs) => flowMap(pairs.map(([key, value]) => `? ${key} : ${value}`))),
}));

const variables = (key) =>
  pick(
    '',
    '',
    `${key}: [*port]`,
    `${key}: [{type: "@Mode", count: "?", <<: *port}]`,
    `${key}: [{name: ${key}, type: string_007, count: 0x2}]`,
  );
const id = pick('', '', '', '', '', '', '', '', '', 'id: 7', 'id: 010', 'id: 1');
const members = (key, member) => fc.tuple(member('a'), member('b')).map((items) => `${key}: ${flowList(items)}`);
const functions = members('functions', (name) =>
  shuffled(pick(`name: f${name}`), id, variables('params'), pick('', 'returns: [{name: r, type: bool}]')),
);
const streams = members('streams', (name) =>
  shuffled(
    pick(`name: s${name}`),
    id,
    pick('origin: client', 'origin: server'),
    pick('', 'finite: yes'),
    variables('params'),
  ),
);
const service = (name) =>
  shuffled(
    pick(`name: ${name}`),
    id,
    functions,
    fc.oneof(pick(''), streams),
    pick('', '', 'functions_before_streams: off'),
  );

const definition = (freeKey) =>
  fc
    .tuple(anything, service('one'), service('streams'), text, pick('[Idle, "on"]', '[{name: Idle, id: 3}, Run]'))
    .map(([free, first, second, value, labels]) =>
      [
        'name: random',
        `${freeKey}: [&port {name: port, type: uint8_t}, &shared [1, {a: ~}], ${free}]`,
        `services: [${first}, ${second}]`,
        `enums: [{name: Mode, fields: ${labels}}]`,
        `constants: [{name: c, value: ${value}}]`,
      ].join('\n'),
    );

const strategy = pick('', 'merge_strategy: add', 'merge_strategy: remove', 'merge_strategy: replace');
const change = fc.oneof(
  shuffled(strategy, pick('name: fa', 'name: fresh'), pick('', 'id: 30', 'id: ~')).map(
    (it) => `services: [{name: one, functions: [${it}]}]`,
  ),
  shuffled(
    strategy,
    pick('name: one', 'name: extra'),
    pick('streams: [{name: s, origin: client}], functions: [{name: f}]'),
  ).map((it) => `services: [${it}]`),
  shuffled(strategy, pick('version: "2"', 'version: ~')).map((it) => `settings: ${it}`),
  shuffled(strategy, pick('name: Mode'), pick('fields: [Run]', 'fields: [Late]')).map((it) => `enums: [${it}]`),
  pick('merge_strategy: replace\nconstants: [{name: d, value: 1.50}]'),
);
const overlays = fc.array(change, { maxLength: 2 }).map((documents) => documents.join('\n---\n'));

test.for([
  { release: '1.0.0', protocol: 'lotus', cases: fc.record({ text: definition('user_settings'), overlay: overlays }) },
  { release: '0.10.0', protocol: 'lotus-0.10', cases: fc.record({ text: definition('free'), overlay: pick('') }) },
])('random definitions are refused or hashed as lotusrpc $release does it', async ({ release, protocol, cases }) => {
  const samples = fc.sample(cases, { seed: 1, numRuns: DEFINITIONS });
  const script = join(import.meta.dirname, 'lotus/hashes.py');
  const expected = JSON.parse(run(lotusTools(release).python, [script], { input: JSON.stringify(samples) }));
  const folder = tempFolder(Object.fromEntries(samples.map(({ overlay }, index) => [index, overlay])));
  for (const [index, { text, overlay }] of samples.entries()) {
    const hash = await loadContract(lotusEntry, { text, protocol, overlay: [join(folder, String(index))] }).then(
      (contract) => contract.hash(),
      (error) => (error.diagnostics ? null : error),
    );
    expect(hash, `${text}\n--- overlay\n${overlay}`).toBe(expected[index]);
  }
  expect(expected.filter(Boolean).length).toBeGreaterThan(DEFINITIONS / 4);
});
