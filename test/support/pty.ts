import { Duplex } from 'node:stream';
import { onTestFinished } from 'vitest';
import { closeAtOnce } from '../../src/transports/channel-link.ts';
import { openPty } from '../../src/transports/serial/pty.ts';

/**
 * A real pty in raw mode, closed after the test. rpcc opens `path`, as often as it likes; `link` is the device's end,
 * and `far` the same as a Duplex; `hangUp()` pulls the plug. Opening a port discards what was written to it before.
 */
export async function createPty() {
  const link = await openPty();
  const hangUp = () => closeAtOnce(link);
  onTestFinished(hangUp);
  const far = new Duplex({
    read() {
      link.read({ data: (bytes) => far.push(bytes) || link.pause(), closed: () => far.destroy() });
      link.resume();
    },
    write: (bytes, _encoding, done) => link.write(bytes, () => done()),
  });
  return { path: link.name, link, far, hangUp };
}
