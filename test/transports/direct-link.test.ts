import { expect, test } from 'vitest';
import { createDirectLink } from '../../src/transports/direct-link.ts';

/** A link whose writes end when the test says so. `log` has all that happened, in order. */
function scripted() {
  const log = [];
  const far = { pending: [] };
  const link = createDirectLink('port', (inbox) => {
    far.inbox = inbox;
    return {
      write(bytes, done) {
        log.push(`write ${bytes[0]}`);
        far.pending.push(done);
      },
      setReading: (isReading) => log.push(`reading ${isReading}`),
      finish: async () => log.push('finish'),
      release: () => log.push('release'),
    };
  });
  const stream = link.direct();
  for (const name of ['data', 'error', 'close']) stream.on(name, () => log.push(name));
  const write = (byte) => stream.write(Uint8Array.of(byte), (error) => log.push(`${error ? 'lost' : 'sent'} ${byte}`));
  return { link, stream, far, log, write };
}

test('closing first sends what is queued, one write at a time, and reads on without reporting', async () => {
  const { link, stream, far, log, write } = scripted();
  write(1);
  write(2);
  stream.pause();
  const closed = link.close(new AbortController().signal);
  far.inbox.receive(Uint8Array.of(9));
  far.pending.shift()();
  far.pending.shift()();
  await closed;
  expect(log.join()).toBe('write 1,reading false,reading true,sent 1,write 2,sent 2,finish,release,close');
});

test('the signal ends a close that waits for a write', async () => {
  const { link, log, write } = scripted();
  write(1);
  const controller = new AbortController();
  const closed = link.close(controller.signal);
  controller.abort();
  await closed;
  expect(log.join()).toBe('write 1,release,lost 1,close');
});

test('a hang-up comes after the data, fails all writes, and counts once', async () => {
  const { link, far, log, write } = scripted();
  write(1);
  far.inbox.receive(Uint8Array.of(9));
  far.inbox.hangUp(new Error('gone'));
  far.inbox.hangUp();
  write(2);
  await link.close(AbortSignal.abort());
  await new Promise(setImmediate);
  expect(log.join()).toBe('write 1,data,release,lost 1,error,close,lost 2');
});
