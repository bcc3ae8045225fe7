// Random structs as real compilers lay them out, against the header and against the object file.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cEntry } from '../../src/dialects/c/entry.ts';
import { toHex } from '../../src/text/hex.ts';
import { loadContract, typeOf } from '../support/contract.ts';
import { createRandom, randomValue } from '../support/random-value.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';
import { randomHeader } from './random-header.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RECORDS = 300;
/** The target, which a header lacks where the flags change the layout; the prefix of the tools; their package; flags. */
const BUILDS = [
  ['x86_64', '', 'gcc', '-gdwarf-5'],
  ['x86_64', '', 'gcc', '-gdwarf-4 -gz'],
  ['arm-none-eabi', 'arm-none-eabi-', 'gcc-arm-none-eabi', '-gdwarf-5'],
  ['arm-none-eabi', 'arm-none-eabi-', 'gcc-arm-none-eabi', '-gdwarf-4'],
  ['avr', 'avr-', 'gcc-avr', '-gdwarf-4'],
  ['avr', 'avr-', 'gcc-avr', '-gdwarf-2'],
  ['riscv32', 'riscv64-unknown-elf-', 'gcc-riscv64-unknown-elf', '-g -march=rv32imac -mabi=ilp32'],
  ['xtensa', 'xtensa-lx106-elf-', 'gcc-xtensa-lx106', '-g'],
  [undefined, 'arm-none-eabi-', 'gcc-arm-none-eabi', '-gdwarf-5 -mbig-endian'],
  [undefined, 'arm-none-eabi-', 'gcc-arm-none-eabi', '-gdwarf-4 -mbig-endian -fno-short-enums'],
];

/** A value with one member of each union, which is all that C can initialise. */
function someValue(type, random) {
  if (type.kind === 'array') return random.several(type.length, type.length, () => someValue(type.item, random));
  if (type.kind !== 'struct') return randomValue(type, random);
  const chosen = random.pick(type.fields.filter(({ omissible }) => omissible));
  const fields = type.fields.filter((field) => !field.omissible || field === chosen);
  return Object.fromEntries(fields.map((field) => [field.name, someValue(field.type, random)]));
}

function initialiser(type, value) {
  if (type.kind === 'string' || type.kind === 'bytes') return `{${[...Buffer.from(value)].join() || 0}}`;
  if (type.kind === 'array') return `{${value.map((item) => initialiser(type.item, item))}}`;
  if (type.kind === 'int') return `${type.name.endsWith('*') ? '(void *)(size_t)' : ''}${value}ULL`;
  if (type.kind === 'float')
    return Object.is(value, -0) ? '-0.0' : value.toExponential(20).replace('Infinity', '__builtin_inf()');
  if (type.kind !== 'struct') return String(value);
  const given = type.fields.filter(({ name }) => name in value);
  return `{${given.map(({ name, type: part }) => `.${name} = ${initialiser(part, value[name])}`)}}`;
}

const rangesOf = (type) =>
  type.kind === 'struct'
    ? type.fields.map(({ name, type: part, clause }) => [name, clause, rangesOf(part)])
    : [
        type.kind,
        (type.base ?? type).min,
        (type.base ?? type).max,
        type.members?.map(({ value }) => value),
        type.item && rangesOf(type.item),
      ];

test.each(BUILDS.map((build, index) => [...build, index]))(
  '%s: %sgcc (%s) %s',
  async (target, prefix, debianPackage, flags, index) => {
    needTool(`${prefix}gcc`, debianPackage);
    const random = createRandom(SEED * BUILDS.length + index);
    const { text, names } = randomHeader(random, RECORDS);
    const cwd = tempFolder({ 'types.h': text });
    const compile = (code, name) => {
      writeFileSync(join(cwd, `${name}.c`), `#include "types.h"\n${code}\n`);
      const words = ['-c', '-w', '-ffreestanding', '-fno-eliminate-unused-debug-types', ...flags.split(' ')];
      run(`${prefix}gcc`, [...words, `${name}.c`], { cwd });
      return join(cwd, `${name}.o`);
    };
    const object = await loadContract(cEntry, { path: compile('', 'types') });
    const header = target && (await loadContract(cEntry, { path: join(cwd, 'types.h'), target }));

    const values = names.map((name) => someValue(typeOf(object, name), random));
    const variables = names.map(
      (name, at) =>
        `const ${name} v${at} __attribute__((section(".v${at}"))) = ${initialiser(typeOf(object, name), values[at])};`,
    );
    const dumps = names.flatMap((_, at) => ['--dump-section', `.v${at}=v${at}.bin`]);
    run(`${prefix}objcopy`, [...dumps, compile(variables.join('\n'), 'values')], { cwd });

    for (const [at, name] of names.entries()) {
      const bytes = readFileSync(join(cwd, `v${at}.bin`));
      const about = `FUZZ_SEED=${SEED} ${text.slice(text.lastIndexOf('typedef', text.indexOf(`${name};`)) - 30, text.indexOf(`${name};`))}`;
      if (header) expect(rangesOf(typeOf(header, name)), about).toEqual(rangesOf(typeOf(object, name)));
      for (const contract of [object, header].filter(Boolean)) {
        const codec = contract.codec(typeOf(contract, name));
        expect(toHex(codec.encode(values[at])), about).toBe(toHex(bytes));
        const { value, end } = codec.decode(bytes, 0, bytes.length);
        expect({ value, end }, about).toMatchObject({ value: values[at], end: bytes.length });
        expect(codec.decode(codec.encode(value), 0, end).value, about).toEqual(value);
      }
    }
  },
);
