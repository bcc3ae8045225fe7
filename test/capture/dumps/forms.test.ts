import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture } from '../../support/rpcc.ts';
import { read, turnsOf } from '../read.ts';

const sample = (name) => readFileSync(fixture(`dumps/${name}`), 'utf8');
const withoutLine = (name, index) => sample(name).split('\n').toSpliced(index, 1).join('\n');
const ZEROS = ' 00'.repeat(16);
const ZERO_WORDS = ' 0000'.repeat(8);

test.each([
  '0A:00:FF:03',
  '0a-00-ff-03',
  '0a.00.ff.03',
  '0a_00_ff_03',
  '0a;00;ff;03;',
  '0a | 00 | ff | 03',
  '0a00 ff03',
  '0a 00ff03',
  '0a00ff 03',
  '0x0a00ff03',
  '0x0a0x000xff0x03',
  '0XA, 0X0, 0XFF, 0X3',
  '$0A $00 $FF $03',
  '0Ah 00h 0FFh 03h',
  '%0A%00%FF%03',
  '\\x0a\\x00\\xff\\x03',
  '[0A][00][FF][03]',
  '<0a00ff03>',
  '"0a00ff03"',
  "['0a', '00', 'ff', '03']",
  '0a\u00a000\u00a0ff\u00a003',
  'A 0 FF 3',
  'A\n0\nFF\n3\n',
  '# 01 02 03 04 05\n0a 00 // add 12\nff 03 # face',
  '0a 00 ff 03 (4 bytes)',
  '{0x0a, 0x00, 0xff, 0x03}',
  'static const uint8_t frame[4] PROGMEM = {\n  10, /* 12,\n 13 */ 0, // 14\n  0377, 0x03u\n};',
  'uint8_t frame[] =\n{\n  0x0a, 0x00,\n  0xff, 0x03\n};',
  "char frame[] = {'\\n', '\\0', 0xFF, 3};",
  'char frame[] = "\\x0a\\x00"\n  "\\xff\\x03";',
  'new byte[] {10, 0, (byte) 0xff, 3}',
  '[10, 0, -1, 3]',
  '[10 0 255 3]',
  '[0a, 00, ff, 03]',
  '[\n  10,\n  0,\n  255,\n  3\n]',
  '[]byte{0xa, 0x0, 0xff, 0x3}',
  '$1 = {0xa, 0x0, 0xff, 0x3}',
  '$1 = "\\n\\000\\377\\003"',
  '{"type":"Buffer","data":[10,0,255,3]}',
  'Buffer(4) [Uint8Array] [ 10, 0, 255, 3 ]',
  'ArrayBuffer { [Uint8Contents]: <0a 00 ff 03>, byteLength: 4 }',
  "Buffer.from('0a00ff03', 'hex')",
  "bytes.fromhex('0a 00 ff 03')",
  "bytearray(b'\\n\\x00\\xff\\x03')",
  "DEBUG:root:it's sent b'\\n\\x00'\nINFO:root:waiting 10 s\nDEBUG:root:sent b\"\\xff\\x03\"",
  'CgD/Aw==',
  'CgA=\n/wM=\n',
  'TX: 0a 00\nRX: ff 03',
  'RX: A 0 FF 3',
  'rx len=4 0a 00 ff 03',
  'rx (4) 0a 00 ff 03',
  'Received 4 bytes: 0a 00 ff 03',
  'payload=0a00ff03',
  'adc: 0a 00 ff 03',
  '12:00:01.250 -> A 0 FF 3 ',
  '12:00:01 0a 00 ff 03',
  '2025-03-14 10:20:30,123 - link - DEBUG - 0a 00 ff 03',
  '03-14 10:20:30.123  1234  1234 D link: 0a 00 ff 03',
  'Mar 14 10:20:30 pi kernel: [  12.345678] rx: 00000000: 0a 00 ff 03                                      ....',
  'I (10) rpc: 0a 00 ff\nI (11) wifi: mac: 24:0a:c4:00:01:10\nI (12) app: count: 10\nI (13) app: bad\nI (14) rpc: 03',
  'Booting\nversion 1.2.3\n2025-03-14\n192.168.1.10\n0a 00\nheap: 123456\nretry 2 of 10\nConnecting...\nff 03\nDone',
  'I (1) rpc: 0a 00\nI (2) rpc: add 10 20\nI (3) rpc: read 0x10\nI (4) rpc: dead\nI (5) rpc: got 11 bytes\nI (6) rpc: ff 03',
  'Offset(h) 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n00000000  0A 00 FF 03      ..ÿ.',
  '           00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n\n00000000   0A 00 FF 03      ....',
  '0000 - 0a 00 ff 03                                       ....',
  '20000000 = 0A 00 FF 03',
  '\t0x0000:  0a00 ff03                                ....',
  '0000000 000012 001777\n0000004',
  '0000000 012 000 377 003\n0000004',
  'uart-1: 0A\nuart-1: Stop bit\nuart-1: 00\nuart-1: FF\nuart-1: 03',
  'Time [s];Value\n0,1;10\n0,2;0\n0,3;255\n0,4;3',
])('reads %j', async (input) => {
  expect(await read(input)).toMatchObject({ hex: '0a00ff03', error: undefined, warnings: [] });
});

