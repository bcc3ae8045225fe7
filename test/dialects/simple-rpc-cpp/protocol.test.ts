import { expect, test } from 'vitest';
import { cli } from '../../support/in-process.ts';
import { jsonLines } from '../../support/rpcc.ts';
import { scriptedDevice } from '../../support/scripted-device.ts';

const STAGE = '--schema fixtures/simple-rpc-cpp/stage.hpp --timeout 30 --json';
const GREETING = 'df9ebe7d';
const MOVE_TO = '921bdb83';
const TICKET = `${MOVE_TO}04000000`;

async function moveAnswered(answer) {
  const { url } = await scriptedDevice('tcp', async (end) => {
    await end.write(GREETING);
    await end.expect(MOVE_TO);
    await end.write(TICKET);
    await end.read(8);
    await answer(end);
    end.hangUp();
  });
  return cli(`${STAGE} --url ${url} stage move_to 1 2`);
}

test('sends nothing to the server of another header', async () => {
  const device = await scriptedDevice('tcp', (end) => end.write('0b44f0bb'));
  const { status, stderr } = await cli(`${STAGE} --url ${device.url} stage home`);
  expect([status, device.received]).toEqual([1, '']);
  expect(stderr).toMatch(/expected the server magic of stage \(0x7dbe9edf\), got 0xbbf0440b.*header differs/s);
});

test('blames the header for an early close', async () => {
  const { status, stderr } = await moveAnswered(() => {});
  expect([status, stderr]).toEqual([3, expect.stringContaining("The header probably differs from the server's")]);
});

test('takes a reply that comes a byte at a time', async () => {
  const result = await moveAnswered(async (end) => {
    for (const byte of `ffffffff${TICKET}`.match(/../g)) await end.write(byte).then(() => new Promise(setImmediate));
  });
  expect(result).toMatchObject({ status: 0, stdout: '{"return":-1}\n' });
});

test('takes no echo for granted when a reply begins with the arguments', async () => {
  const ticket = 'ad7588e205000000';
  const { url } = await scriptedDevice('tcp', async (end) => {
    await end.write(GREETING);
    await end.read(4);
    await end.write(ticket);
    await end.write(await end.read(5));
    await new Promise(setImmediate);
    await end.write(ticket);
  });
  expect((await cli(`${STAGE} --url ${url} stage rename_axis x`)).stdout).toBe('{"label":"x"}\n');
});

test('never takes the end of a longer value for the reply', async () => {
  const { status, stdout, stderr } = await moveAnswered((end) => end.write(`0100000002000000${TICKET}`));
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/expected the closing magic.*--long-size/s);
});

test.each([
  ['home', '{}'],
  ['temperature', '{"return":0}'],
  ['position 1 2 3', '{"x":0,"y":0,"return":false}'],
  ['list_axes [a]', '{"return":[]}'],
])('the mock answers %s', async (call, reply) => {
  expect(await cli(`${STAGE} --url mock: stage ${call}`)).toMatchObject({ stdout: `${reply}\n`, stderr: '' });
});

test("encodes all of the client's side", async () => {
  expect((await cli(`${STAGE} encode stage move_to 1 2`)).stdout).toBe(`"${MOVE_TO}"\n"0100000002000000"\n`);
});

const HOME = 'd4b1528a';
const HOME_TICKET = `${HOME}05000000`;
test.each([
  [
    'both sides',
    `${GREETING} ${MOVE_TO} ${TICKET} 0100000002000000 ffffffff${TICKET} ${GREETING} ${HOME} ${HOME_TICKET.repeat(2)}`,
    [4, 4, 8, 8, 12, 4, 4, 8, 8],
    [{ x: 1, y: 2 }, { return: -1 }, {}],
  ],
  ['the client', `--from client ${HOME} ${HOME} ${MOVE_TO} 0100000002000000`, [4, 4, 4, 8], [{ x: 1, y: 2 }]],
  ['the device', `--from device ${GREETING} ${TICKET} ffffffff${TICKET}`, [4, 8, 12], [{ return: -1 }]],
])('decodes a dump of %s', async (_, dump, lengths, values) => {
  const frames = jsonLines((await cli(`${STAGE} decode ${dump}`)).stdout);
  expect(frames.map(({ kind, length }) => kind !== 'junk' && length)).toEqual(lengths);
  expect(frames.filter(({ signal }) => !signal).map((frame) => frame.values)).toEqual(values);
});
