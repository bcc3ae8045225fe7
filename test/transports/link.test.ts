// What `Link` promises, held against every transport.
import { describe, expect, test } from 'vitest';
import { closeAtOnce } from '../../src/transports/channel.ts';
import { createLinkPair } from '../../src/transports/pair.ts';
import { createPty } from '../support/pty.ts';
import { certificate, chunks, connect, never, rest, serve, take, write } from './support.ts';

async function over(url, listening, dialling) {
  const server = await serve(url, listening);
  const near = await connect(server.url, dialling);
  // UDP knows of no client before its first datagram.
  near.stream.write('.');
  const far = await server.accept();
  await take(far.stream, 1);
  return { near, far, cut: server.close };
}

const RELAY = `const s = net.connect(+process.argv[1], '127.0.0.1'); process.stdin.pipe(s).pipe(process.stdout); s.on('close', () => process.stdin.destroy()).on('error', () => {})`;

const TRANSPORTS = {
  pair() {
    const [near, far] = createLinkPair('pair');
    return { near, far, cut: () => far.close(never()) };
  },
  tcp: () => over('tcp://:0'),
  ws: () => over('ws://:0'),
  wss() {
    const { ca, identity } = certificate();
    return over('wss://:0', identity, { ca });
  },
  udp: () => over('udp://:0'),
  pty: () => over('pty:'),
  async serial() {
    const pty = await createPty();
    return { near: await connect(pty.path), far: { stream: pty.far }, cut: pty.hangUp };
  },
  async exec() {
    const server = await serve('tcp://:0');
    const near = await connect(`exec:"${process.execPath}" -e "${RELAY}" ${new URL(server.url).port}`);
    return { near, far: await server.accept(), cut: server.close };
  },
};

const pattern = (length) => Buffer.alloc(length, Buffer.from(Array.from({ length: 257 }, (_, index) => index)));

describe.each(Object.entries(TRANSPORTS))('%s', (name, open) => {
  const isReliable = name !== 'udp';
  const isTerminal = name === 'pty' || name === 'serial';

  test('carries every byte value both ways, to a reader that comes late', async () => {
    const { near, far } = await open();
    await Promise.all([write(near.stream, pattern(256)), write(far.stream, pattern(300))]);
    expect(await take(far.stream, 256)).toEqual(pattern(256));
    expect(await take(near.stream, 300)).toEqual(pattern(300));
  });

  test.runIf(isReliable)('carries more than the system buffers, both ways at once', async () => {
    const { near, far } = await open();
    const bytes = pattern(2_000_000);
    for (const { stream } of [near, far]) stream.write(bytes);
    const received = await Promise.all([near, far].map(({ stream }) => take(stream, bytes.length)));
    expect(received.map((copy) => copy.equals(bytes))).toEqual([true, true]);
  });

  test('sends what is queued before it closes', async () => {
    const { near, far } = await open();
    const received = take(far.stream, 6);
    for (const text of ['ab', 'cd', 'ef']) near.stream.write(text);
    await near.close(never());
    expect(`${await received}`).toBe('abcdef');
    expect(near.stream.destroyed).toBe(true);
    expect(await write(near.stream, 'late')).toBeInstanceOf(Error);
  });

  test.runIf(isReliable)('gives up closing when the signal fires, though the far end reads nothing', async () => {
    const { near } = await open();
    const megabyte = pattern(1 << 20);
    const last = Array.from({ length: 64 }, () => write(near.stream, megabyte)).at(-1);
    await near.close(AbortSignal.timeout(20));
    expect(await last).toBeInstanceOf(Error);
    await closeAtOnce(near);
  });

  // A terminal that is hung up discards what it holds.
  test.runIf(isReliable && !isTerminal)('closes after the last bytes when the far end goes', async () => {
    const { near, far } = await open();
    far.stream.write('last words');
    await far.close(never());
    expect(await rest(near.stream)).toEqual({ text: 'last words', error: undefined });
  });

  test.runIf(isReliable)('notices a cut between two reads', async () => {
    const { near, far, cut } = await open();
    const outcome = rest(near.stream);
    near.stream.once('data', cut);
    far.stream.write('half');
    expect((await outcome).text).toBe('half');
  });

  test('keeps messages apart if it says that it does', async () => {
    const { near, far } = await open();
    expect(near.packets).toBe(['ws', 'wss', 'udp'].includes(name));
    for (const text of ['a', 'bc', 'def']) await write(far.stream, text);
    const received = (await chunks(near.stream, 6)).map(String);
    expect(near.packets ? received : received.join('')).toEqual(near.packets ? ['a', 'bc', 'def'] : 'abcdef');
  });
});

test('a write to a far end that has gone fails, and loses nothing that came', async () => {
  const [near, far] = createLinkPair('pair');
  far.stream.write('reply');
  await far.close(never());
  await new Promise(setImmediate);
  const written = write(near.stream, 'request');
  expect((await rest(near.stream)).text).toBe('reply');
  expect(await written).toMatchObject({ code: 'connection' });
});
