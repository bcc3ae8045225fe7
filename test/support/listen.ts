import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Puts a TCP or HTTP server on loopback for one test, and gives its port. */
export async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return server.address().port;
}
