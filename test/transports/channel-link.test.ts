import { expect, onTestFinished, test, vi } from 'vitest';
import { closeAtOnce, createLink } from '../../src/transports/channel-link.ts';
import { failure } from './support.ts';

/** A link whose writes end when the test says so. `log` has all that happened, in order. */
function scripted(more) {
  const log = [];
  const far = { pending: [] };
  const link = createLink('port', 'bytes', (inbox) => {
    far.inbox = inbox;
    return {
      write(bytes, done) {
        log.push(`write ${bytes[0]}`);
        far.pending.push(done);
      },
      setReading: (isReading) => log.push(`reading ${isReading}`),
      finish: async () => log.push('finish'),
      release: () => log.push('release'),
      ...more,
    };
  });
  link.read({ data: () => log.push('data'), closed: (error) => log.push(error ? 'failed' : 'closed') });
  const write = (byte) => link.write(Uint8Array.of(byte), (error) => log.push(`${error ? 'lost' : 'sent'} ${byte}`));
  return { link, far, log, write };
}

const nextTurn = () => new Promise(setImmediate);

function useFakeTimers() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
}

test('closing first sends what is queued, one write at a time, and reads on without reporting', async () => {
  const { link, far, log, write } = scripted();
  write(1);
  write(2);
  link.pause();
  far.inbox.receive(new Uint8Array(1 << 16));
  const closed = link.close();
  far.inbox.receive(Uint8Array.of(9));
  far.pending.shift()();
  far.pending.shift()();
  await closed;
  expect(log.join()).toBe('write 1,reading false,reading true,sent 1,write 2,sent 2,finish,release,closed');
});

test('a hurry ends a close that waits for a write, and is no failure', async () => {
  const { link, log, write } = scripted();
  write(1);
  const controller = new AbortController();
  const closed = link.close(controller.signal);
  controller.abort();
  await closed;
  expect(log.join()).toBe('write 1,release,lost 1,closed');
});

test('closing waits while the far end takes bytes, and fails once it stops', async () => {
  useFakeTimers();
  const { link, far, log } = scripted();
  link.write(new Uint8Array(3 * 65536 + 5));
  const closed = failure(link.close());
  for (let slice = 0; slice < 3; slice++) {
    await vi.advanceTimersByTimeAsync(1500);
    far.pending.shift()();
  }
  expect(log).not.toContain('release');
  await vi.advanceTimersByTimeAsync(2000);
  expect(await closed).toMatchObject({
    code: 'connection',
    message: 'cannot send the last 5 bytes to port: it takes no more',
  });
});

test('closing fails if the channel cannot finish', async () => {
  const { link } = scripted({ finish: () => Promise.reject(new Error('stuck')) });
  expect(await failure(link.close())).toMatchObject({ code: 'connection' });
});

test('a hang-up comes after the data, fails all writes, and counts once', async () => {
  const { link, far, log, write } = scripted();
  write(1);
  far.inbox.receive(Uint8Array.of(9));
  far.inbox.hangUp(new Error('gone'));
  far.inbox.hangUp();
  write(2);
  await closeAtOnce(link);
  expect(log.join()).toBe('write 1,data,release,lost 1,failed,lost 2');
});

test('a paused reader hears of a hang-up only after the data that waits', async () => {
  const { link, far, log } = scripted();
  link.pause();
  far.inbox.receive(Uint8Array.of(9));
  far.inbox.hangUp();
  await nextTurn();
  expect(log.join()).toBe('release');
  link.resume();
  await nextTurn();
  expect(log.join()).toBe('release,data,closed');
});

test.each(['sent', 'lost'])('a writer that was told to wait goes on when its bytes are %s', async (fate) => {
  const { link, far, log } = scripted();
  expect(link.write(new Uint8Array(1 << 16))).toBe(false);
  const drained = link.drained().then(() => log.push('drained'));
  await nextTurn();
  expect(log).not.toContain('drained');
  if (fate === 'sent') far.pending.shift()();
  else far.inbox.hangUp();
  await drained;
  expect(link.write(Uint8Array.of(1))).toBe(fate === 'sent');
});