test.each([
  ['a text column of digits', '00000000: 3132 3334                                1234', '31323334'],
  ['a gap that is no text column', '0a 00 31 32  12', '0a00313212'],
  ['a text column like a literal', "0000  62 27 61 27   b'a'", '62276127'],
  ['a text column after an edit', '00000000  0a 00 63  |..b|', '0a0063'],
  ['xxd -e', '00000000: 0300000a 64636261  ....abcd', '0a00000361626364'],
  ['a count that is data', '    00 01 02 03 04 05 06 07\n    08', '000102030405060708'],
  ['octal addresses around *', `0000000${ZEROS}\n*\n0000100 01\n0000101`, `${'00'.repeat(64)}01`],
  ['od -x', `0000000${ZERO_WORDS}\n*\n0000100${' 0101'.repeat(8)}\n0000120`, '00'.repeat(64) + '01'.repeat(16)],
  ['words, the last like an address', '0600 0000\n0000 03', '06000000000003'],
  ['a bar that touches the hex', '<info> app:  7C 62 34 65||b4e', '7c623465'],
  ['padding between the bars', '00000000: 00 07      |..               |', '0007'],
  ['memory addresses alone', '20000100  0a 00\n20000102  ff', '0a00ff'],
  ['a comment on the closing address', '000000 0a 00 ff\n000003 # the end', '0a00ff'],
  ['two dumps in a row', '0000 0a 00\n0000 ff\n0001 03', '0a00ff03'],
  ["gdb's repeats", '$1 = {0xa, 0x0 <repeats 12 times>, 0x1}', `0a${'00'.repeat(12)}01`],
])('%s', async (_, input, hex) => {
  expect(await read(input)).toMatchObject({ hex, error: undefined, warnings: [] });
});

test.each([
  ['0x4020 <buf>:\t0x0300000a', '0a000003', 'read as little-endian numbers'],
  [`0000000${ZERO_WORDS}\n*\n0000040`, '00'.repeat(64), 'were read as hex'],
  ['A'.repeat(76), '00'.repeat(57), 'may be hex'],
  ['rx: 0a 00\nlevels: 1 2 3', '0a00', 'line 2: skipped "levels: 1 2 3"'],
  ['pins: [1, 2, 3]\nrx: 0a 00', '0a00', 'line 1: skipped'],
  ['0a 00\n0a0000030000 <- crc', '0a00', 'put # before the note'],
  ['0000 0a 00', '0a00', 'took 0000 for an address'],
  ['AAcA', 'aaca', 'may be base64'],
  ['0000000 030a 0007', '0a030700', 'may be padding'],
  ['rx: 0a 00\nchip: 0b 01', '0a000b01', 'line 2: took the hex after "chip:" too'],
  [`0x2000: ${ZEROS}\n0x2020: 01`, `${'00'.repeat(16)}01`, 'the addresses skip 16 bytes'],
  ['Time [s],Value,Framing Error\n0.1,0x0A,Error', '0a', 'parity or framing error'],
])('says what it assumed of %j', async (input, hex, warning) => {
  expect(await read(input)).toMatchObject({ hex, error: undefined, warnings: [expect.stringContaining(warning)] });
});

