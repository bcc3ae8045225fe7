import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { jsonLines, rpcc, startRpcc, tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';
import { lotusTools, startLotusServer } from './lotus-server.ts';

test.each(['pty', 'tcp'])('lrpcc talks through sniff to the C++ server on %s, and both are decoded', async (over) => {
  needTool('tshark');
  const { url, schema, stop } = await startLotusServer(over);
  onTestFinished(stop);
  const [port, file] = ['port', 'run.pcapng'].map((name) => join(tempFolder(), name));
  const sniff = startRpcc([
    'sniff',
    '--schema',
    schema,
    '--url',
    url,
    '--listen',
    `pty:${port}`,
    '--record',
    file,
    '--json',
  ]);
  await sniff.until(/clients of/, 'stderr');

  const config = { definition_url: schema, transport_type: 'serial', transport_params: { port, timeout: 30 } };
  const cwd = tempFolder({ 'lrpcc.config.yaml': JSON.stringify(config) });
  const lrpcc = async (...words) => (await promisify(execFile)(lotusTools().lrpcc, words, { cwd })).stdout;
  expect(await lrpcc('math', 'add', '3', '7')).toBe('sum: 10 (0xa)\n');
  expect(await lrpcc('math', 'add', '20', '22')).toBe('sum: 42 (0x2a)\n');
  await sniff.until(/"sum":42/);
  sniff.child.kill('SIGKILL');

  const { stdout } = await sniff.done;
  const lines = jsonLines(stdout);
  const call = ['client request version', 'device reply version', 'client request add', 'device reply add'];
  expect(lines.map((line) => `${line.from} ${line.kind} ${line.function}`)).toEqual([...call, ...call]);
  expect(lines.slice(2, 4)).toMatchObject([
    { values: { a: 3, b: 7 } },
    { values: { sum: 10 }, request: lines[2].offset },
  ]);

  // The recording is whole although rpcc was killed.
  expect((await rpcc(['decode', '--schema', schema, '--file', file, '--json'])).stdout).toBe(stdout);
  const lengths = run('tshark', ['-r', file, '-T', 'fields', '-e', 'frame.len']).trim().split('\n');
  expect(lengths.reduce((sum, length) => sum + Number(length), 0)).toBe(lines.at(-1).offset + lines.at(-1).length);
});
