import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { simpleRpcEntry } from '../../../src/dialects/simple-rpc/entry.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { recogniseDialect } from '../../../src/project/choose-dialect.ts';
import { decode, encode, faultsOf, loadContract } from '../../support/contract.ts';
import { cli } from '../../support/in-process.ts';
import { tempFolder } from '../../support/rpcc.ts';

const load = (text, settings = {}) => loadContract(simpleRpcEntry, { text, ...settings });

test.each([
  ['// a note\n; struct A {}', 'simple-rpc'],
  ['abstract service A {}', 'simple-rpc'],
  ['namespace a::b\nservice A {}', 'simple-rpc'],
  ['namespace a;\nstruct A {}', 'simple-rpc'],
  ['enum Colour { Red };\n%%\nservice A {}\n%%\n', 'simple-rpc'],
  ['// struct\nnamespace a // b\n{ rpc F() unit }', 'chakrit'],
  ['option go_package "a"', 'chakrit'],
  ['enum Colour { Red }', 'chakrit'],
])('tells the language of %j', (text, name) => {
  expect(recogniseDialect({ path: 'a.rpc', text }).name).toBe(name);
});

describe('the language', () => {
  test('reports every error in one run', async () => {
    const text = `struct A {
  i32 a, b;
  bool on
}
service S {
  f(i32 a,)
  raw fast g()
  udp h(| i8 out)
  __i__(i8 __j__)
}
namespace late
struct Loop { Loop again }`;
    expect(await faultsOf(simpleRpcEntry, { text })).toEqual([
      '2:8 expected a type, got ","',
      '3:3 simple-rpc has no type bool',
      '6:11 expected a type, got ")"',
      '7:7 a function cannot be both raw and fast',
      '8:11 a udp function is never answered, so it cannot have outputs',
      '9:3 names like __i__ are reserved',
      '9:12 names like __j__ are reserved',
      '11:1 expected "struct" or "service", got "namespace"',
      '12:8 Loop can never end: a type in it holds itself',
    ]);
  });

  test('takes keywords as names, comments as documentation, and stops at a lone %%', async () => {
    const { schema } = await load('service S {\n// Adds.\nint(i8 service, i8 fast, ::std::string) } %% int x = "$";');
    const [fn] = allFunctions(schema);
    expect([fn.name, fn.doc, ...fn.params.fields.map(({ name }) => name)]).toEqual([
      'int',
      'Adds.',
      'service',
      'fast',
      'in_2',
    ]);
  });

  test('fails only the functions that reach a type of C++', async () => {
    const { schema, warnings } = await load(`namespace a::b
      struct Tree { vector<Node> nodes } struct Node { vector<Tree> trees; Blob blob } struct Plain { i8 x }
      service S { grow(| Tree) plain(b::Plain) other(cpp::Plain) slip(Plian) }`);
    expect(allFunctions(schema).map(({ unusable }) => unusable)).toEqual([
      'only C++ code knows how Blob is encoded',
      undefined,
      'only C++ code knows how cpp::Plain is encoded',
      'only C++ code knows how Plian is encoded',
    ]);
    expect(warnings.map(({ hint }) => hint)).toEqual(['Did you mean Plain?']);
  });
});

describe('sparse integers', () => {
  test('avoid the 8-byte form, and read it as upstream does', async () => {
    const contract = await load('struct V { v64 v }');
    expect(encode(contract, 'V', '{v: 0x00010203040506f7}')).toBe('ff00010203040506f7');
    expect(decode(contract, 'V', 'fe00010203040506')).toBe(`{"v":${0x0001020304050600n}}`);
    expect(decode(contract, 'V', 'fefffefdfcfbfaf9')).toBe(`{"v":${-0x0001020304050700n}}`);
  });

  test('must fit their type', async () => {
    const contract = await load('struct V { v32 v }');
    expect(() => decode(contract, 'V', 'f080000000')).toThrow('in v: expected -2147483648 to 2147483647');
  });
});

describe('function ids', () => {
  const header = (id) => `class SService: public rpc::Service {\n  enum {\n    GETX = ${id},\n  };\n};\n`;
  const run = (files, words) => {
    const folder = tempFolder({ 's.rpc': 'struct P { i8 x } service S { getX(| i8) later() }', ...files });
    return cli(['--schema', join(folder, 's.rpc'), ...words.replace('@', `${folder}/`).split(' ')]);
  };

  test.each(['check', 'list', 'describe S getX', 'encode --type P --data {x:\t1}', '--url mock: S getX'])(
    'are not needed for %s',
    async (words) => expect(await run({}, words)).toMatchObject({ status: 0, stderr: '' }),
  );

  test('are asked for when a call needs them', async () => {
    expect(await run({}, 'encode S getX')).toMatchObject({ status: 2, stderr: expect.stringContaining('--ids FILE') });
    expect((await run({ 's.h': header('0x11223344') }, 'encode S later')).stderr).toMatch('the id of S later is not');
    expect((await run({ 'other.h': 'int x;' }, 'list --ids @other.h')).stderr).toMatch('other.h holds no function ids');
  });

  test('come from beside the schema, and not from its footer', async () => {
    const footer = 'enum {\n  GETX = 0x55555555,\n};\n';
    const { stdout } = await run({ 's.h': header('0x11223344') + footer }, 'encode S getX');
    expect(stdout).toBe('05 00 00 00 00 44 33 22 11\n');
  });

  test('bring a warning when the header and the Python file disagree', async () => {
    const files = { 's.h': header('0x11223344'), 's.py': 'class SService(object):\n    GETX = 0x12345678\n' };
    expect((await run(files, 'encode S getX')).stderr).toMatch('come from different runs of the generator');
    expect(await run(files, 'encode S getX --ids @s.py')).toMatchObject({
      stdout: '05 00 00 00 00 78 56 34 12\n',
      stderr: '',
    });
  });
});

test('refuses a function with a type of C++ before it reads the arguments', async () => {
  const cwd = tempFolder({ 's.rpc': 'service S { put(Blob blob) }' });
  const { status, stderr } = await cli(['--schema', join(cwd, 's.rpc'), 'encode', 'S', 'put']);
  expect([status, stderr]).toEqual([2, 'error: S put cannot be called: only C++ code knows how Blob is encoded\n']);
});

test('lists a schema whose values double with each struct', async () => {
  const structs = Array.from({ length: 60 }, (_, index) => `struct S${index + 1} { S${index} a S${index} b }`);
  const cwd = tempFolder({ 's.rpc': `struct S0 {} ${structs.join(' ')} service X { f(S60) }` });
  expect((await cli(['--schema', join(cwd, 's.rpc'), 'list'])).stdout).toMatch('example: rpcc X f --data @FILE');
});
