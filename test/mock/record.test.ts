import { expect, test } from 'vitest';
import { cli, startCli } from '../support/in-process.ts';
import { jsonLines, tempFolder } from '../support/rpcc.ts';

test.each(['tcp', 'ws'])('the mock records all of its clients over %s', async (scheme) => {
  const cwd = tempFolder();
  const mock = startCli(`--demo mock --listen ${scheme}://:0 --record run.pcapng`, { cwd });
  const [url] = await mock.until(/^\S+(?=\n)/);
  for (const a of [1, 2]) await cli(`--demo --url ${url} --no-version-check math add ${a} 7`, { cwd });
  mock.interrupt();
  expect((await mock.done).status).toBe(0);
  const frames = jsonLines((await cli('--demo decode --file run.pcapng --json', { cwd })).stdout);
  expect(frames.map(({ from, values }) => [from, values])).toEqual([
    ['client', { a: 1, b: 7 }],
    ['device', { sum: 8 }],
    ['client', { a: 2, b: 7 }],
    ['device', { sum: 9 }],
  ]);
});
