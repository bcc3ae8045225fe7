import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Literal, OutputBuffer } from '../../../src/capture/report/output-buffer.ts';

test('holds what joining strings would give', () => {
  const borders = [0, 9, 10, 9999, 10_000, 99_999_999, 1e8, 2 ** 31].flatMap((value) => [value, 0 - value]);
  const part = fc.oneof(
    fc.constantFrom(...borders, 'é'.repeat(90_000)),
    fc.integer({ min: -1e8, max: 1e8 }),
    fc.maxSafeInteger(),
    fc.string({ unit: 'grapheme', maxLength: 30 }),
    fc.record({ literal: fc.string({ unit: 'grapheme' }) }),
  );
  const output = new OutputBuffer();
  const property = fc.property(fc.array(part), (parts) => {
    for (const one of parts) {
      if (typeof one === 'number') output.integer(one);
      else if (typeof one === 'string') output.text(one);
      else output.literal(new Literal(one.literal));
    }
    expect(Buffer.from(output.take()).toString()).toBe(parts.map((one) => one.literal ?? one).join(''));
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

test('writes every number of up to four digits', () => {
  const numbers = Array.from({ length: 10_000 }, (_, value) => value);
  const output = new OutputBuffer();
  for (const value of numbers) output.integer(value);
  expect(Buffer.from(output.take()).toString()).toBe(numbers.join(''));
});
