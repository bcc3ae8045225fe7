import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { loadSchema } from '../../src/index.ts';
import { fixture } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const LOTUS = { schema: fixture('conversation/tokens.lrpc.yaml'), 'version-check': false, timeout: 20 };
const PIGWEED = { schema: fixture('conversation/tokens.proto'), protocol: 'pigweed', timeout: 20 };

/** Puts a proxy in front of a port, and gives a function that connects one more client to it. */
async function share(settings, port) {
  const schema = await loadSchema(settings);
  const proxy = await schema.sniff(port, { listen: 'tcp://127.0.0.1:0' });
  onTestFinished(() => proxy.close());
  return async (more) => {
    const device = await schema.connect(proxy.url, more);
    onTestFinished(() => device.close());
    return device;
  };
}

test.for([
  ['without ids', LOTUS],
  ['whose ids collide', PIGWEED],
])('three clients %s each get their own replies', async ([, settings]) => {
  const first = ({ given, token = given }) => sleep(token % 3, { token });
  const mock = await (await loadSchema(settings)).mock('pty:', {}, { handlers: { device: { first } } });
  onTestFinished(() => mock.close());
  const join = await share(settings, mock.url);
  async function run(base) {
    const device = await join();
    for (let token = base; token < base + 40; token++) {
      expect(await device.call('device first', settings === LOTUS ? { given: token } : { token })).toEqual({ token });
    }
  }
  await Promise.all([1000, 2000, 3000].map(run));
});

test('the late reply to a client that has gone does not reach the next one', async () => {
  const board = await scriptedDevice('serial', async (line) => {
    const [late, next] = [await line.read(7), await line.read(7)];
    await line.write(late).then(() => sleep(300));
    await line.write(next);
  });
  const join = await share(LOTUS, board.url);
  const impatient = await join({ timeout: '100ms' });
  await expect(impatient.call('device first', { given: 1 })).rejects.toMatchObject({ code: 'timeout' });
  await impatient.close();
  expect(await (await join()).call('device first', { given: 2 })).toEqual({ token: 2 });
});

test('a slow call holds up only those that could be mistaken for it', async () => {
  const board = await scriptedDevice('serial', async (line) => {
    const [slow, other] = [await line.read(7), await line.read(7)];
    await line.write(other).then(() => sleep(100));
    await line.write(slow);
  });
  const join = await share(LOTUS, board.url);
  const [one, two] = [await join(), await join()];
  const slow = one.call('device first', { given: 1 });
  await sleep(50);
  expect([await two.call('device second', { given: 2 }), await slow]).toEqual([{ token: 2 }, { token: 1 }]);
});

test("a stream holds up no other function's call with the same id", async () => {
  async function* feed() {
    for (;;) yield await sleep(20, { token: 1 });
  }
  const mock = await (await loadSchema(PIGWEED)).mock(
    'pty:',
    {},
    { handlers: { device: { feed, first: (same) => same } } },
  );
  onTestFinished(() => mock.close());
  const join = await share(PIGWEED, mock.url);
  const stream = (await join()).stream('device feed', {});
  await stream.next();
  expect(await (await join()).call('device first', { token: 5 })).toEqual({ token: 5 });
  for (let more = 0; more < 5; more++) expect((await stream.next()).value).toEqual({ token: 1 });
  await stream.return();
});

test('calls that the schema of the proxy lacks are kept apart too', async () => {
  const mock = await (await loadSchema(LOTUS)).mock(
    'pty:',
    {},
    { handlers: { device: { second: ({ given }) => ({ token: given }) } } },
  );
  onTestFinished(() => mock.close());
  const proxy = await (await loadSchema(fixture('lotus/math.lrpc.yaml'))).sniff(mock.url, {
    listen: 'tcp://127.0.0.1:0',
  });
  onTestFinished(() => proxy.close());
  const clients = await Promise.all([1, 2].map(async () => (await loadSchema(LOTUS)).connect(proxy.url)));
  onTestFinished(() => Promise.all(clients.map((client) => client.close())));
  await sleep(100);
  const replies = await Promise.all(
    clients.map((client, at) => client.call('device second', { given: 0x11223344 + at })),
  );
  expect(replies).toEqual([{ token: 0x11223344 }, { token: 0x11223345 }]);
});
