import { onTestFinished } from 'vitest';
import { closeAtOnce } from '../../src/transports/channel.ts';
import { openPty } from '../../src/transports/serial/pty.ts';

/**
 * A real pty in raw mode, closed after the test. rpcc opens `path`, as often as it likes; `far` is the device's end,
 * a Duplex; `hangUp()` pulls the plug. Opening a port discards what was written to it before.
 */
export async function createPty() {
  const link = await openPty();
  const hangUp = () => closeAtOnce(link);
  onTestFinished(hangUp);
  return { path: link.name, far: link.stream, hangUp };
}
