import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { connect, rest, start } from './support.ts';

test('reports how the command ended, after its output', async () => {
  expect(await rest(await connect('exec:printf hi; exit 7'))).toMatchObject({
    text: 'hi',
    error: { code: 'connection', message: 'exec:printf hi; exit 7 ended with status 7' },
  });
});

test('explains a command that does not exist', async () => {
  const link = await connect('exec:./no-such-program 2>/dev/null');
  link.write(Buffer.from('request'));
  expect((await rest(link)).error.hint).toContain('did not find the command');
});

test('ends a command that ignores the end of its input and SIGTERM', async () => {
  const server = createServer();
  const [host, port] = (await start(server)).split(':');
  const stubborn = `process.on('SIGTERM', () => {}); net.connect(${port}, '${host}').resume()`;
  const link = await connect(`exec:"${process.execPath}" -e "${stubborn}"; true`);
  const [socket] = await once(server, 'connection');
  const ended = once(socket.resume(), 'close');
  await link.close();
  await ended;
  expect(socket.bytesRead).toBe(0);
});
