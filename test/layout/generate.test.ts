import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { compileLayout } from '../../src/layout/compile.ts';
import { generateDecoder } from '../../src/layout/generate/decoder.ts';
import { generateEncoder } from '../../src/layout/generate/encoder.ts';
import { RpccError } from '../../src/model/errors.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { createRandom, randomValue } from '../support/random-value.ts';
import { randomLayout } from './random-layout.ts';

const SEEDS = Array.from({ length: 400 }, (_, seed) => seed);

/** What a codec that has never been used, and so interprets, makes of it; undefined for a refusal. */
function interpret(layout, limits, use) {
  try {
    return use(compileLayout(layout, limits));
  } catch (error) {
    if (error instanceof RpccError) return undefined;
    throw error;
  }
}

function randomLimits(random) {
  const name = random.pick(['max-message-size', 'max-list-length', 'max-map-size', 'max-items', 'max-depth']);
  const tight = name === 'max-message-size' ? 1 + random.below(60) : 1 + random.below(3);
  return { ...DEFAULT_LIMITS, 'max-items': 1000, ...(random.chance(0.4) && { [name]: tight }) };
}

function damage(bytes, random) {
  const damaged = [...bytes];
  const at = random.below(bytes.length + 1);
  const byte = random.pick([0, 1, 2, 0x7f, 0x80, 0xff, random.below(256), damaged[at] + 1, damaged[at] - 1]);
  random.pick([
    () => damaged.splice(at),
    () => damaged.splice(at, 1),
    () => damaged.splice(at, 0, byte),
    () => damaged.splice(at, 1, byte),
  ])();
  return Uint8Array.from(damaged);
}

test('generated code agrees with the interpreter, on good and on damaged input and under tight limits', () => {
  const outcomes = { accepted: 0, refused: 0 };
  for (const seed of SEEDS) {
    const random = createRandom(seed);
    const [layout, limits] = [randomLayout(random), randomLimits(random)];
    const [encode, decode] = [generateEncoder(layout, limits), generateDecoder(layout, limits)];
    const agree = (fast, slow) => isDeepStrictEqual(fast, slow) || expect(fast, `seed ${seed}`).toBe(slow);
    for (const value of random.several(4, 4, () => randomValue(layout.type, random))) {
      agree(
        encode(value),
        interpret(layout, limits, (codec) => codec.encode(value)),
      );
      const good = interpret(layout, DEFAULT_LIMITS, (codec) => codec.encode(value)) ?? random.bytes(20);
      for (const input of [good, ...random.several(10, 10, () => damage(good, random))]) {
        const bytes = Uint8Array.from([1, 1, ...input, 0, 0, 0, 0, 0, 0, 0, 0]);
        const expected = interpret(layout, limits, (codec) => codec.decode(bytes, 2, 2 + input.length));
        agree(decode(bytes, 2, 2 + input.length), expected);
        outcomes[expected ? 'accepted' : 'refused']++;
      }
    }
  }
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(SEEDS.length * 10);
});