test.each([
  ['0a0', 'line 1: "0a0" is an odd run', 'two digits'],
  ['0a 00\n0a 00 0', 'line 2: "0" is an odd run', 'two digits'],
  ['0a0000\n0', 'line 2: "0" is an odd run', 'two digits'],
  ['I (1) rpc: 0a 00 003 00', '"003" is an odd run', 'two digits'],
  ['10 0 255', '"255" is an odd run', '--input decimal'],
  ['0a 00\n0a 0g 00 03 04', 'line 2: expected hex bytes', 'Mend the line'],
  ['0a 00\n0a zz 00 03 04', 'line 2: expected hex bytes', 'Mend the line'],
  ['0a 00\nrpc: 0a 0g 00', 'line 2: expected hex bytes', 'Mend the line'],
  ['0a00000300000007000g0000', 'expected hex bytes', 'Mend the line'],
  ['0a 00 00 03 ...', 'the dump was cut', 'in full'],
  ['0a 00 ...', 'the dump was cut', 'in full'],
  ['0a 00\n...\n03', 'line 2: the dump was cut', 'in full'],
  ['0a 00\n\0\x01', 'line 2: the input began as a dump', '--input raw'],
  ['hello there', 'found no bytes', '--input raw'],
  [sample('od-An.b.txt'), 'line 2: "*" stands for', 'od -v'],
  [sample('node-buffer.b.txt'), '82 more bytes', "toString('hex')"],
  [sample('node-uint8array.b.txt'), 'line 11: the dump was cut', "toString('hex')"],
  [sample('strace-xx-default.a.txt'), 'line 1: strace cut the data after 32 of 36 bytes', '-s 65536'],
  [withoutLine('xxd.a.txt', 1), 'line 2: the address 00000020 does not follow', 'all of its lines'],
  [withoutLine('hexdump-C.a.txt', 2), '4 bytes are missing', 'all of its lines'],
  [withoutLine('socat-x-v.a.txt', 2), 'line 1: socat announced 11 bytes, but the dump has 1', 'all of its lines'],
  [withoutLine('xxd-i.a.txt', 2), 'should have 36 bytes, but has 24', 'all of its lines'],
  [withoutLine('node-uint8array.a.txt', 2), 'should have 36 bytes, but has 27', 'all of its lines'],
  [withoutLine('objcopy-ihex.a.hex', 1), 'expected the address 0x10, got 0x20', 'all of its lines'],
  [withoutLine('objcopy-ihex.a.hex', 3), 'lacks the end record', 'all of its lines'],
  [sample('objcopy-ihex.a.hex').replace('CC', 'CD'), 'line 1: the checksum', 'Copy'],
  [sample('xxd.a.txt').slice(0, 92), 'line 2: the row was cut', 'in full'],
  [sample('xxd-i.a.txt').slice(0, 100), 'is never closed', 'Print all'],
  [sample('python-repr.a.txt').slice(0, 50), 'no closing quote', 'Print all'],
  [sample('base64.a.txt').slice(0, 30), 'the base64 was cut', '--input base64'],
  ['TX: CgAAAwAAAAcAAAA=\nBgAACgAAAA==\n', 'expected base64', 'Remove the line'],
  [`00000000${ZEROS}\n*\n`, 'ends at a "*"', 'in full'],
  [`00000000${ZEROS}\n*\nfffffff0\n`, 'stand for 4294967264 bytes', '--max-unpacked-size'],
  ['0000000  10   0   0   3 100\n0000005', 'are not hex', 'od -v -tx1'],
  ['uint16_t words[] = {0x0a00};', 'expected a byte, got "0x0a00"', '0 to 255'],
  ['Time [s],Value\n0.1,\\n', 'line 2: expected a byte', 'hexadecimal'],
  [sample('xxd.a.txt').slice(0, 74), 'line 2: the row was cut', 'in full'],
  ['> length=5 from=0 to=4\n.de ad be ef 01"', 'socat announced 5 bytes', 'with -x'],
  [String.raw`$1 = "\n\003", '\000' <repeats 24 times>`, 'gdb has shortened', 'p/x'],
  ['0000000 000a 03', 'the row was cut', 'Copy all'],
  ['0x4020 <buf>:\t0x0a\t0x0', 'the row was cut', 'Copy all'],
  ['Time [s],Value\n0.1,0x0A\n0.2,0', 'line 3: expected a byte', 'all of the table'],
  [`00000000 ${ZEROS}  |................| <- crc`, 'expected hex bytes', 'Mend the line'],
  ['uart-1: 0A <- crc', 'expected only bytes', 'lines of their own'],
  ['uart-1: 255', 'expected a byte in hex', 'format=hex'],
])('refusal %#', async (input, message, hint) => {
  expect((await read(input)).error).toMatchObject({
    code: 'decode',
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });
});

