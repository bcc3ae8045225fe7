import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DIALECTS } from '../../../src/dialects/table.ts';
import { withFraming } from '../../../src/framing/with-framing.ts';
import { DEFAULT_LIMITS } from '../../../src/model/limits.ts';
import { allFunctions } from '../../../src/model/schema.ts';
import { zeroValue } from '../../../src/values/zero.ts';
import { bytes, loadContract } from '../../support/contract.ts';
import { fixture } from '../../support/rpcc.ts';
import { chunkSizes, dissect, rechunk, startDissector } from '../dissect.ts';

async function load(dialect, path, choice = {}) {
  const contract = await loadContract(
    DIALECTS.find(({ name }) => name === dialect),
    { path: fixture(path) },
  );
  return { contract, protocol: withFraming(await contract.protocol(), choice, DEFAULT_LIMITS) };
}

const { protocol: math } = await load('lotus', 'lotus/math.lrpc.yaml');
const { protocol: motor } = await load('lotus', 'lotus/motor.lrpc.yaml');
const ADD = '0a0000 03000000 07000000';
const SUM = '060000 0a000000';
const chunk = (hex, from, time) => ({ bytes: bytes(hex), from, time });
const shapes = (lines) => lines.map(({ kind, length, problem }) => `${problem ? 'broken' : kind} ${length}`);
const shapesOf = async (protocol, hex) => shapes(await dissect(protocol, [chunk(hex)]));

describe('any chunking gives the same frames, which hold every byte once', () => {
  test.each([
    ['lotus', 'lotus/motor.lrpc.yaml', {}],
    ['lotus', 'lotus/motor.lrpc.yaml', { framing: 'cobs', crc: 'crc16-modbus' }],
    ['lotus', 'lotus/motor.lrpc.yaml', { framing: 'hdlc' }],
    ['lotus', 'lotus/motor.lrpc.yaml', { framing: 'slip' }],
    ['lotus', 'lotus/motor.lrpc.yaml', { framing: 'u16le' }],
    ['lotus', 'lotus/motor.lrpc.yaml', { crc: 'crc8' }],
    ['bebop', 'bebop/kv_datagram.bop', {}],
  ])('%s %s %j', async (dialect, path, choice) => {
    const { contract, protocol } = await load(dialect, path, choice);
    const messages = allFunctions(contract.schema).flatMap((fn) => [
      { kind: 'request', from: 'client', fn, id: protocol.callId?.(0), values: zeroValue(fn.params, DEFAULT_LIMITS) },
      { kind: 'reply', from: 'device', fn, id: protocol.callId?.(0), values: zeroValue(fn.returns, DEFAULT_LIMITS) },
    ]);
    const frame = fc.constantFrom(
      ...messages.map((one) => ({ from: one.from, bytes: protocol.encode(one) ?? bytes('') })),
    );
    const cut = fc
      .tuple(frame, fc.nat(8))
      .map(([whole, length]) => ({ ...whole, bytes: whole.bytes.subarray(0, length) }));
    const noise = fc.record({
      from: fc.constantFrom('client', 'device'),
      bytes: fc.oneof(fc.uint8Array({ maxLength: 6 }), fc.constant(Buffer.from('boot ok\r\n'))),
    });
    const traffic = fc.array(fc.oneof(frame, frame, cut, noise), { maxLength: 12 });
    const property = fc.asyncProperty(traffic, fc.boolean(), chunkSizes, async (parts, isDirected, sizes) => {
      const all = Buffer.concat(parts.map((part) => part.bytes));
      const chunks = isDirected ? parts : [{ bytes: all }];
      const lines = await dissect(protocol, chunks);
      expect(await dissect(protocol, rechunk(chunks, sizes))).toEqual(lines);
      let offset = 0;
      for (const line of lines) {
        if (!isDirected) expect(line.offset).toBe(offset);
        offset += line.length;
      }
      expect(offset).toBe(all.length);
    });
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 60) });
  });
});

describe('noise', () => {
  test('is merged, and given as text where it is text', async () => {
    const lines = await dissect(math, [chunk(`ff00ff ${ADD} ${Buffer.from('boot ok\r\n').toString('hex')} ${SUM}`)]);
    expect(shapes(lines)).toEqual(['junk 3', 'request 11', 'junk 9', 'reply 7']);
    expect(lines[0]).toEqual({ offset: 0, length: 3, kind: 'junk', hex: 'ff00ff' });
    expect(lines[2].text).toBe('boot ok\r\n');
  });

  test('that looks like the start of a long frame hides nothing', async () => {
    expect(await shapesOf(math, `f00000 ${ADD} ${SUM}`)).toEqual(['broken 3', 'request 11', 'reply 7']);
    expect(await shapesOf(math, `f00000 ${ADD} ${'ff'.repeat(300)}`)).toContain('request 11');
    const { protocol } = await load('lotus', 'lotus/math.lrpc.yaml', { framing: 'u16le' });
    expect(await shapesOf(protocol, `ff 0b00${ADD} 0700${SUM}`)).toEqual(['junk 1', 'request 13', 'reply 9']);
  });

  test('comes in bounded pieces while it lasts', async () => {
    const { dissector, lines } = await startDissector(math);
    dissector.push({ bytes: Buffer.alloc(10_000, 0xee) });
    expect(shapes(lines())).toEqual(['junk 4096', 'junk 4096']);
  });
});

