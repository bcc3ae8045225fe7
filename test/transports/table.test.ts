import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { dial } from '../../src/transports/table.ts';
import { redactUrl } from '../../src/transports/url.ts';
import { createPty } from '../support/pty.ts';
import { connect, contextOf, failure, serve, start } from './support.ts';

test.each([
  ['', 'names nothing', 'usb:VID:PID'],
  ['localhost:5000', 'names no transport', 'Did you mean tcp://localhost:5000?'],
  ['tpc://localhost:1', 'names no transport', 'Did you mean tcp://localhost:1?'],
  ['socket://localhost:1', 'names no transport', 'Did you mean tcp://localhost:1?'],
  ['constructor://x', 'names no transport', 'tcp://HOST:PORT'],
  ['http://localhost', 'is for HTTP', '--protocol'],
  ['tcp://localhost', 'names no port', 'tcp://HOST:PORT'],
  ['tcp://localhost:70000', 'has port 70000', '65535'],
  ['tcp://localhost:0', 'has port 0', 'printed'],
  ['tcp:localhost:1', 'is not a valid URL', 'tcp://HOST:PORT'],
  ['tcp://::1:5000', 'is not a valid URL', '[::1]'],
  ['ws://a b', 'has no valid host', 'ws://HOST:PORT'],
  ['pty:x', 'is only for --listen', 'its path'],
  ['exec: ', 'names no command', 'exec:./'],
  ['usb:zz', 'does not name a USB device', 'usb:VID:PID'],
  ['serial://', 'names no port', 'serial://COM3'],
  ['serial:///x?baudrate=1', 'no setting "baudrate"', 'Did you mean baud?'],
])('refuses %j', async (url, message, hint) => {
  expect(await failure(connect(url))).toMatchObject({
    code: 'usage',
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });
});

test('refuses to listen on a command or a bare port', async () => {
  expect((await failure(serve('exec:cat'))).message).toBe('"exec:cat" is only for --url');
  expect((await failure(serve('5000'))).hint).toBe('Did you mean tcp://:5000?');
});

test.each([
  ['ws://me:pw@host/a?b=1', 'ws://***@host/a?b=1'],
  ['http://me:p@ss@host', 'http://***@host'],
  ['http://me:p/w#@host', 'http://***@host'],
  ['me:pw@host:1', '***@host:1'],
  ['https://host:1/a@b?apiKey=1&access_token=2&monkey=3', 'https://host:1/a@b?apiKey=***&access_token=***&monkey=3'],
  ['exec:ssh me@host', 'exec:ssh me@host'],
  ['/dev/ttyACM0', '/dev/ttyACM0'],
])('shows %s as %s', (url, shown) => expect(redactUrl(url)).toBe(shown));

test('a dialer whose signal has fired opens nothing', async () => {
  const reason = new Error('stop');
  const { path } = await createPty();
  expect(await failure(dial(path, contextOf())(AbortSignal.abort(reason)))).toBe(reason);
  expect((await connect(path)).name).toBe(path);
});

test.each([
  ['a handshake', 'ws', {}],
  ['a TLS handshake', 'wss', {}],
  ['the wait after opening', 'tcp', { settle: 3_600_000 }],
])('the signal ends %s, and the connection with it', async (_, scheme, values) => {
  const server = createServer();
  const controller = new AbortController();
  const dialled = failure(dial(`${scheme}://${await start(server)}`, contextOf(values))(controller.signal));
  const [socket] = await once(server, 'connection');
  const closed = new Promise((resolve) => socket.resume().on('close', resolve));
  controller.abort(new Error('stop'));
  expect(await dialled).toBe(controller.signal.reason);
  await closed;
});
