// Seeded random C headers, with all that shapes a layout.
const INTEGERS = [
  ...[8, 16, 32, 64].flatMap((bits) => [`uint${bits}_t`, `int${bits}_t`].map((name) => ({ name, bits }))),
  ...['char', 'signed char', 'unsigned char'].map((name) => ({ name, bits: 8 })),
  ...['short', 'int', 'unsigned', 'size_t', 'wchar_t'].map((name) => ({ name, bits: 16 })),
  { name: 'long', bits: 32 },
  { name: 'unsigned long long int', bits: 64 },
  { name: 'bool', bits: 1 },
];
const OTHERS = ['float', 'double', 'wide_t', 'loose_t', 'cursor_t', 'handler_t', 'int_fast16_t', 'int_least32_t'];
const ENUM_VALUES = ['3', '200', '-1', '-200', '1 << 9', '40000', '70000L', '0xffffffffu', '(uint8_t)~0', '1LL << 40'];
const LENGTHS = ['1', '2', '3', 'N', 'TWICE(N) - 1', 'sizeof(int)', 'N > 1 ? 2 : 5', "'c' - 'a'", 'SLOTS'];
const PRELUDE = `#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define PACKED __attribute__((__packed__))
#define ALIGNED(n) __attribute__((aligned(n)))
#define PRAGMA(text) _Pragma(#text)
#define TWICE(n) ((n) << 1)
#define N 2
enum { SLOTS = N + 1 };
typedef uint16_t wide_t ALIGNED(8);
typedef uint32_t loose_t ALIGNED(2);
typedef const char *cursor_t;
typedef void (*handler_t)(int code);
`;

/** The text of a header, and the names of its structs and unions. */
export function randomHeader(random, total) {
  const enums = [];
  const records = [];
  let members = 0;
  const sometimes = (probability, text) => (random.chance(probability) ? text : '');
  const attributes = (probability) =>
    `${sometimes(2 * probability, ' PACKED')}${sometimes(probability, ` ALIGNED(${random.pick([1, 2, 4, 8, 16])})`)}`;

  function enumeration() {
    const name = `enum${enums.length}_t`;
    const distinct = new Set(random.several(1, 2, () => random.pick(ENUM_VALUES)));
    const values = [...distinct].map((value, index) => `${name}_${index} = ${value}`);
    enums.push(name);
    return `typedef enum${sometimes(0.2, ' PACKED')} { ${name}_first, ${values.join(', ')} } ${name};`;
  }

  function bitField(name) {
    const { name: type, bits } = random.pick(INTEGERS);
    if (random.chance(0.2)) return `${type} : ${random.chance(0.5) ? 0 : 1 + random.below(bits)}; char ${name};`;
    return `${type} ${name} : ${1 + random.below(bits)}${attributes(0.03)};`;
  }

  function member(depth, bitShare) {
    const name = `m${members++}`;
    if (random.chance(bitShare)) return bitField(name);
    if (depth < 2 && random.chance(0.12)) return `${record('', depth + 1)} ${sometimes(0.5, name)};`;
    const earlier = records.slice(0, 12);
    const type = random.pick(
      random.pick([INTEGERS.map((one) => one.name), OTHERS, enums, earlier].filter((all) => all.length)),
    );
    const lengths =
      type === 'wide_t' || random.chance(0.7) ? [] : random.several(1, 2, () => `[${random.pick(LENGTHS)}]`);
    return `${type} ${name}${lengths.slice(0, earlier.includes(type) ? 1 : 2).join('')}${attributes(0.04)};`;
  }

  function record(tag, depth) {
    const bitShare = random.pick([0, 0.2, 0.8]);
    const body = random.several(1, 6, () => member(depth, bitShare)).join('\n  ');
    return `${random.chance(0.2) ? 'union' : 'struct'}${attributes(0.06)} ${tag} {\n  ${body}\n}${attributes(0.06)}`;
  }

  const lines = [PRELUDE, ...random.several(8, 8, enumeration)];
  for (let index = 0; index < total; index++) {
    const name = `record${index}_t`;
    const text = `typedef ${record(sometimes(0.5, `record${index}`), 0)} ${name};`;
    const pack = random.pick([1, 2, 4, 8]);
    const packed = random.pick([
      `#pragma pack(push, ${pack})\n${text}\n#pragma pack(pop)`,
      `PRAGMA(pack(${pack})) ${text} PRAGMA(pack())`,
    ]);
    lines.push(random.chance(0.3) ? packed : text);
    records.push(name);
  }
  return { text: `${lines.join('\n')}\n`, names: records };
}
