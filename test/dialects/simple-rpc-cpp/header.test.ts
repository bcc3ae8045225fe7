import { describe, expect, test } from 'vitest';
import { simpleRpcCppEntry } from '../../../src/dialects/simple-rpc-cpp/entry.ts';
import { magicOf } from '../../../src/dialects/simple-rpc-cpp/magic.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { faultsOf, loadContract, typeOf } from '../../support/contract.ts';

const load = (text, settings = {}) => loadContract(simpleRpcCppEntry, { path: 'dev.h', text, ...settings });
const functionsOf = async (text) => allFunctions((await load(text)).schema).filter(({ builtIn }) => !builtIn);

test.each([
  ['bool p(int32_t& x,int32_t &y);', 'bool simple_rpc::dev::p(int32_t& x, int32_t & y)'],
  ['void * f( void *h );', 'void * simple_rpc::dev::f(void * h)'],
  ['/* words */\nextern unsigned  long f (void) ;', 'extern unsigned  long simple_rpc::dev::f()'],
  ['extern "C" { int f(void); }', 'int simple_rpc::dev::f()'],
  ['extern "C" int f(void) { return g(1); }', 'int simple_rpc::dev::f()'],
  ['API int f(int a, // one\n#if B\n  /* in */ int b\n#endif\n);', 'API int simple_rpc::dev::f(int a, /* in */ int b)'],
  ['DECLARE(x)\nint f(void);\nint f(void);', 'int simple_rpc::dev::f()'],
  ['namespace a { int f(int b = 1, string c = "x,y"); }', 'int simple_rpc::dev::f(int b, string c)'],
])('hashes %j as it is written', async (text, hashed) => {
  expect((await functionsOf(text)).map(({ id, unusable }) => unusable ?? id)).toEqual([magicOf(hashed)]);
});

test('finds no function in anything else', async () => {
  const text = `#define F(x) \\\n  int macro(int x);
    // int line(void);
    class C { public: int method(int a); virtual ~C(); };
    int C::method(int a) { return a; }
    template <class T> T twice(T x) { return x + x; }
    typedef int (*handler)(int code);
    int (*hook)(int code);
    static_assert(sizeof(int) == 4, "it's {");
    int global = start(3);
    bool operator==(C a, C b);`;
  expect(await functionsOf(text)).toEqual([]);
});

test.each([
  ['char *f(void);', 'for want of a space before its name'],
  ['int f(void) noexcept;', 'because of the "noexcept"'],
  ['int & f(void);', 'cannot return a reference'],
  ['int f(unsigned int);', 'needs parameter 1 to be a type and then a name'],
  ['int f(int n, int a[3]);', 'needs parameter 2 to be a type and then a name'],
  ['std::map<int, int> f(void);', 'any type with a comma in it'],
  ['void f(vector<bool> v);', 'cannot send a vector<bool>'],
  ['void f(mystery_t m);', 'does not show how mystery_t lies in memory'],
  ['typedef vector<int> V; void f(V v);', 'does not show how vector<int> lies in memory'],
  ['struct S { int a; }; void f(list<S> s);', 'how a Boost archive holds S'],
  ['struct S { std::string s; }; void f(S s);', 'does not show how std::string lies in memory'],
  ['struct S { unsigned a : 3; }; void f(S s);', 'a is a bit-field'],
  ['struct S { char a[N]; }; void f(S s);', 'N is not defined'],
  ['struct S { char a[1 << 30]; }; void f(S s);', 'larger than --max-items allows'],
  ['struct S { int a; union { int b; }; }; void f(S s);', 'S holds a union'],
  ['struct S { virtual void g(); int a; }; void f(S s);', 'the layout of S is up to the compiler'],
  ['struct B { int a; }; struct S : B { int b; }; void f(S s);', 'the layout of S is up to the compiler'],
  ['struct S { int a ALIGNED(16); }; void f(S s);', 'ALIGNED is not defined'],
  ['struct S {\n#if A\nint a;\n#endif\n}; void f(S s);', 'an #if among its members'],
  ['#if A\ntypedef int T;\n#else\ntypedef long T;\n#endif\nvoid f(T t);', 'defines T in more than one way'],
])('lists the function of %j, but never calls it', async (text, reason) => {
  expect((await functionsOf(text)).map(({ unusable }) => unusable)).toEqual([expect.stringContaining(reason)]);
});

test('warns once of prototypes that the generator gets wrong', async () => {
  const { warnings } = await load('int a(); int b(int x = 1); int c(void);');
  expect(warnings).toMatchObject([
    { message: expect.stringMatching(/^a has \(\) in/), hint: expect.stringMatching(/with b\.$/) },
  ]);
});

test('gives back only the references that are not const', async () => {
  const [fn] = await functionsOf('/// Does it.\nint f(int & a, const int & b, int c, const char *& d, char *& e);');
  expect([fn.doc, ...fn.returns.fields.map(({ name }) => name)]).toEqual(['Does it.', 'a', 'e', 'return']);
});

