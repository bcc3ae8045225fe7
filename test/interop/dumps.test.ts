// Dumps that the real tools make of the same bytes, in the spellings that the samples lack.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../capture/read.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool } from './install.ts';

const RUNS = Number(process.env.RUNS ?? 6);
const LOOKS_LIKE_HEX = Buffer.from('de ad be ef 0102cafe|"\'\\ *\r\n\x1b\x7f\xffab 12 cd 12345678 00 11', 'latin1');
const piece = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 40, size: 'max' }),
  fc.integer({ min: 1, max: 130 }).map((size) => new Uint8Array(size)),
  fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 40 })).map(([at, size]) => LOOKS_LIKE_HEX.subarray(at, at + size)),
);
// The first bytes show the order within words, and that the numbers are no decimal ones.
const payloads = fc
  .array(piece, { minLength: 1, maxLength: 4 })
  .map((pieces) => Buffer.concat([Buffer.from('\n\0z\xffRPC\x01', 'latin1'), ...pieces]));
const python = (expression) => `python3 -c "b=open('in','rb').read();print(${expression})"`;
const node = (expression) => `node -p "b=fs.readFileSync('in');util.inspect(${expression},{maxArrayLength:null})"`;
const asCapture = 'od -Ax -v -tx1 in | text2pcap -q -l 147 - - 2>/dev/null';

test.each([
  ...['', '-u', '-a', '-d', '-e', '-c5', '-c8 -g4', '-c32 -g1', '-g0', '-g8', '-c256', '-o 0x20000000'].map(
    (flags) => `xxd ${flags} in`,
  ),
  ...['-p', '-p -u', '-p -c0', '-i', '-i -u -C', '-i <'].map((flags) => `xxd ${flags} in`),
  ...[
    '-tx1',
    '-tx1z',
    '-b',
    '-v',
    '-v -x',
    '-Ax -tx2',
    '-Ax -tx4z',
    '-v -Ad -tx1z',
    '-Ax -tx1z -w8',
    '-v -An -tx1z',
  ].map((flags) => `od ${flags} in`),
  'od -v -tx1 -c in',
  ...['', '-C', '-Cv', '-x', '-v -b', `-ve '1/1 "%02X:"'`].map((flags) => `hexdump ${flags} in`),
  'hexdump -C in | tr a-f A-F',
  'hexdump -Cv in | sed "s/^/[12:00:01.123] link: /"',
  'xxd in | sed "s/^/\\x1b[32mD (77) rpc: /; s/$/\\x1b[0m\\nI (78) app: heap 1234, 12 tasks/"',
  'base64 in',
  'base64 -w0 in',
  'objcopy -I binary -O ihex --change-addresses 0x0800fff0 in out && cat out',
  'socat -u -x -b 50 - /dev/null < in 2>&1',
  'socat -u -x -v - /dev/null < in 2>&1',
  'strace -s 999 -e trace=write dd if=in of=/dev/null bs=50 status=none 2>&1',
  'strace -f -tt -y -x -s 999 -o out dd if=in of=/dev/null status=none -- && grep -v "read(" out',
  'strace -e trace=write -e write=1 dd if=in of=/dev/null status=none 2>&1',
  python('b'),
  python('list(b)'),
  python("b.hex(':').upper()"),
  python('[hex(byte) for byte in b]'),
  python("' '.join('%X' % byte for byte in b)"),
  node('new Uint8Array(b)'),
  node('b.toJSON()'),
  `${asCapture} | tshark -x -r - 2>/dev/null`,
  asCapture,
])('%s', async (command) => {
  for (const tool of ['xxd', 'socat', 'strace', 'tshark']) needTool(tool);
  needTool('hexdump', 'bsdextrautils');
  for (const payload of fc.sample(payloads, { seed: 3, numRuns: /python|node|cap/.test(command) ? RUNS / 3 : RUNS })) {
    const { stdout, status } = spawnSync('sh', ['-c', command], { cwd: tempFolder({ in: payload }) });
    const { hex, error } = await read(stdout);
    expect({ status, hex, error: error?.message }, `${stdout}`).toEqual({ status: 0, hex: payload.toString('hex') });
  }
});
