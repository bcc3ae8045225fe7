// The whole process, with a config file, a LotusRPC schema and the version check.
import { deepStrictEqual, match, strictEqual } from 'node:assert';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lotusTools, startLotusServer } from '../test/interop/lotus-server.ts';
import { folderWith, interleaved, node, rpcc, started, timed } from './measure.ts';

const ROUNDS = 41;
const ADD = ['math', 'add', '3', '7'];
const SUM = /^sum: 10 \(0xa\)\n$/;
const bareNode = () => timed(node('-e', '0')).time;

/** Checks the output of a command, and gives the function that times it. */
function timer(command, cwd, expected) {
  const { stdout, stderr } = timed(command, { cwd });
  match(stdout, expected);
  strictEqual(stderr, '');
  return () => timed(command, { cwd }).time;
}

export async function start() {
  const { url, schema, stop } = await startLotusServer('pty');
  const cwd = folderWith({
    'board.lrpc.yaml': readFileSync(schema),
    'rpcc.config.yaml': `schema: board.lrpc.yaml\nurl: ${url}\n`,
    'lrpcc.config.yaml': `definition_url: board.lrpc.yaml\ntransport_type: serial\ntransport_params: {port: ${url}, timeout: 2}\n`,
  });
  try {
    const times = await interleaved(ROUNDS, {
      node: bareNode,
      call: timer(rpcc(...ADD), cwd, SUM),
      help: timer(rpcc('--help'), cwd, /rpcc math/),
      completion: timer(rpcc('completion', '--line=rpcc ma'), cwd, /^math\n$/),
      lrpcc: timer([lotusTools().lrpcc, ...ADD], cwd, SUM),
    });
    const row = (what, ours) => ({ what, ours, beside: '`node -e 0`', theirs: times.node, unit: 'ms' });
    const goals = { atMost: 2, aim: 1.3 };
    return [
      { ...row('`rpcc math add 3 7` on a pty', times.call), ...goals },
      { ...row('`rpcc --help`', times.help), ...goals },
      { ...row('a completion', times.completion), ...goals },
      { what: 'the same call', ours: times.call, beside: 'lrpcc', theirs: times.lrpcc, unit: 'ms' },
    ];
  } finally {
    await stop();
  }
}

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

function lotusSchema(functions) {
  const member = (index) => `      - name: ${index ? `add_${index}` : 'add'}
        params:
          - { name: a, type: int32_t }
          - { name: b, type: int32_t }
        returns:
          - { name: sum, type: int32_t }\n`;
  const service = (index) => `  - name: ${index ? `math_${index}` : 'math'}\n    functions:\n${repeat(20, member)}`;
  return `name: large\nservices:\n${repeat(functions / 20, service)}`;
}

/** Each file imports the one before it, and the last is the root. */
function zserioSchema(count) {
  const file = (index) => `package part${index};
${index ? `import part${index - 1}.*;` : ''}
enum uint8 Kind${index} { IDLE, BUSY, BROKEN };
struct Point${index} { int32 x; int32 y; optional string label; };
choice Body${index}(Kind${index} kind) on kind { case IDLE: ; case BUSY: Point${index} at; default: varuint code; };
struct Record${index} {
  Kind${index} kind; Body${index}(kind) body; bit:4 count; packed Point${index} points[count];
  ${index ? `Point${index - 1} origin if count > 0;` : ''}
};\n`;
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`part${index}.zs`, file(index)]));
}

/** A mock plays the device, as its definition has to pass the version check. */
async function callTimer(functions, mocks) {
  const cwd = folderWith({
    'large.lrpc.yaml': lotusSchema(functions),
    'rpcc.config.yaml': 'schema: large.lrpc.yaml\nurl: port\n',
    'replies.yaml': '- { call: math add, reply: { sum: 10 } }\n',
  });
  const [schema, replies, port] = ['large.lrpc.yaml', 'replies.yaml', 'port'].map((name) => join(cwd, name));
  const mock = started(rpcc('mock', '--schema', schema, '--replies', replies, '--listen', `pty:${port}`));
  mocks.push(mock);
  deepStrictEqual(String(await Promise.race([once(mock.child.stdout, 'data'), mock.usage])), `${port}\n`);
  mock.child.stdout.resume();
  return timer(rpcc(...ADD), cwd, SUM);
}

function checkTimer(files) {
  const command = rpcc('check', '--schema', `part${files - 1}.zs`);
  return timer(command, folderWith(zserioSchema(files)), new RegExp(` ${4 * files} types`));
}

/** Node's own start is taken off both sides, where it would hide any growth. */
export async function scale() {
  const mocks = [];
  const times = await interleaved(ROUNDS, {
    node: bareNode,
    few: await callTimer(20, mocks),
    many: await callTimer(200, mocks),
    small: checkTimer(10),
    large: checkTimer(100),
  });
  for (const { child } of mocks) child.kill();
  await Promise.all(mocks.map(({ usage }) => usage));
  const row = (what, ours, beside, theirs) => {
    return { what, ours: ours - times.node, beside, theirs: theirs - times.node, unit: 'ms', atMost: 10 };
  };
  return [
    row('a call with 200 functions, less `node -e 0`', times.many, '20 functions', times.few),
    row('loading 100 zserio files, less `node -e 0`', times.large, '10 files', times.small),
  ];
}
