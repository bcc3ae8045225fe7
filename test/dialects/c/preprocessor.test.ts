import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lines } from '../../support/languages.ts';
import { tempFolder } from '../../support/rpcc.ts';
import { constantsOf, faults, load, sizeOf } from './load.ts';

test.each([
  ['1 + 2 * 3 - (8 >> 1) % 3', 6],
  ["010 + 0x10 + 0b11 + 1'000", 1027],
  ["'A' + '\\n' + '\\x01'", 76],
  ['~0u', 4294967295],
  ['-1 < 0u', 0],
  ['1 << 31', -2147483648],
  ['(uint8_t)-1 + 1', 256],
  ['0 && UNKNOWN', 0],
  ['2 > 1 ? 5 : 1 / 0', 5],
  ['UINT64_MAX', 2n ** 64n - 1n],
  ['CHAR_MAX + (LLONG_MIN < 0)', 256],
  ['UINT32_C(1) << 31', 2147483648],
  ['sizeof(struct s) + sizeof(char *[2]) + sizeof "ab"', 23],
  ['offsetof(struct s, b[1]) + _Alignof(double)', 16],
  ['sizeof(((struct s *)0)->b)', 8],
  ['CAT(1, CAT(2, 3))', 123],
  ['COUNT(a, (b, c), d) + FIRST(4) + SUM(1) + SUM(1, 2)', 11],
  ['sizeof QUOTE(a  b)', 4],
  ['CALL(TWICE)(4)', 8],
  ['1 / 0', undefined],
  ['1.5', undefined],
  ['X + 1', undefined],
  ['(char *)0x4000', undefined],
])('#define X %s is %s', async (expression, value) => {
  const { X } = await constantsOf(`struct s { char a; int b[2]; };
    #define PASTE(a, b) a ## b
    #define CAT(a, b) PASTE(a, b)
    #define QUOTE(a) #a
    #define FOURTH(a, b, c, d, ...) d
    #define COUNT(items...) FOURTH(items, 3, 2, 1)
    #define FIRST(a, ...) FOURTH(0, 0, 0, a, ## __VA_ARGS__)
    #define SUM(a, ...) (a __VA_OPT__(+) __VA_ARGS__)
    #define TWICE(a) \\
      (2 * (a))
    #define CALL(f) f
    #define X ${expression}`);
  expect(X).toBe(value);
});

test('an int has 16 bits on avr', async () => {
  const text = '#define A (1 << 15)\n#define B (1 << 16)\n#define C (1L << 16)\n#define D 0x8000';
  expect(await constantsOf(text, { target: 'avr' })).toEqual({ A: -32768, C: 65536, D: 32768 });
});

test('constants are the macros, the members of enums without a name, and const integers', async () => {
  const text =
    'enum { A = 3, B };\nenum named { C };\nstatic const uint8_t D = B * 2;\n#define E D\n#define F 1\n#undef F';
  expect(await constantsOf(text, { define: ['G', 'H=A+1'] })).toEqual({ A: 3, B: 4, D: 8, E: 8, G: 1, H: 4 });
});

test.each([
  [{}, 1],
  [{ target: 'avr' }, 2],
  [{ define: ['LEVEL=3'] }, 3],
  [{ define: ['LEVEL=2', 'WIDE'] }, 4],
])('with %j, the branch of %i is taken', async (settings, size) => {
  const text = `#if defined __AVR__ && __has_include(<stdint.h>)
    typedef char T[2];
    #elif LEVEL > 2
    typedef char T[3];
    #elif !defined(WIDE)
    #  if 0
    don't read this (
    #  else
    typedef char T[1];
    #  endif
    #else
    typedef char T[4];
    #endif`;
  expect(await sizeOf(text, settings)).toBe(size);
});

test('includes are found beside the file that names them, and then through -I', async () => {
  const folder = tempFolder({
    'app/dev.h': '#include <on.h>\n#include "sizes.h"\n#include "sizes.h"\ntypedef struct { char a[N]; id_t b; } T;',
    'app/sizes.h': '#pragma once\n#define N 3\n#define IDS "sub/ids.h"\n#include IDS',
    'lib/on.h': '#pragma pack(push, 1)',
    'lib/sizes.h': '#error the wrong one',
    'lib/sub/ids.h': '#include "../../app/sizes.h"\ntypedef struct { long id; } id_t;',
  });
  expect(await sizeOf(undefined, { path: join(folder, 'app/dev.h'), includes: [join(folder, 'lib')] })).toBe(7);
});

test('reports every fault of the directives, each in its place', async () => {
  expect(
    await faults('#endif\n#inculde <a.h>\n#include a.h>\n#define 1\n#error no board\n#ifdef A\n#else\n#else'),
  ).toEqual([
    '1:2 this #endif has no #if',
    '2:2 there is no directive #inculde',
    '4:9 expected NAME or NAME(PARAMETERS) after #define',
    '5:2 #error no board',
    '6:2 this #ifdef has no #endif',
    '8:2 expected #endif after #else, got #else',
  ]);
});

test('passes over an #error that a missing header may have caused', async () => {
  expect(await sizeOf('#include <board.h>\n#ifndef BOARD\n#error no board\n#endif\ntypedef int T;')).toBe(4);
});

test.each([
  ['#define N 2', ['N=3'], 'the header defines N anew, so --define does not count'],
  ['_Static_assert(sizeof(long) == 8, "");', [], 'this assertion fails, so the firmware has another layout'],
])('warns of %j', async (text, define, message) => {
  expect((await load(text, { define })).warnings).toMatchObject([{ message }]);
});

describe('bounds', () => {
  test.each([
    [
      'macros that double',
      `#define M0 x\n${lines(40, (at) => `#define M${at + 1} M${at} M${at}`)}\nM40`,
      'expands to more than',
    ],
    [
      'names that double',
      `#define P(a) a##a\n#define Q(a) P(a)\n${'Q('.repeat(40)}x${')'.repeat(40)}`,
      'expands to more than',
    ],
    ['a chain of macros', `${lines(300, (at) => `#define M${at} M${at + 1}`)}\nM0`, 'more than 200 deep'],
    ['arguments without an end', '#define F(a) a\nF(1', 'the arguments of F never end'],
    ['brackets', `int a${'['.repeat(300)}`, 'nested more than 200 deep'],
  ])('%s', async (_, text, message) => {
    expect(await faults(text)).toEqual([expect.stringContaining(message)]);
  });

  test('a header that includes itself', async () => {
    const path = join(tempFolder({ 'dev.h': '#include "dev.h"\n#include "dev.h"' }), 'dev.h');
    expect(await faults(undefined, { path })).toEqual(['1:2 the includes are nested more than 200 deep']);
  });

  test('headers that each include the next twice', async () => {
    const files = Array.from({ length: 40 }, (_, at) => [`${at}.h`, `#include "${at + 1}.h"\n`.repeat(2)]);
    const path = join(tempFolder(Object.fromEntries(files)), '0.h');
    expect(await faults(undefined, { path, 'max-expansion': 100 })).toEqual([expect.stringContaining('too far')]);
  });

  test.each(['', '[0]'])('types that double through members %j', async (lengths) => {
    const text = `struct s0 {};\n${lines(40, (at) => `union s${at + 1} { s${at} a${lengths}, b${lengths}; };`)}\ntypedef s40 T;`;
    expect(await sizeOf(text)).toContain('larger than --max-items allows');
  });
});