test('the bytes before a fault come out before it', async () => {
  expect((await read('0a 00\n0a0')).hex).toBe('0a00');
});

test.each([
  ['pyserial-spy.a.txt', 0.041],
  ['tio3-hex-timestamp.a.txt', 12 * 3600 + 108.824],
  ['recreated-zephyr-hexdump.a.txt', 1.234567],
  ['recreated-esp-idf-hex.a.txt', 1.254],
  ['recreated-saleae-table.a.csv', 0.015338],
  ['socat-x.a.txt', new Date(2026, 11, 21, 12, 1, 43).getTime() / 1000 + 0.331713],
  ['xxd.a.txt', undefined],
])('%s ends at the time %d', async (name, time) => {
  expect((await read(sample(name))).chunks.at(-1).time?.toFixed(6)).toBe(time?.toFixed(6));
});

test.each([
  '> 0a 00\n< 06',
  'I 12:00:00.5\n0000 0a 00\nO 12:00:00.6\n0000 06',
  'char peer0_0[] = { /* Packet 4 */\n0x0a, 0x00 };\nchar peer1_0[] = { /* Packet 6 */\n0x06 };',
  'name,type,start_time,duration,data\nTX,data,1,1,0x0A\nTX,data,2,1,0x00\nRX,data,3,1,0x06',
  '000000.000 Q-RX reset_input_buffer\n000000.000 TX   0000  0A 00     ..\n000000.1 RTS  active\n000000.021 RX   0000  06     .',
])('tells the sides of %j', async (input) => {
  expect(turnsOf((await read(input)).chunks)).toEqual(['client 0a00', 'device 06']);
});

test('strace gives what passed over the port, and no more', async () => {
  const { chunks, error } = await read(String.raw`
7 10:00:00.1 openat(AT_FDCWD, "/etc/app.conf", O_RDONLY) = 3
7 10:00:00.1 read(3, "long"..., 4096) = 900
7 10:00:00.1 close(3) = 0
7 10:00:00.2 openat(AT_FDCWD, "/dev/ttyACM0", O_RDWR) = 3
7 10:00:00.3 write(3, "\n\0\3", 3) = 2
7 10:00:00.4 writev(3, [{iov_base="\3", iov_len=1}, {iov_base="\"", iov_len=1}], 2) = 2
7 10:00:00.5 read(3, 0x7ffd, 64) = -1 EAGAIN (Resource temporarily unavailable)
7 10:00:00.6 read(3,  <unfinished ...>
8 10:00:00.7 write(1, "waiting\n", 8) = 8
7 10:00:00.8 <... read resumed>"\6\377", 64) = 2 <0.2>
`);
  expect(error).toBeUndefined();
  expect(turnsOf(chunks)).toEqual(['client 0a000322', 'device 06ff']);
  expect(chunks.at(-1).time).toBe(36000.8);
});
