import { describe, expect, test } from 'vitest';
import { toHex } from '../../../src/text/hex.ts';
import { bytes, decode, encode, typeOf } from '../../support/contract.ts';
import { load, sizeOf } from './load.ts';

const TARGETS = ['arm-none-eabi', 'avr', 'riscv32', 'xtensa', 'x86_64'];

test.each([
  ['typedef struct { char a; long b; double c; void *d; } T;', [24, 11, 24, 24, 32]],
  ['typedef enum { A, B = 200 } T;', [1, 2, 4, 4, 4]],
  ['typedef enum { A = -1, B = 40000 } T;', [4, 4, 4, 4, 4]],
  ['typedef enum __attribute__((packed)) { A = 256 } T;', [2, 2, 2, 2, 2]],
  ['typedef struct { uint8_t a : 5, b : 5, c : 5; } T;', [3, 2, 3, 3, 3]],
  ['typedef struct { char a; long : 0; char b; } T;', [8, 2, 5, 5, 9]],
  ['typedef struct { char a; _Alignas(8) char b; } T;', [16, 16, 16, 16, 16]],
  ['typedef struct { char a; } __attribute__((aligned)) T;', [8, 1, 16, 16, 16]],
  [
    '#pragma pack(push, a, 2)\n#pragma pack(push, 1)\n#pragma pack(pop, a)\nstruct T { char a; int32_t b; };',
    [8, 5, 8, 8, 8],
  ],
  ['#define ON _Pragma("pack(2)")\nON struct T { char a; int32_t b; };', [6, 5, 6, 6, 6]],
  ['typedef struct n T; struct n { T *next; void (*f[2])(int); char (*row)[9]; };', [16, 8, 16, 16, 32]],
  [
    'namespace a { enum class E : uint8_t { N = 3 }; }\nstruct T { T() {} a::E e[static_cast<int>(a::E::N)]; int f(); };',
    [3, 3, 3, 3, 3],
  ],
])('%j takes %j bytes', async (text, sizes) => {
  expect(await Promise.all(TARGETS.map((target) => sizeOf(text, { target })))).toEqual(sizes);
});

describe('values', () => {
  const UNION = 'typedef union { bool on; float f; char s[4]; uint32_t u; } T;';
  const NESTED = 'typedef struct { uint8_t k; union { struct { uint8_t lo : 4, hi : 4; }; uint8_t all; }; } T;';
  const OPEN = 'struct h { uint16_t n; uint8_t rest[]; };';

  test.each([
    ['typedef struct { char a[3], b[3]; } T;', '{"a":"abc","b":"d"}', '616263640000'],
    ['typedef struct { unsigned char a[2]; int8_t b[1]; char c; } T;', '{"a":"01ff","b":[-1],"c":255}', '01ffffff'],
    [
      'enum e { A, B = 3 }; typedef struct { bool a : 1; enum e b : 2; int8_t c : 3; } T;',
      '{"a":true,"b":"B","c":-1}',
      '3f',
    ],
    [
      'typedef struct { uint8_t a : 4; int64_t b : 64; } __attribute__((packed)) T;',
      '{"a":1,"b":-2}',
      'e1ffffffffffffff0f',
    ],
    [NESTED, '{"k":1,"lo":2,"hi":3,"all":50}', '0132'],
    [UNION, '{"on":true,"f":"NaN","s":"\\u0004","u":2143289348}', '0400c07f'],
    ['typedef struct { uint32_t a; uint8_t b; char c[]; } T;', '{"a":1,"b":2,"c":"x"}', '010000000278'],
    ['typedef struct { uint8_t a : 1; uint16_t b[0]; } T;', '{"a":1,"b":[2,3]}', '010002000300'],
    [`${OPEN} typedef struct { uint8_t k; struct h h; } T;`, '{"k":1,"h":{"n":2,"rest":"03"}}', '0100020003'],
    [`${OPEN} typedef struct { struct h h; uint16_t k; } T;`, '{"h":{"n":2},"k":1}', '02000100'],
  ])('of %j: %s', async (text, json, hex) => {
    const contract = await load(text);
    expect([encode(contract, 'T', json), decode(contract, 'T', hex)]).toEqual([hex, json]);
    // So often that generated code takes over.
    const codec = contract.codec(typeOf(contract, 'T'));
    const again = () => toHex(codec.encode(codec.decode(bytes(hex), 0, hex.length / 2).value));
    expect(new Set(Array.from({ length: 700 }, again))).toEqual(new Set([hex]));
  });

  test('a union takes any of its members, unless they disagree', async () => {
    const contract = await load(NESTED);
    expect(['{k: 1}', '{k: 1, hi: 3}', '{k: 1, all: 9}'].map((data) => encode(contract, 'T', data))).toEqual([
      '0100',
      '0130',
      '0109',
    ]);
    expect(() => encode(contract, 'T', '{k: 1, hi: 3, all: 9}')).toThrow('hi and all share their bytes');
  });

  test('padding and what follows a NUL are ignored when read', async () => {
    const contract = await load('typedef struct { char a[3]; uint16_t b : 4; uint16_t c; } T;');
    expect(decode(contract, 'T', '6100eef1 0200')).toBe('{"a":"a","b":1,"c":2}');
  });
});

