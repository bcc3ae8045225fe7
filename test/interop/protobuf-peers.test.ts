import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { protobufEntry } from '../../src/dialects/protobuf/entry.ts';
import { crcNamed } from '../../src/framing/crc.ts';
import { withFraming } from '../../src/framing/with-framing.ts';
import { createDevice } from '../../src/mock/device.ts';
import { LinkServer } from '../../src/mock/serve-link.ts';
import { DEFAULT_LIMITS as limits } from '../../src/model/limits.ts';
import { settingsOf } from '../../src/model/options.ts';
import { toHex } from '../../src/text/hex.ts';
import { listen } from '../../src/transports/tcp.ts';
import { bytes, loadContract } from '../support/contract.ts';
import { createRandom } from '../support/random-value.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool, pythonWith } from './install.ts';

// Pigweed's own requirements are its whole toolbox, of which the client needs little.
const PACKAGES = [
  '--no-deps',
  'pigweed==0.0.24',
  'protobuf==5.28.3',
  'cobs==1.2.2',
  'crccheck==1.3.1',
  'sliplib==0.7.2',
];
const CRCS = `Crc8Smbus Crc8MaximDow Crc8Nrsc5 Crc8Rohc Crc8SaeJ1850 Crc8Autosar Crc8DvbS2 Crc16Arc Crc16Modbus Crc16Usb
  Crc16Ibm3740 Crc16Xmodem Crc16Kermit Crc16Mcrf4Xx Crc16IbmSdlc Crc16Dnp Crc32IsoHdlc Crc32Iscsi Crc32Bzip2
  Crc32Mpeg2`.split(/\s+/);

let python;
beforeAll(() => {
  needTool('protoc', 'protobuf-compiler');
  python = join(pythonWith('protobuf-peers', PACKAGES), 'python');
});

async function ask(task, request) {
  const running = promisify(execFile)(python, [join(import.meta.dirname, 'protobuf-peers.py'), task], {
    maxBuffer: 1 << 26,
  });
  running.child.stdin.end(JSON.stringify(request));
  return JSON.parse((await running).stdout);
}

test('COBS, SLIP and every CRC agree with cobs, sliplib and crccheck', async () => {
  const random = createRandom(5);
  const runs = [253, 254, 255, 508].flatMap((length) => ['', '00', '0001'].map((tail) => '07'.repeat(length) + tail));
  const contents = [...runs, ...random.several(100, 100, () => toHex(random.bytes(1 + random.below(600))))];
  const theirs = await ask('frames', { contents, crcs: CRCS });
  const raw = {
    encode: ({ values }) => values,
    read: (input, start, end) => ({ status: 'message', message: toHex(input.subarray(start, end)), end }),
  };
  for (const framing of ['cobs', 'slip']) {
    const { encode, read } = withFraming(raw, { framing }, limits);
    expect(contents.map((hex) => toHex(encode({ values: bytes(hex) })))).toEqual(theirs[framing]);
    expect(theirs[framing].map((hex) => read(bytes(hex), 0, hex.length / 2, {}).message)).toEqual(contents);
  }
  for (const name of CRCS) {
    const crc = crcNamed(name);
    expect(
      contents.map((hex) => crc.of(bytes(hex), 0, hex.length / 2)),
      name,
    ).toEqual(theirs.crcs[name]);
  }
});

const counter = (extra) => `syntax = "proto3"; package count;
  message Number { int32 n = 1; }
  service Counter {
    rpc Double(Number) returns (Number);
    rpc Count(Number) returns (stream Number);
    rpc Sum(stream Number) returns (Number);
    rpc Echo(stream Number) returns (stream Number);
    ${extra}
  }`;

const HANDLERS = `export const Counter = {
  Double({ n }) { if (n < 0) throw new Error('OUT_OF_RANGE'); return { n: 2 * n }; },
  *Count({ n }) { for (let at = 0; at < n; at++) yield { n: at }; },
  async Sum(input) { let sum = 0; for await (const { n = 0 } of input) sum += n; return { n: sum }; },
  async *Echo(input) { yield* input; },
};`;

test.each([1, 7])("Pigweed's client makes all four kinds of call to the mock, on channel %d", async (channel) => {
  const folder = tempFolder({
    'counter.proto': counter('rpc Extra(Number) returns (Number);'),
    'handlers.mjs': HANDLERS,
  });
  const contract = await loadContract(protobufEntry, { text: counter('') });
  const protocol = withFraming(await contract.protocol(), {}, limits);
  const settings = settingsOf({ handlers: join(folder, 'handlers.mjs') });
  const warnings = [];
  const warn = (warning) => warnings.push(warning);
  const device = await createDevice({ contract, settings, warn }, protocol);
  const serve = (link) => new LinkServer(link, { device, protocol, warn });
  const listener = await listen('tcp://127.0.0.1:0', { settings, limits }, serve);
  onTestFinished(() => listener.close());
  const port = Number(new URL(listener.url).port);
  expect(await ask('calls', { port, channel, schema: join(folder, 'counter.proto') })).toEqual({
    Double: ['OK', 126],
    Fail: 'OUT_OF_RANGE',
    Count: ['OK', [0, 1, 2]],
    Sum: ['OK', 7],
    Echo: ['OK', [125, 126]],
    Extra: 'NOT_FOUND',
  });
  expect(warnings).toEqual([]);
});
