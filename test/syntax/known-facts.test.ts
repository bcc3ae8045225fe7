import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { holds } from '../../src/syntax/known-facts.ts';
import { tempFolder } from '../support/rpcc.ts';

test('a fact is proved once, and again when its text or its file has changed', () => {
  const env = { HOME: tempFolder() };
  const prove = vi.fn(() => true);
  expect([holds('s', 'a', env, prove), holds('s', 'a', env, prove), prove.mock.calls.length]).toEqual([true, true, 1]);
  expect([holds('s', 'b', env, () => false), holds('s', 'b', env, () => false)]).toEqual([false, false]);

  const folder = join(env.HOME, '.cache/rpcc/facts');
  const file = join(folder, readdirSync(folder)[0]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  writeFileSync(file, 'a');
  expect(holds('s', 'a', env, () => false)).toBe(false);
});

test('without a cache that can be written, it is proved each time', () => {
  const prove = vi.fn(() => true);
  for (const env of [{}, { HOME: tempFolder({ '.cache': '' }) }]) {
    expect([holds('s', 'a', env, prove), holds('s', 'a', env, prove)]).toEqual([true, true]);
  }
  expect(prove).toHaveBeenCalledTimes(4);
});
