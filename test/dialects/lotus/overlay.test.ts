import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lotusEntry } from '../../../src/dialects/lotus/entry.ts';
import { faultsOf, loadContract, typeOf } from '../../support/contract.ts';
import { tempFolder } from '../../support/rpcc.ts';

const text = `name: base
settings: {version: "1"}
services:
  - {name: s, functions: [{name: f}, {name: g}, {name: h, params: [{name: e, type: "@E"}]}]}
enums: [{name: E, fields: [A, B]}]
`;
const overlaid = (overlay) => ({ text, overlay: [join(tempFolder({ overlay }), 'overlay')] });
const membersOf = ({ functions }) => functions.map(({ name, id }) => `${name} ${id}`);

test('documents are merged in turn, before ids are counted', async () => {
  const contract = await loadContract(
    lotusEntry,
    overlaid(`services: [{name: s, functions: [{name: f, merge_strategy: remove}, {name: h, id: 9, merge_strategy: replace}]}]
enums: [{name: E, merge_strategy: add, fields: [C]}]
---
merge_strategy: add
services: [{name: t, streams: [{name: u, origin: client}], functions: [{name: v}]}]
---
settings: {version: null}`),
  );
  const [s, t, meta] = contract.schema.services;
  expect([membersOf(s), t.id, membersOf(t), meta.id]).toEqual([['g 0', 'h 9'], 1, ['v 0', 'u 1'], 255]);
  expect(s.functions[1].params.fields).toEqual([]);
  expect(typeOf(contract, 'E').members.map(({ name }) => name)).toEqual(['A', 'B', 'C']);
  expect(contract.schema.properties.version).toBeUndefined();
});

test.for([
  ['settings: {version: "2"}', '1:21 "version" has no merge strategy'],
  ['settings: {version: "2", merge_strategy: add}', '1:21 cannot add "version": it is already set'],
  ['settings: {namespace: n, merge_strategy: replace}', '1:23 cannot replace "namespace": it is not set'],
  ['settings: {merge_strategy: append}', '1:28 expected add, remove or replace, got "append"'],
  ['settings: [1]', '1:11 cannot merge a list into a mapping'],
  ['services: [{name: z}]', '1:19 there is no "z" to change'],
  ['services: [{id: 3}]', '1:12 this item needs a name to be matched by'],
  ['services: [{name: LrpcMeta}]', '1:19 the name LrpcMeta is reserved for the meta service'],
  ['enums: [{name: E, fields: [C]}]', '1:28 this item has no merge strategy'],
  ['enums: [{name: E, merge_strategy: add, fields: [B]}]', '1:49 there is already a label named B'],
  ['- 1', '1:1 expected a mapping as an overlay, got a list'],
])('refuses %j at its place in the overlay', async ([overlay, fault]) => {
  expect(await faultsOf(lotusEntry, overlaid(overlay))).toEqual([fault]);
});
