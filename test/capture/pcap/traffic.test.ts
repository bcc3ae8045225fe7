import { constants, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { read, turnsOf } from '../read.ts';
import { ACK, FIN, hex, ipv4, ipv6, pcap, pcapng, SYN, tcp, udp } from './build.ts';

const UP = [50000, 5555];
const DOWN = [5555, 50000];
const OPENING = [tcp(UP, -1, '', { flags: SYN }), tcp(DOWN, -1, '', { flags: SYN | ACK })];
const TALK = [...OPENING, tcp(UP, 0, '\x01\x02'), tcp(DOWN, 0, '\x03', { ack: 2 })];
const capture = (segments, options) =>
  pcap(
    segments.map((segment) => ipv4(segment)),
    options,
  );
const MACS = '00'.repeat(12);

test.each([
  ['Ethernet, padded', 1, `${MACS} 0800`, ipv4, '000000'],
  ['two VLAN tags', 1, `${MACS} 88a8 0001 8100 0002 86dd`, ipv6, ''],
  ['loopback', 0, '1e000000', ipv6, ''],
  ['Linux cooked', 113, `${'00'.repeat(14)} 0800`, ipv4, ''],
  ['Linux cooked v2', 276, `0800 ${'00'.repeat(18)}`, ipv4, ''],
  ['raw IP', 101, '', ipv6, ''],
])('%s, in every kind of file', async (_, link, head, ip, tail) => {
  const frames = TALK.map((segment) => Buffer.concat([hex(head), ip(segment), hex(tail)]));
  for (const file of [pcap, pcapng]) {
    for (const kind of [0, 1, 2, 3]) {
      const input = file(frames, { link, isLittle: kind < 2, isNano: kind % 2 === 1 });
      const { chunks, error } = await read(input, { sizes: [1 + kind * 9] });
      expect(error).toBeUndefined();
      expect(turnsOf(chunks)).toEqual(['client 0102', 'device 03']);
      expect(chunks.map(({ time }) => time)).toEqual([102.25, 103.25]);
    }
  }
});

test('segments in any order, repeated and overlapping, give the stream once, also where numbers wrap', async () => {
  const text = 'the quick brown fox jumps over';
  const cover = [0, 10, 20].map((at) => [at, 10]);
  const orders = fc
    .array(fc.tuple(fc.nat(29), fc.nat(12)), { maxLength: 8 })
    .chain((extra) => fc.shuffledSubarray([...cover, ...extra], { minLength: extra.length + 3 }));
  const property = fc.asyncProperty(orders, fc.constantFrom(7, 2 ** 31 - 9, 2 ** 32 - 9), async (order, start) => {
    const segments = order.map(([at, size]) => tcp(UP, start + at, text.slice(at, at + size)));
    const result = await read(capture([tcp(UP, start - 1, '', { flags: SYN }), ...segments]));
    expect(result).toMatchObject({ hex: Buffer.from(text).toString('hex'), error: undefined });
  });
  await fc.assert(property, { seed: 3 });
});

test('a gap is an error, and the bytes around it are never of one connection', async () => {
  const { chunks, error } = await read(capture([...TALK, tcp(UP, 5, '\x04'), tcp(DOWN, 1, '\x05', { ack: 6 })]));
  expect(error.message).toBe('in: from 127.0.0.1:50000 to 127.0.0.1:5555, 3 bytes are missing');
  expect(turnsOf(chunks)).toEqual(['client 0102', 'device 03', 'client 04', 'device 05']);
  expect(chunks.map(({ connection }) => connection)).toEqual([1, 1, 2, 2]);
});

test.each([
  ['a FIN', tcp(UP, 6, '', { flags: FIN | ACK }), '4 bytes are missing'],
  ['an acknowledgement', tcp(DOWN, 1, '', { ack: 9 }), 'bytes are missing'],
])('%s shows that the last bytes are missing', async (_, segment, message) => {
  expect((await read(capture([...TALK, segment]))).error.message).toContain(message);
});

test('connections are told apart, also between the same ports', async () => {
  const closing = [tcp(UP, 2, '', { flags: FIN | ACK, ack: 1 }), tcp(DOWN, 1, '', { flags: FIN | ACK, ack: 3 })];
  const again = [tcp(UP, 3, '', { ack: 2 }), tcp(UP, 900, '', { flags: SYN }), tcp(UP, 901, '\x05')];
  const { chunks, error } = await read(capture([...TALK, tcp([5555, 50001], 7, '\x04'), ...closing, ...again]));
  expect(error).toBeUndefined();
  expect(chunks.map(({ from, connection }) => `${from} ${connection}`).join()).toBe(
    'client 1,device 1,device 2,client 3',
  );
});

test('each UDP datagram is a packet, also one that came in fragments', async () => {
  const { protocol, bytes } = udp(DOWN, 'abcdefghij');
  const [first, second] = [bytes.subarray(0, 16), bytes.subarray(16)].map((part) => ({ protocol, bytes: part }));
  const frames = [ipv4(udp(UP, '\x01')), ipv4(second, 2), ipv4(first, 0x2000)];
  const { chunks } = await read(pcap(frames));
  expect(turnsOf(chunks)).toEqual(['client 01', 'device 6162636465666768696a']);
  expect(chunks.every(({ packet }) => packet)).toBe(true);
  expect((await read(pcap(frames.slice(0, 2)))).error.message).toBe('in: packet 2 lacks its other fragments');
});

test.each([
  [capture(TALK, { snap: 41 }), 'packet 3 was cut to 41 bytes', 'tcpdump -s 0'],
  [capture(TALK, { link: 127 }), 'link type 127', 'Ethernet'],
  [capture(TALK).subarray(0, -1), 'cut after 3 whole packets', 'before the cut'],
  [Buffer.concat([capture([]), Buffer.alloc(16, 0xff)]), 'claims 4294967295 bytes', '--max-message-size'],
  [Buffer.concat([pcapng([]), Buffer.alloc(16)]), 'cannot be 0 bytes long', 'before it'],
])('refusal %#', async (input, message, hint) => {
  const { error } = await read(input);
  expect([error.message, error.hint]).toEqual([expect.stringContaining(message), expect.stringContaining(hint)]);
});

describe('WebSocket', () => {
  const REQUEST = 'GET / HTTP/1.1\r\nUpgrade: WebSocket\r\n\r\n';
  const ANSWER = 'HTTP/1.1 101 Switching Protocols\r\nupgrade: websocket\r\n\r\n';
  const text = (digits) => hex(digits).toString('latin1');
  const talk = (up, down) => [...OPENING, tcp(UP, 0, REQUEST + text(up)), tcp(DOWN, 0, ANSWER + text(down))];

  test('messages are unmasked and joined around a ping, however TCP cut them', async () => {
    const stream = REQUEST + text('02 82 01020304 1122  89 80 00000000  80 81 10000000 20  82 80 00000000');
    const segments = [...stream].map((character, at) => tcp(UP, at, character));
    const { chunks, error } = await read(capture([...OPENING, ...segments]));
    expect(error).toBeUndefined();
    expect(turnsOf(chunks)).toEqual(['client 102030', 'client ']);
  });

  test('other HTTP is passed on as it is', async () => {
    const request = 'GET / HTTP/1.1\r\n\r\n';
    expect((await read(capture([tcp(UP, 0, request)]))).hex).toBe(Buffer.from(request).toString('hex'));
  });

  const packed = deflateRawSync(Buffer.alloc(5000), { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, -4);
  test.each([
    ['82 05 01', 'ends inside a WebSocket message'],
    ['80 01 01', 'cannot begin with 0x80'],
    ['82 7f ffffffffffffffff', 'more than 1000 bytes'],
    ['c2 02 ffff', 'is damaged'],
    [Buffer.of(0xc2, packed.length, ...packed).toString('hex'), 'more than 1000 bytes'],
  ])('%s is refused after the messages before it', async (frame, message) => {
    const { hex: got, error } = await read(capture(talk('', `82 01 07 ${frame}`)), {
      limits: { 'max-message-size': 1000 },
    });
    expect([got, error.message]).toEqual(['07', expect.stringContaining(message)]);
  });

  test('a damaged capture gives chunks or an error, and nothing else', async () => {
    const frames = [...talk('82 81 01020304 05', '82 01 07'), udp(UP, 'ab')].flatMap((one) => [ipv4(one), ipv6(one)]);
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 30 });
    const property = fc.asyncProperty(fc.constantFrom(pcap, pcapng), edits, async (file, changes) => {
      const input = file(frames);
      for (const [at, byte] of changes) input[at % input.length] = byte;
      expect((await read(input, { form: 'pcap' })).error?.code ?? 'decode').toBe('decode');
    });
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 300) });
  });
});
