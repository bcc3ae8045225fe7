// Calls a second on one pty, to the C++ server that LotusRPC generates. Every client checks every sum.
import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { lotusTools, startLotusServer } from '../test/interop/lotus-server.ts';
import { interleaved, node, peerFile, rpcc, timed } from './measure.ts';

const CALLS = 30_000;

export async function calls() {
  const { url, schema, stop } = await startLotusServer('pty');
  const rateOf = (command) => () => Number(timed([...command, schema, url, String(CALLS)]).stdout);

  /** The whole process, and so its start too. */
  function repeated() {
    const { stdout, time } = timed(
      rpcc('--schema', schema, '--url', url, 'math', 'add', '3', '7', '--json', '--repeat', String(CALLS)),
    );
    strictEqual(stdout, '{"sum":10}\n'.repeat(CALLS));
    return CALLS / (time / 1000);
  }
  try {
    const rates = await interleaved(5, {
      python: rateOf([lotusTools().python, peerFile('calls.py')]),
      api: rateOf(node(join(import.meta.dirname, 'api-calls.js'))),
      repeated,
    });
    const peer = { beside: "LotusRPC's Python client", theirs: rates.python, unit: '/s', atLeast: 1, aim: 2 };
    return [
      { what: 'calls on a pty, through the API', ours: rates.api, ...peer },
      { what: 'calls on a pty, with `--repeat`', ours: rates.repeated, ...peer },
    ];
  } finally {
    await stop();
  }
}
