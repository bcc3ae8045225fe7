import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bareEntry } from '../../src/dialects/bare/entry.ts';
import { decodeExactly } from '../../src/model/codec.ts';
import { RpccError } from '../../src/model/errors.ts';
import { loadContract, typeOf } from '../support/contract.ts';
import { createRandom, randomValue } from '../support/random-value.ts';
import { fixture } from '../support/rpcc.ts';
import { generateBare, toBare } from './bare-peer.ts';

const KEYS = ['uint', 'int', 'u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64', 'bool'];
/** Enough for a codec to turn hot on the way. */
const VALUES = 600;

/** A schema in the current syntax or in that of 2020, whose last type is Root. */
function randomSchema(random, legacy) {
  const [names, lines] = [[], []];
  const text = legacy ? 'string' : 'str';
  const numbered = (items, joint) => {
    let next = 0;
    const number = () => {
      const skip = random.pick([0, 0, 0, 3, 200]);
      next += skip + 1;
      return skip ? ` = ${next - 1}` : '';
    };
    return items.map((item) => item + number()).join(joint);
  };
  const members = () =>
    `{ ${numbered(
      random.several(1, 4, (index) => `M${index}`),
      ' ',
    )} }`;
  const leaf = () => random.pick([...KEYS, 'f32', 'f64', text, 'data', legacy ? 'data<3>' : 'data[3]', ...names]);
  function type(depth) {
    if (depth === 0) return leaf();
    const [key, length] = [random.pick([...KEYS, text]), random.pick(['', '', 2])];
    const part = () => type(random.below(depth));
    const fields = () => random.several(1, 5, (index) => `f${index}: ${part()}`).join(' ');
    const branches = () =>
      numbered(
        [...new Set([...random.several(1, 3, leaf), `${legacy ? '' : 'struct '}{ ${fields()} }`, 'void'])],
        ' | ',
      );
    return random.pick([
      // bare-ts has one null for all levels of nested optionals, so here an optional holds none.
      () => `optional<${random.pick([key, `${legacy ? '' : 'struct '}{ ${fields()} }`])}>`,
      () => (legacy ? `[${length}]${part()}` : `list<${part()}>${length && `[${length}]`}`),
      () => (legacy ? `map[${key}]${part()}` : `map<${key}><${part()}>`),
      () => (legacy ? `{ ${fields()} }` : `struct { ${fields()} }`),
      () => (legacy ? `(${branches()})` : `union { ${branches()} }`),
      () => (legacy ? leaf() : `enum ${members()}`),
    ])();
  }
  for (let index = 0; index < 5; index++) {
    lines.push(legacy && index === 0 ? `enum T0 ${members()}` : `type T${index} ${type(random.below(4))}`);
    names.push(`T${index}`);
  }
  lines.push(`type Root ${legacy ? '' : 'struct '}{ ${names.map((name) => `of${name}: ${name}`).join(' ')} }`);
  return (legacy ? lines.reverse() : lines).join('\n');
}

function attempt(decode, isRefusal) {
  try {
    return decode();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return 'refused';
  }
}

async function compare(text, legacy, random) {
  const peer = generateBare(text, { legacy });
  const contract = await loadContract(bareEntry, { text });
  const type = typeOf(contract, 'Root');
  const codec = contract.codec(type);
  const decode = (bytes) => decodeExactly(codec, bytes, 0, bytes.length);
  for (let round = 0; round < VALUES; round++) {
    const value = randomValue(type, random, 4);
    const theirs = peer.encodeRoot(toBare(type, value)).slice();
    expect(decode(theirs), text).toEqual(value);
    expect(peer.decodeRoot(codec.encode(value)), text).toEqual(toBare(type, value));
    expect(Buffer.compare(codec.encode(value), theirs), text).toBe(0);
    // Strictness: one changed byte makes both refuse, or both read the same.
    theirs[random.below(theirs.length)] = random.pick([0, 1, 2, 0x80, 0xff]);
    const ours = attempt(
      () => toBare(type, decode(theirs)),
      (error) => error instanceof RpccError,
    );
    expect(ours, text).toEqual(
      attempt(
        () => peer.decodeRoot(theirs),
        (error) => error.name === 'BareError',
      ),
    );
  }
}

test.each(Array.from({ length: 30 }, (_, seed) => seed))('random schema %i agrees with bare-ts both ways', (seed) => {
  const random = createRandom(seed);
  const legacy = seed % 3 === 0;
  return compare(randomSchema(random, legacy), legacy, random);
});

test('a recursive type agrees with bare-ts both ways', () => {
  const text = `${readFileSync(fixture('bare/store_legacy.bare'), 'utf8')}\ntype Root { tree: Tree request: Request }`;
  return compare(text, true, createRandom(1));
});
