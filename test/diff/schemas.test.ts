import { expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { jsonLines, tempFolder } from '../support/rpcc.ts';

const LOTUS = `name: pump
enums:
  - {name: Mode, fields: [Idle, Slow, Fast]}
structs:
  - {name: Dose, fields: [{name: ml, type: float}, {name: mode, type: "@Mode"}]}
services:
  - name: motor
    functions:
      - {name: run, params: [{name: rpm, type: int16_t}, {name: ramp, type: uint8_t}]}
      - {name: dose, params: [{name: dose, type: "@Dose"}], returns: [{name: left, type: string_8}]}
  - name: clock
    streams: [{name: tick, origin: server}]
`;

async function diff(extension, old, now, flags = '--json') {
  const cwd = tempFolder({ [`old.${extension}`]: old, [`new.${extension}`]: now });
  return cli(`diff old.${extension} new.${extension} ${flags}`, { cwd });
}

async function expectChanges(extension, old, from, to, changes) {
  const { status, stdout, stderr } = await diff(extension, old, old.replace(from, to));
  expect(
    jsonLines(stdout).map(({ kind, message }) => `${kind}: ${message}`),
    stderr,
  ).toEqual(changes);
  expect(status).toBe(changes.some((change) => change.startsWith('break')) ? 1 : 0);
}

test.each([
  ['pump', 'pump # the same', []],
  [
    '      - {name: dose',
    '      - {name: halt}\n$&',
    ['break: motor dose was renumbered from 1 to 2', 'safe: motor halt was added'],
  ],
  ['  - name: clock', '      - {name: halt}\n$&', ['safe: motor halt was added']],
  ['name: run', 'name: spin', ['safe: motor run was renamed to spin']],
  [/ +- \{name: dose.*\n/, '', ['break: motor dose was removed']],
  ['name: clock', '$&\n    id: 7', ['break: the service clock was renumbered from 1 to 7']],
  ['int16_t', 'uint16_t', ['break: motor run: the parameter rpm changed from int16_t to uint16_t']],
  ['string_8', 'string_9', ['break: motor dose: the return left changed from string_8 to string_9']],
  ['name: rpm', 'name: speed', ['safe: motor run: the parameter rpm was renamed to speed']],
  ['{name: ml', '{name: id, type: bool}, $&', ['break: Dose.id was added']],
  [
    /(\{name: ml.*?\}), (\{.*?\})/,
    '$2, $1',
    ['break: Dose.ml moved from position 1 to 2', 'break: Dose.mode moved from position 2 to 1'],
  ],
  [
    'Slow, Fast',
    'Slow, Medium, Fast',
    ['break: Mode.Fast changed its value from 2 to 3', 'safe: Mode.Medium was added'],
  ],
  ['Fast]', 'Fast, Turbo]', ['safe: Mode.Turbo was added']],
  [/Dose/g, 'Portion', ['safe: the type Dose was renamed to Portion']],
  ['origin: server', '$&, finite: true', ['break: clock tick changed from endless device stream to device stream']],
])('LotusRPC: %s to %j', (from, to, changes) => expectChanges('yaml', LOTUS, from, to, changes));

test.each([
  ['2 -> string b;', '$& 3 -> Tree[] more;', ['safe: Tree.more was added']],
  [/1(.*)2/, '2$011', ['break: Tree.a moved from number 1 to 2', 'break: Tree.b moved from number 2 to 1']],
  ['2 -> string b;', '', ['break: Tree.b was removed']],
])('fields with numbers, in a type that holds itself: %s to %j', (from, to, changes) =>
  expectChanges('bop', 'message Tree { 1 -> Tree a; 2 -> string b; }', from, to, changes),
);

test('each change has its file and line, the old one for what was removed', async () => {
  const { stdout, stderr } = await diff('yaml', LOTUS, LOTUS.replace(/ +- \{name: run.*\n/, ''), '');
  expect(stdout).toMatch(
    /^old.yaml:9:\d+: break: motor run was removed\nnew.yaml:9:\d+: break: motor dose was renumbered/,
  );
  expect(stderr).toBe('2 breaking changes, 0 safe\n');
});

test.each([
  ['extend uint8 b;', ['safe: S.b was added']],
  ['optional uint8 b;', ['break: S.b was added']],
])('zserio: appending %s', (field, changes) =>
  expectChanges('zs', 'struct S { uint8 a; };', '}', `${field} }`, changes),
);
