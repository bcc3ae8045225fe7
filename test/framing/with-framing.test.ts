import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Ledger } from '../../src/conversation/ledger.ts';
import { FRAMING_NAMES } from '../../src/framing/options.ts';
import { withFraming } from '../../src/framing/with-framing.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { Spans } from '../../src/model/span.ts';
import { toHex } from '../../src/text/hex.ts';
import { bytes } from '../support/contract.ts';
import { cli } from '../support/in-process.ts';

/** Any bytes are a message. */
const RAW = {
  kind: 'stream',
  name: 'raw',
  faults: [],
  framing: 'required',
  encode: ({ values }) => values,
  read(input, start, end, { spans }) {
    const values = toHex(input.subarray(start, end));
    spans?.wire('data', start * 8, end * 8);
    return { status: 'message', message: { kind: 'reply', from: 'device', values }, end };
  },
};

const FRAMINGS = FRAMING_NAMES.filter((name) => name !== 'none');
const CONTEXT = { from: 'device', conversation: new Ledger() };
const framed = (framing, crc, limits) => withFraming(RAW, { framing, crc }, { ...DEFAULT_LIMITS, ...limits });
const wrap = (protocol, hex) => Buffer.from(protocol.encode({ values: bytes(hex) }));
const read = (protocol, input, spans) => protocol.read(input, 0, input.length, { ...CONTEXT, spans });

/** What a reader finds when the input arrives `step` bytes at a time, and then ends. */
function scan(protocol, input, step = input.length) {
  const found = { messages: [], faults: [], noise: '' };
  for (let at = 0, end = step; at < input.length; ) {
    const reading = protocol.read(input, at, Math.min(end, input.length), CONTEXT);
    if (reading.status === 'incomplete' && end < input.length) {
      end += step;
      continue;
    }
    const next = reading.status === 'damaged' && !reading.certain ? at + 1 : (reading.end ?? at + 1);
    if (reading.status === 'message') found.messages.push(reading.message.values);
    else if (reading.status === 'damaged') found.faults.push(reading.error.message);
    else found.noise += input.toString('latin1', at, next);
    at = next;
    end = Math.max(end, at + 1);
  }
  return found;
}

test.each([
  ['cobs', undefined, '11 22 00 33', '03 11 22 02 33 00'],
  ['cobs', undefined, '', '01 00'],
  ['cobs', undefined, '01'.repeat(254), `ff${'01'.repeat(254)}00`],
  ['cobs', undefined, `${'01'.repeat(254)}00`, `ff${'01'.repeat(254)}010100`],
  ['slip', undefined, '01 c0 db', 'c0 01 db dc db dd c0'],
  ['hdlc', undefined, '01 7e 7d', '7e 01 7d 5e 7d 5d 7e'],
  ['varint', undefined, '07'.repeat(300), `ac02${'07'.repeat(300)}`],
  ['u8', undefined, 'aa', '01 aa'],
  ['u16le', undefined, 'aa', '01 00 aa'],
  ['u16be', undefined, 'aa', '00 01 aa'],
  ['u32le', undefined, 'aa', '01 00 00 00 aa'],
  ['u32be', undefined, 'aa', '00 00 00 01 aa'],
  ['u8', 'crc16-modbus', '01 03 00 00 00 0a', '08 01 03 00 00 00 0a c5 cd'],
])('%s with %s, case %#', (framing, crc, content, frame) => {
  const protocol = framed(framing, crc);
  expect(toHex(wrap(protocol, content))).toBe(toHex(bytes(frame)));
  expect(read(protocol, bytes(frame)).message.values).toBe(toHex(bytes(content)));
});

describe.each(FRAMINGS)('%s', (framing) => {
  const special = fc.oneof(fc.constantFrom(0, 0x7e, 0x7d, 0xc0, 0xdb), fc.nat(255));
  const contents = fc.array(fc.array(special, { minLength: 1, maxLength: 40 }), { maxLength: 4 });

  test.each([undefined, 'crc8', 'crc32'])('finds the same frames split at every byte, with %s', (crc) => {
    const protocol = framed(framing, crc);
    const property = fc.property(contents, (lists) => {
      const messages = lists.map((list) => toHex(Uint8Array.from(list)));
      const input = Buffer.concat(messages.map((hex) => wrap(protocol, hex)));
      for (const step of [1, input.length])
        expect(scan(protocol, input, step)).toEqual({ messages, faults: [], noise: '' });
    });
    fc.assert(property, { seed: 5, numRuns: 40 });
  });

  test('reports a bad checksum with both values, and finds the next frame', () => {
    const protocol = framed(framing, 'crc16-xmodem');
    const bad = wrap(protocol, '0102');
    bad[bad.lastIndexOf(0x73)] = 0x74;
    const { messages, faults } = scan(protocol, Buffer.concat([bad, wrap(protocol, '0304')]), 1);
    expect(faults[0]).toMatch(/^at byte \d: expected the crc16-xmodem checksum 0x1373, got 0x1374$/);
    expect(messages.at(-1)).toBe('0304');
    expect(messages).not.toContain('0102');
  });

  test('leaves the text between frames alone', () => {
    const protocol = framed(framing, 'crc16-modbus');
    const [first, second] = ['boot ok\r\n', 'temp 21 °C\nready\n'].map((text) => Buffer.from(text));
    const input = Buffer.concat([first, wrap(protocol, '0102'), second, wrap(protocol, '0304')]);
    const { messages, noise } = scan(protocol, input, 1);
    expect(messages).toEqual(['0102', '0304']);
    if (!framing.startsWith('u32')) expect(noise).toBe(Buffer.concat([first, second]).toString('latin1'));
  });

  test('has spans for every byte', () => {
    const spans = new Spans();
    const frame = wrap(framed(framing, 'crc32'), '007ec0');
    read(framed(framing, 'crc32'), frame, spans);
    const shown = spans.unescaped ?? frame;
    expect(spans.list.map(({ start }) => start)).toEqual([0, ...spans.list.slice(0, -1).map(({ end }) => end)]);
    expect(spans.list.at(-1).end).toBe(shown.length * 8);
    const { start, end } = spans.list.find(({ name }) => name === 'data');
    expect(toHex(shown.subarray(start / 8, end / 8))).toBe('007ec0');
  });

  test('gets through any bytes', () => {
    const protocol = framed(framing, 'crc32');
    const property = fc.property(fc.array(special, { maxLength: 80 }), (noise) => {
      expect(scan(protocol, Buffer.from(noise), 7).messages).toEqual([]);
    });
    fc.assert(property, { seed: 5, numRuns: 100 });
  });
});

