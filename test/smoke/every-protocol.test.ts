// The values of the recorded cases go through a rule, the mock, a smoke test, a recording and its replay.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cli, startCli } from '../support/in-process.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';

const folders = readdirSync(fixture('')).filter((folder) => existsSync(fixture(`${folder}/cases.jsonl`)));
const cases = folders.flatMap((folder) =>
  jsonLines(readFileSync(fixture(`${folder}/cases.jsonl`), 'utf8')).map((one) => ({ ...one, folder })),
);
const answered = cases.filter(({ call, data, result }) => call && data && Object.keys(result ?? {}).length > 0);
const oneOfEachProtocol = [...new Map(answered.map((one) => [`${one.folder} ${Boolean(one.exchange)}`, one])).values()];

test.for(oneOfEachProtocol)(
  '$folder: $name',
  async ({ folder, schema, flags = [], call, data, result, exchange, env }) => {
    const label = call.join(' ');
    const files = tempFolder({
      // An HTTP request may carry only some of the arguments.
      'rules.json': JSON.stringify([{ call: label, when: exchange && data, reply: result }]),
      'smoke.json': JSON.stringify({ steps: [{ call: label, with: data, expect: result }] }),
    });
    const [rules, smoke, capture] = ['rules.json', 'smoke.json', 'run.pcapng'].map((name) => join(files, name));
    const common = [...(schema ? ['--schema', schema] : []), ...flags, '--timeout', '30s'];
    const options = { cwd: fixture(folder), env };
    const mock = startCli(
      [...common, 'mock', '--trace', '--replies', rules, '--listen', exchange ? 'tcp://:0' : 'http://:0'],
      options,
    );
    onTestFinished(() => mock.interrupt());
    const [, url] = await mock.until(/^(.+)\n/);
    const passed = { status: 0, stderr: '' };
    expect(await cli([...common, 'test', smoke, '--url', url, '--record', capture], options)).toMatchObject(passed);
    expect(await cli([...common, 'test', smoke, '--url', 'mock:', '--replay', capture], options)).toMatchObject(passed);
  },
);
