import { expect, test } from 'vitest';
import { Dissector } from '../../../src/capture/dissect/dissector.ts';
import { Backlog } from '../../../src/capture/live/backlog.ts';

test('drops what a stuck display has no room for, and accounts for it', async () => {
  const offsets = [];
  const dropped = [];
  let unstick;
  const stuck = new Promise((resolve) => {
    unstick = resolve;
  });
  const dissector = new Dissector(() => ({ push: (_, offset) => offsets.push(offset), tick() {}, end() {} }));
  const backlog = new Backlog(dissector, { flush: () => stuck, dropped: (bytes) => dropped.push(bytes) }, 4000);
  for (let index = 0; index < 10; index++) backlog.push({ bytes: new Uint8Array(1000) });
  unstick();
  await expect.poll(() => dropped).toEqual([7000]);
  backlog.push({ bytes: new Uint8Array(1000) });
  await backlog.end(new AbortController().signal);
  expect(offsets).toEqual([0, 1000, 2000, 10_000]);
});