test('finds a COBS frame after text with no checksum, even one that starts with a line feed', () => {
  const protocol = framed('cobs');
  const content = '010203040506070809';
  const input = Buffer.concat([Buffer.from('hello\n'), wrap(protocol, content)]);
  expect(scan(protocol, input)).toEqual({ messages: [content], faults: [], noise: 'hello\n' });
});

test('finds a COBS frame after line noise by its checksum', () => {
  const protocol = framed('cobs', 'crc16-modbus');
  expect(scan(protocol, Buffer.concat([bytes('ff f3 81'), wrap(protocol, '0102')])).messages).toEqual(['0102']);
});

test('reads frames that share a delimiter, and idle delimiters', () => {
  expect(scan(framed('hdlc'), Buffer.from(bytes('7e 7e 01 7e 02 7e 7e 7e 03 7e')), 1).messages).toEqual([
    '01',
    '02',
    '03',
  ]);
});

test.each([
  ['hdlc', '7e 01 7d 00 7e', 'at byte 3: expected 5e or 5d after the escape 7d, got 00'],
  ['slip', 'c0 01 db c0', 'at byte 3: expected dc or dd after the escape db, got c0'],
  ['cobs', '05 01 00', 'at byte 0: expected a COBS block of 5 bytes, got 2'],
])('%s refuses %s', (framing, frame, message) => {
  expect(read(framed(framing), bytes(frame))).toMatchObject({ status: 'damaged', certain: true, error: { message } });
});

test('says when a checksum is in the other byte order', () => {
  const { error } = read(framed('u8', 'crc16-xmodem'), bytes('04 01 02 73 13'));
  expect(error.hint).toContain('--crc crc16-xmodem-le');
});

test('refuses what a framing cannot carry', () => {
  expect(() => wrap(framed('u8', 'crc8'), '00'.repeat(255))).toThrow('expected at most 255 bytes in a frame, got 256');
  expect(() => wrap(framed('slip'), '')).toThrow('an empty slip frame is taken for an idle line');
  expect(() => framed(undefined)).toThrow(
    expect.objectContaining({ code: 'usage', hint: expect.stringContaining('cobs') }),
  );
});

test.each(['slip', 'u32be'])('%s waits for no more than the size limit', (framing) => {
  const { error } = read(framed(framing, undefined, { 'max-message-size': 10 }), new Uint8Array(40).fill(1));
  expect(error.hint).toContain('--max-message-size');
});

test('does not search a long input again for each chunk or position', () => {
  const protocol = framed('slip');
  const input = Buffer.alloc(16 << 20, 1);
  // Searching afresh each time would look at hundreds of gigabytes.
  const statuses = new Set();
  for (let end = 512; end <= input.length; end += 512) statuses.add(protocol.read(input, 0, end, CONTEXT).status);
  for (let at = 0; at < 30_000; at++) statuses.add(protocol.read(input, at, input.length, CONTEXT).status);
  expect([...statuses]).toEqual(['incomplete']);
});

describe('around LotusRPC', () => {
  const MATH = '--schema fixtures/lotus/math.lrpc.yaml';

  test.each([...FRAMING_NAMES])('a call goes through %s and a checksum', async (framing) => {
    const run = await cli(`${MATH} --framing ${framing} --crc crc8 --url mock: --json math add 3 7`);
    expect(run).toMatchObject({ status: 0, stdout: '{"sum":0}\n', stderr: '' });
  });

  test('a checksum alone follows the frame', async () => {
    const { stdout } = await cli(`${MATH} --crc crc16-modbus encode math add 3 7`);
    expect(stdout).toMatch(/^0a 00 00 03 00 00 00 07 00 00 00 \w\w \w\w\n$/);
  });
});
