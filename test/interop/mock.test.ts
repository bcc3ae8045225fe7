import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { rpcc, startRpcc, tempFolder } from '../support/rpcc.ts';
import { lotusTools, startLotusServer } from './lotus-server.ts';

const SCHEMA = join(import.meta.dirname, 'lotus/board.lrpc.yaml');
const SUM = { stdout: 'sum: 10 (0xa)\n', stderr: '' };

/** Starts `rpcc mock` on a pty, and gives it with the real client. That warns on standard error if versions differ. */
async function mockForLrpcc(flags, files = {}, mode = 'never') {
  const cwd = tempFolder(files);
  const mock = startRpcc(['--schema', SCHEMA, 'mock', '--listen', 'pty:port', ...flags], { cwd });
  const [, port] = await mock.until(/^(.+)\n/);
  const config = {
    definition_url: SCHEMA,
    definition_from_server: mode,
    check_server_version: true,
    transport_type: 'serial',
    transport_params: { port, timeout: 30 },
  };
  writeFileSync(join(cwd, 'lrpcc.config.yaml'), JSON.stringify(config));
  const lrpcc = async (line) => ({ ...(await promisify(execFile)(lotusTools().lrpcc, line.split(' '), { cwd })) });
  return { mock, port, lrpcc };
}

test.for(['never', 'always'])('lrpcc takes the mock for a device, with definition_from_server: %s', async (mode) => {
  const files = {
    'handlers.mjs': 'export const math = { add: ({ a, b }) => ({ sum: a + b }) };',
    'replies.yaml': '- {call: feed countdown, reply: [{left: 2}, {left: 1}]}',
  };
  const flags = ['--handlers', 'handlers.mjs', '--replies', 'replies.yaml'];
  const { mock, port, lrpcc } = await mockForLrpcc(flags, files, mode);
  expect(await lrpcc('math add 3 7')).toEqual(SUM);
  await mock.until(/LrpcMeta version/, 'stderr');
  writeFileSync(port, Buffer.from('0a00000300', 'hex'));
  expect(await lrpcc('math add 3 7')).toEqual(SUM);
  expect((await lrpcc('feed countdown')).stdout).toMatch(/left: 2.*left: 1/s);
  mock.child.kill('SIGINT');
  expect(await mock.done).toMatchObject({ status: 0, signal: null });
});

test('lrpcc gets the answers of the C++ server from a recording of it', async () => {
  const device = await startLotusServer('tcp');
  onTestFinished(device.stop);
  const capture = join(tempFolder(), 'run.pcapng');
  await rpcc([
    '--schema',
    SCHEMA,
    '--url',
    device.url,
    '--timeout',
    '30s',
    '--record',
    capture,
    'math',
    'add',
    '3',
    '7',
  ]);
  const { lrpcc } = await mockForLrpcc(['--replay', capture]);
  expect(await lrpcc('math add 3 7')).toEqual(SUM);
});
