import { expect, test } from 'vitest';
import { chakritEntry } from '../../../src/dialects/chakrit/entry.ts';
import { joinWords } from '../../../src/dialects/chakrit/words.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { typeName } from '../../../src/model/type.ts';
import { faultsOf, loadContract, typeOf } from '../../support/contract.ts';

const load = (text) => loadContract(chakritEntry, { text });

test.each([
  ['InProgress', 'in-progress'],
  ['Level2Up', 'level2-up'],
  ['READY', 'ready'],
  ['userID', 'user-id'],
  ['XMLError', 'xmlerror'],
  ['HTTPSError', 'http-serror'],
  ['RAMP_UP', 'ram-p-up'],
  ['Https', 'https'],
  ['_größe-Öl', 'größe-öl'],
])('spells %s as %s', (name, spelling) => expect(joinWords(name, '-')).toBe(spelling));

test('reports every error in one run', async () => {
  const text = `include "a.rpc"
type A {
  int x;
  string y
  long y
}
enum E { One, Two }
enum E { Three }
rpc F(int count) unit
rpc G()
rpc list() unit
namespace N { rpc H() unit rpc H() int }
option name "open`;
  expect(await faultsOf(chakritEntry, { text })).toEqual([
    '1:1 chakrit/rpc reserves "include", but has no such thing',
    '3:8 expected a type, got ";"',
    '5:8 the field y is declared twice',
    '7:13 expected the name of a member, got ","',
    '8:6 E is declared twice',
    '9:11 expected "," or ")", got "count"',
    '11:1 expected a return type, got "rpc"',
    '11:5 expected a name for the rpc, got "list"',
    '12:32 the rpc H is declared twice',
    '13:13 this quote is never closed',
  ]);
});

test('merges what is declared twice', async () => {
  const contract = await load(`type T { int a int b } type T { string a }
    namespace N { rpc F() int } namespace N { rpc F() string }`);
  const shapeOf = ({ fields }) => fields.map(({ name, type }) => `${typeName(type)} ${name}`);
  expect(shapeOf(typeOf(contract, 'T'))).toEqual(['string a', 'int b']);
  expect(allFunctions(contract.schema).map(({ returns }) => shapeOf(returns))).toEqual([['int return']]);
});

test('looks names up outwards only, and takes the rest for any JSON', async () => {
  const { schema, warnings } = await load(`namespace A { type Mine {} }
    namespace B { rpc F(Mine, Outer, list) unit } type Outer {} } ignored ; @`);
  const [mine, outer, list] = allFunctions(schema)[0].params.fields.map(({ type }) => type);
  expect([mine.kind, outer.item.name, list.item.kind]).toEqual(['json', 'Outer', 'json']);
  expect(warnings.map(({ message }) => message)).toEqual([
    'this "}" closes nothing, and so it ends the file',
    'no type Mine is in reach here, so it stands for any JSON value',
  ]);
});

test('makes paths of the top-level go_package and the namespaces', async () => {
  const { schema } = await load(
    'option go_package "myAPIv2" namespace Two_Words { option go_package "x" rpc Go() unit }',
  );
  expect(allFunctions(schema)[0].id).toBe('/my_apiv2/two_words/Go');
});
