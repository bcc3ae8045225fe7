// What `Link` promises, held against every transport.
import { describe, expect, test } from 'vitest';
import { closeAtOnce } from '../../src/transports/channel-link.ts';
import { createLinkPair } from '../../src/transports/pair.ts';
import { createPty } from '../support/pty.ts';
import { certificate, chunks, connect, rest, serve, take, write } from './support.ts';

async function over(url, listening, dialling) {
  const server = await serve(url, listening);
  const near = await connect(server.url, dialling);
  // UDP knows of no client before its first datagram.
  near.write(Buffer.from('.'));
  const far = await server.accept();
  await take(far, 1);
  return { near, far, cut: server.close };
}

const RELAY = `const s = net.connect(+process.argv[1], '127.0.0.1'); process.stdin.pipe(s).pipe(process.stdout); s.on('close', () => process.stdin.destroy()).on('error', () => {})`;

const TRANSPORTS = {
  pair() {
    const [near, far] = createLinkPair('pair');
    return { near, far, cut: () => far.close() };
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
    return { near: await connect(pty.path), far: pty.link, cut: pty.hangUp };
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
    await Promise.all([write(near, pattern(256)), write(far, pattern(300))]);
    expect(await take(far, 256)).toEqual(pattern(256));
    expect(await take(near, 300)).toEqual(pattern(300));
  });

  test.runIf(isReliable)('carries more than the system buffers, both ways at once', async () => {
    const { near, far } = await open();
    const bytes = pattern(2_000_000);
    for (const link of [near, far]) link.write(bytes);
    const received = await Promise.all([near, far].map((link) => take(link, bytes.length)));
    expect(received.map((copy) => copy.equals(bytes))).toEqual([true, true]);
  });

  test('sends what is queued before it closes', async () => {
    const { near, far } = await open();
    const received = take(far, 6);
    for (const text of ['ab', 'cd', 'ef']) near.write(Buffer.from(text));
    await near.close();
    expect(`${await received}`).toBe('abcdef');
    expect(await write(near, 'late')).toBeInstanceOf(Error);
  });

  test.runIf(isReliable)('gives up closing when the signal fires, though the far end reads nothing', async () => {
    const { near } = await open();
    const megabyte = pattern(1 << 20);
    const last = Array.from({ length: 64 }, () => new Promise((resolve) => near.write(megabyte, resolve))).at(-1);
    await near.close(AbortSignal.timeout(20));
    expect(await last).toBeInstanceOf(Error);
    await closeAtOnce(near);
  });

  // A terminal that is hung up discards what it holds.
  test.runIf(isReliable && !isTerminal)('closes after the last bytes when the far end goes', async () => {
    const { near, far } = await open();
    far.write(Buffer.from('last words'));
    await far.close();
    expect(await rest(near)).toEqual({ text: 'last words', error: undefined });
  });

  test.runIf(isReliable)('notices a cut between two reads', async () => {
    const { near, far, cut } = await open();
    const outcome = rest(near, cut);
    far.write(Buffer.from('half'));
    expect((await outcome).text).toBe('half');
  });

  test('keeps messages apart if it says that it does', async () => {
    const { near, far } = await open();
    expect(near.packets).toBe(['ws', 'wss', 'udp'].includes(name));
    for (const text of ['a', 'bc', 'def']) await write(far, text);
    const received = (await chunks(near, 6)).map(String);
    expect(near.packets ? received : received.join('')).toEqual(near.packets ? ['a', 'bc', 'def'] : 'abcdef');
  });
});

test('a write to a far end that has gone fails, and loses nothing that came', async () => {
  const [near, far] = createLinkPair('pair');
  far.write(Buffer.from('reply'));
  await far.close();
  await new Promise(setImmediate);
  const written = write(near, 'request');
  expect((await rest(near)).text).toBe('reply');
  expect(await written).toMatchObject({ code: 'connection' });
});