describe('a broken frame', () => {
  test('names its function, and the place and path of the fault', async () => {
    expect(await dissect(math, [chunk('0a0000 03000000 07')])).toMatchObject([
      { kind: 'junk', length: 8, function: 'add', problem: { byte: 7, path: 'b' } },
    ]);
  });

  test('is not taken apart for data that looks like a short frame', async () => {
    // 02 00 00 alone is a call of power arm.
    expect(await shapesOf(motor, '0c1201 ff020000 ffffffff 0700 020014')).toEqual(['broken 13', 'request 3']);
  });
});

describe('with no direction given', () => {
  test('order decides where both sides fit, and the line says so', async () => {
    const lines = await dissect(motor, [chunk('031103 05 031103 04 031103 06')]);
    expect(lines.map(({ kind, values, ambiguous }) => [kind, values, ambiguous])).toEqual([
      ['request', { hz: 5 }, true],
      ['reply', { actual: 4 }, true],
      ['request', { hz: 6 }, true],
    ]);
  });

  test('fit decides where only one does', async () => {
    expect(await shapesOf(math, SUM + ADD + ADD + SUM)).toEqual(['reply 7', 'request 11', 'request 11', 'reply 7']);
  });
});

describe('pairing', () => {
  const pairs = (lines) =>
    lines.filter(({ kind }) => kind === 'reply').map(({ request, latency }) => [request, latency]);

  test('follows the order of pipelined calls', async () => {
    const chunks = [
      chunk(ADD, 'client', 1),
      chunk(ADD, 'client', 1.1),
      chunk(SUM, 'device', 1.25),
      chunk(SUM, 'device', 1.5),
    ];
    expect(pairs(await dissect(math, chunks))).toEqual([
      [0, 0.25],
      [11, 0.4],
    ]);
  });

  test('gets over a reply that was lost', async () => {
    const chunks = [chunk(ADD, 'client', 1), chunk(ADD, 'client', 5), chunk(SUM, 'device', 5.5)];
    expect(pairs(await dissect(math, chunks))).toEqual([[11, 0.5]]);
  });

  test('waits for a request that a false start holds back', async () => {
    const chunks = [chunk(`f00000 ${ADD}`, 'client', 1), chunk(SUM, 'device', 1.5)];
    expect(pairs(await dissect(math, chunks))).toEqual([[3, 0.5]]);
  });

  test('keeps connections apart', async () => {
    const on = (connection, hex, time) => ({ ...chunk(hex, undefined, time), connection });
    const chunks = [on(1, '0a0000 0300', 1), on(2, ADD, 2), on(1, '0000 07000000', 3), on(1, SUM, 4), on(2, SUM, 6)];
    expect(pairs(await dissect(math, chunks))).toEqual([
      [0, 3],
      [5, 4],
    ]);
  });
});

describe('on a line that falls quiet', () => {
  async function afterSilence(hex) {
    const { dissector, lines } = await startDissector(math);
    dissector.push(chunk(hex));
    dissector.tick();
    const early = shapes(lines());
    dissector.tick();
    return { dissector, lines, early, late: shapes(lines()) };
  }

  test('a false start gives up the frames behind it', async () => {
    expect(await afterSilence(`f00000 ${SUM}`)).toMatchObject({ early: [], late: ['broken 3', 'reply 7'] });
  });

  test('a line of text is shown whole', async () => {
    expect((await afterSilence(Buffer.from('boot ok\r\n').toString('hex'))).late).toEqual(['junk 9']);
  });

  test('a slow frame is waited for', async () => {
    const { dissector, lines, late } = await afterSilence('0a0000 0300');
    dissector.push(chunk('0000 07000000'));
    expect([late, shapes(lines())]).toEqual([[], ['request 11']]);
  });
});

test('packets may hold whole frames, several, or parts of one', async () => {
  const packets = [ADD, SUM + SUM, '0a0000 03', '000000 07000000'].map((hex) => ({ ...chunk(hex), packet: true }));
  expect(shapes(await dissect(math, packets))).toEqual(['request 11', 'reply 7', 'reply 7', 'request 11']);
});
