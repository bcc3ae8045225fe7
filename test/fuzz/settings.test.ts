import { readFileSync } from 'node:fs';
import { GLOBAL_OPTIONS } from '../../src/cli/flags.ts';
import { SETTINGS } from '../../src/config/options.ts';
import { fixture } from '../support/rpcc.ts';
import { CASES, fuzz } from './fuzz.ts';
import { mutateList, mutateText } from './mutate.ts';
import { PLAIN_SETUPS, wordsOf } from './project.ts';

/** These would reach other files or hosts, or run code. */
const REACHES_OUT = /url|openapi|record|handlers|config|from-server|demo|proxy|zswag|listen/;
const VALUES = [
  '',
  '0',
  '1',
  '-1',
  '3',
  '1e9',
  '0x10',
  'true',
  'null',
  '{}',
  '[]',
  '__proto__',
  'a.b',
  'a=b',
  '1ms',
  '(',
];
const VIEW_FLAGS = ['path', 'depth', 'items', 'service', 'function', 'input', 'from', 'type', 'many', 'native-json'];
const CALLS = CASES.filter((one) => one.call && one.data);
const TYPED = CASES.filter((one) => one.type && one.hex && 'value' in one);

const CONFIGS = {
  'rpcc.config.yaml': `schema: lotus/motor.lrpc.yaml
overlay: [lotus/motor-brake.overlay.yaml]
baud: &fast 115200
header: ["X-Key: 1"]
max-depth: 50
profiles:
  sim: &sim { timeout: 5s, framing: cobs, crc: crc16-modbus }
  lab: { <<: *sim, baud: *fast, echo: true }
`,
  '.rpccrc.json': '{"schema": "lotus/math.lrpc.yaml", "include": ["."], "profiles": {"sim": {"timeout": 2.5}}}',
  'package.json': '{"name": "app", "rpcc": {"schema": "lotus/math.lrpc.yaml", "profiles": {"sim": {"baud": 9600}}}}',
  'lrpcc.config.yaml': `definition_url: lotus/math.lrpc.yaml
check_server_version: false
transport_type: serial
transport_params: { baudrate: 115200, parity: N, stopbits: 1.0, timeout: 2, rtscts: true }
`,
};

function someSetting(options, random) {
  const [name, { choices }] = random.pick(Object.entries(options).filter(([key]) => !REACHES_OUT.test(key)));
  return [name, random.pick(choices && random.chance(0.8) ? choices : VALUES)];
}

function breakWords(words, random) {
  const changed = (random.chance(0.4) ? mutateList(words, random, ['--', '-', '--help', ...VALUES]) : words).map(
    (word) => (random.chance(1 / words.length) ? mutateText(word, random) : word),
  );
  return changed.filter((word) => !(word.startsWith('-') && REACHES_OUT.test(word)));
}

fuzz('broken configs', 50, async (trial, random) => {
  const [name, clean] = random.pick(Object.entries(CONFIGS));
  const more = name === 'rpcc.config.yaml' ? `${someSetting(SETTINGS, random).join(': ')}\n` : '';
  trial.write(name, random.chance(0.8) ? mutateText(clean + more, random) : clean + more);
  const words = random.pick([['config'], ['check'], ['--profile=sim', 'config']]);
  await trial.rpcc([...random.pick([['--json'], []]), '--config', name, '--definition-from-server=never', ...words]);
});

fuzz('broken calls', 40, async (trial, random) => {
  const one = random.pick(CALLS);
  const text = (value) => (typeof value === 'string' ? value : JSON.stringify(value));
  const values = random.pick([
    Object.values(one.data).map(text),
    Object.entries(one.data).flatMap(([name, value]) => [`--${name}`, text(value)]),
    ['--data', JSON.stringify(one.data)],
  ]);
  const flags = random.several(0, 1, () => `--${someSetting(GLOBAL_OPTIONS, random).join('=')}`);
  const command = random.pick([['encode'], ['encode', '--reply'], ['call', '--count=1', '--timeout=50ms']]);
  const words = breakWords([...one.call, ...values], random);
  await trial.rpcc([...wordsOf(one), ...flags, ...command, ...words], { folder: one.folder });
});

fuzz('broken settings of the plain protocol', 20, async (trial, random) => {
  const setup = random.pick(PLAIN_SETUPS);
  const names = ['Request', 'Reply', 'Response', 'Order', 'id', 'seq', 'payload', 'result', 'blink', 'error', 'seq=1'];
  const flags = random.several(1, 2, () => {
    const name = random.pick(Object.keys(SETTINGS).filter((key) => /^envelope|^re\w+-type/.test(key)));
    return `--${name}=${random.chance(0.8) ? random.pick(names) : mutateText(random.pick(names), random)}`;
  });
  const words = random.pick([['list'], ['encode', 'blink', '3', '500'], ['Files', 'Open', 'a'], ['Turn', '90']]);
  await trial.rpcc([...wordsOf(setup), '--framing=cobs', '--timeout=50ms', ...flags, ...words], setup);
});

fuzz('broken values and views', 40, async (trial, random) => {
  const one = random.pick(TYPED);
  const flags = random.several(
    0,
    2,
    () => `--${random.pick(VIEW_FLAGS)}${random.pick(['', `=${random.pick(VALUES)}`])}`,
  );
  const input = trial.note('input', mutateText(JSON.stringify(one.value), random));
  const words = random.pick([
    ['encode', '--data=-', ...random.pick([[], ['--native-json']])],
    ['decode', ...breakWords([one.hex, ...flags], random)],
  ]);
  await trial.rpcc([...wordsOf(one), '--type', one.type, ...words], { folder: one.folder, input, width: 40 });
});

const SMOKE_TEST = `name: math
vars: { step: 1 }
steps:
  - { name: adds, call: math add 3 7, expect: { sum: 10 }, save: { total: sum } }
  - call: math add
    with: { a: "$\{total}", b: "$\{step}" }
    expect: { sum: { $min: 11, $max: 11 } }
  - call: sensor read_all
    expect: { readings: { $length: 3, 1: { channel: Humidity, value: { $near: 48, $by: 4 } } } }
    save: { channel: "readings[2].channel" }
  - { call: "sensor read $\{channel}", expect: { reading: { unit: { $matches: ^h } } } }
  - { send: 02 07 00, expect_error: UnknownService }
`;

// Neither sample sleeps or delays, which a broken number would make last for ever.
fuzz('broken smoke tests', 40, async (trial, random) => {
  trial.write('steps.yaml', mutateText(SMOKE_TEST, random));
  await trial.rpcc([...random.pick([['--json'], []]), '--demo', '--timeout=50ms', 'test', 'steps.yaml']);
});

fuzz('broken replies', 40, async (trial, random) => {
  const clean = readFileSync(fixture('mock/replies.yaml'), 'utf8').replace(/, delay: \w+|^#.*\n/gm, '');
  trial.write('replies.yaml', mutateText(clean, random));
  const call = random.pick(['math add 1 2', 'math add 1000 2', 'led get', 'sensor read Pressure', 'system log']);
  await trial.rpcc(['--json', '--demo', '--timeout=50ms', '--replies=replies.yaml', ...call.split(' ')]);
});