const VENDOR = '#include "vendor.h"\n';
const BODY = '{ char a; int b; }';

test.each([
  [`${VENDOR}typedef struct { status_t a; } T;`, 'does not show how status_t lies in memory'],
  ['struct S { char a[LENGTH]; }; typedef struct { struct S s[2]; } T;', 'LENGTH is not defined'],
  ['typedef enum { A = BASE, B } T;', 'BASE is not defined'],
  [`typedef struct __packed ${BODY} T;`, '__packed is not defined'],
  [`${VENDOR}struct T ${BODY} HAL_PACKED;`, 'HAL_PACKED is not defined'],
  [`typedef struct WIRE tag ${BODY} T;`, 'WIRE is not defined'],
  [`typedef struct ${BODY} ALIGN(4) T;`, 'ALIGN is not defined'],
  [`typedef __PACKED_STRUCT ${BODY} T;`, '__PACKED_STRUCT is not defined'],
  [`TIGHT(struct T ${BODY});`, 'TIGHT is not defined'],
  [`PACK_BEGIN struct S ${BODY}; struct T ${BODY}; PACK_END`, 'PACK_BEGIN is not defined'],
  [`#include <pshpack1.h>\nstruct T ${BODY};`, 'pshpack1.h, which may pack it, was not found'],
  [`#define N 1\n#pragma pack(N)\nstruct T ${BODY};`, 'GCC does not expand'],
  ['struct T { HEADER_FIELDS; int a; };', 'HEADER_FIELDS is not defined'],
  [`${VENDOR}struct T { char a;\n#if HAL_VERSION > 2\nint b;\n#endif\n};`, 'an #if needs HAL_VERSION'],
  [`${VENDOR}#if BIG\n#define N 9\n#else\n#define N 1\n#endif\ntypedef char T[N];`, 'an #if needs BIG'],
  ['struct T { int a __attribute__((mode(QI))); };', 'does not follow the attribute mode'],
  ['struct T { void (far *a)(void); };', 'expected ";" after far'],
  ['struct T { int a : 33; };', 'expected at most 32 bits of int'],
  ['struct T { int a  int b; };', 'expected ";" after a, got "int"'],
  ['struct T { int a; union { int a; }; };', 'two members are named a'],
  ['struct T { struct T self; };', 'does not show how struct T lies in memory'],
])('%j is refused', async (text, reason) => {
  expect(await sizeOf(text)).toContain(reason);
});

test.each([
  `${VENDOR}#ifndef DEV_H\n#define DEV_H\nstruct T { handle_t *a; int b; };\nAPI status_t f(handle_t h) { return g(h); }\n#endif`,
  `${VENDOR}#if defined(__GNUC__) || HAL\nstruct T ${BODY};\n#endif`,
  `#include <pshpack1.h>\n#include <poppack.h>\nEXTERN_C_BEGIN struct T ${BODY};`,
  `PACK_BEGIN struct S ${BODY}; PACK_END struct T ${BODY};`,
  `ISR(TIMER0) { tick(); }\nstruct T ${BODY};`,
  `typedef struct BATTERY_PACK ${BODY} T;`,
])('%j leaves no doubt', async (text) => {
  const contract = await load(text);
  expect([encode(contract, 'T', '{a: 1, b: 2}'), contract.warnings]).toEqual(['0100000002000000', []]);
});

test.each([
  [`${VENDOR}struct T { char a; int b;\n#ifdef GPS\nint c;\n#endif\n};`, {}, 'GPS is taken to be undefined'],
  [`${VENDOR}typedef struct WIRE ${BODY} T;`, {}, 'WIRE is taken to be a name'],
  [`typedef struct ${BODY} T __attribute__((packed));`, {}, 'GCC ignores packed in this place'],
  [`struct T ${BODY};`, { target: undefined }, 'T is laid out for x86_64, and differs on avr'],
])('%j with %j warns once, when it is used', async (text, settings, message) => {
  const contract = await load(text, settings);
  contract.codec(typeOf(contract, 'T'));
  expect(contract.warnings).toEqual([]);
  decode(contract, 'T', encode(contract, 'T', '{a: 1, b: 2}'));
  expect(contract.warnings).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test('a type that is the same everywhere needs no target', async () => {
  const contract = await load('struct T { uint16_t a; uint8_t b[2]; };', { target: undefined });
  expect([decode(contract, 'T', '01000203'), contract.warnings]).toEqual(['{"a":1,"b":"0203"}', []]);
});

test('keeps the comments before and behind what is declared', async () => {
  const contract = await load(`// A licence.

    /** The type. */
    typedef struct {
      // Before.
      int a;
      int b; /**< Behind. */
      enum { X, //!< One.
             Y  // Two.
      } c;
    } T;
    #define N 1 // A number.`);
  const { doc, fields } = typeOf(contract, 'T');
  const documented = [...fields, ...fields[2].type.members, ...contract.schema.constants];
  const docs = Object.fromEntries(documented.map((one) => [one.name, one.doc]));
  expect({ doc, ...docs }).toEqual({
    doc: 'The type.',
    a: 'Before.',
    b: 'Behind.',
    X: 'One.',
    Y: 'Two.',
    N: 'A number.',
  });
});