test('reports brackets that do not match', async () => {
  expect(await faultsOf(simpleRpcCppEntry, { text: 'int f(int a));\nstruct S {\n/* int g(void);' })).toEqual([
    '1:13 this ")" closes nothing',
    '2:10 this "{" is never closed',
    '3:1 this comment never ends',
  ]);
});

test('names no enum member whose number it cannot know', async () => {
  const contract = await load('enum E { A, B = ELSEWHERE, C, D = 9,\n#if X\nF,\n#endif\nG };');
  expect(typeOf(contract, 'E').members.map(({ name, value }) => `${name}=${value}`)).toEqual(['A=0', 'D=9']);
});

test.each([
  [{}, 32],
  [{ 'long-size': '4' }, 24],
  [{ 'pointer-size': '4' }, 16],
])('with %j, a struct of platform types takes %i bytes', async (settings, size) => {
  const contract = await load('struct S { char c; long l; void *p; size_t n; };', settings);
  expect(contract.codec(typeOf(contract, 'S')).size).toEqual({ min: size, max: size });
});

test.each([
  ['#define TIGHT __attribute__((packed))\nstruct TIGHT S { char a; int b; };', {}, 5],
  ['struct S { char a; int b; } VENDOR_PACKED;', {}, 5],
  ['class API S { public: char a; alignas(16) int b; };', {}, 32],
  ['#ifdef WANTED\nstruct S { char a; int b; };\n#endif', {}, 8],
  ['#ifndef N\n#define N 2\n#endif\nstruct S { char a[N]; };', {}, 2],
  ['#ifndef N\n#define N 2\n#endif\nstruct S { char a[N]; };', { define: ['N=3'] }, 3],
  ['struct S {\n#if A\nint a;\n#endif\n};', { define: ['A'] }, 4],
])('S of %j with %j takes %i bytes', async (text, settings, size) => {
  const contract = await load(text, settings);
  expect(contract.codec(typeOf(contract, 'S')).size.min).toBe(size);
});

describe('Boost archives', () => {
  async function archiveOf(type, settings) {
    const contract = await load(`enum E { A, B = 5 }; void f(${type} v);`, settings);
    const codec = contract.codec(allFunctions(contract.schema)[0].params);
    return {
      write: (v) => Buffer.from(codec.encode({ v })).toString('latin1', 4),
      read(text) {
        const input = Buffer.from(`....22 serialization::archive ${text}`, 'latin1');
        input.writeUInt32LE(input.length - 4);
        return codec.decode(input, 0, input.length).value.v;
      },
    };
  }

  // The texts are what Boost 1.74 wrote for these values.
  test.each([
    ['list<E>', ['A', 'B'], '0 0 2 0 0 5'],
    ['list<bool>', [true, false], '2 0 1 0'],
    ['list<char>', [65, -1], '2 0 65 -1'],
    ['list<uint64_t>', [2n ** 64n - 1n], '1 0 18446744073709551615'],
    ['list<float>', [Math.fround(0.1), 2 ** -15, -0], '3 0 1.000000015e-01 3.051757812e-05 -0.000000000e+00'],
    ['vector<vector<string> >', [[], ['a'], ['b']], '0 0 3 0 0 0 0 0 1 0 1 a 1 0 1 b'],
    ['list<vector<E>>', [['B'], []], '0 0 2 0 0 0 1 0 5 0 0'],
    ['list<set<string>>', [['', 'a']], '0 0 1 0 0 0 2 0 0  1 a'],
  ])('hold a %s', async (type, value, text) => {
    const { write, read } = await archiveOf(type);
    expect(write(value)).toBe(`22 serialization::archive 18 ${text}`);
    expect(read(`18 ${text}`)).toEqual(value);
  });

  test('are read in any version, and written in the one asked for', async () => {
    const { write, read } = await archiveOf('list<int>', { 'boost-archive-version': 9 });
    expect([write([]), read('20 1 0 7')]).toEqual(['22 serialization::archive 9 0 0', [7]]);
  });

  test('may bring an infinity, but never send one', async () => {
    const { write, read } = await archiveOf('deque<double>');
    expect(read('18 2 0 -inf -nan')).toEqual([-Infinity, Number.NaN]);
    expect(() => write([1, Infinity])).toThrow('v[1]: expected a finite number, got Infinity');
  });

  test.each([
    ['18 1 0 300', 'at byte 37, in v[0]: expected -128 to 127, got "300"'],
    ['18 999999 0 1', 'expected 1999998 bytes'],
    ['18 1 0 1 2', 'of the stated length left over'],
  ])('refuse %j', async (text, message) => {
    const { read } = await archiveOf('list<char>');
    expect(() => read(text)).toThrow(message);
  });
});
