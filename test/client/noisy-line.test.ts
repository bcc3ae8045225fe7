import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { scriptedDevice, TRANSPORTS } from '../support/scripted-device.ts';

const ADD = '0a0000 03000000 07000000';
const SUM = '060000 0a000000';
const SAMPLE = '0a0102 64000000 0000ac41';
const plain = (hex) => hex.replaceAll(' ', '');

// A reply that is only found at the time-out would outlast the test.
const call = (device, words = 'math add 3 7', timeout = '10m') =>
  cli(`--demo --url ${device.url} --no-version-check --timeout ${timeout} ${words}`);

const answering = (over, respond, request = ADD) =>
  scriptedDevice(over, async (line) => {
    await line.expect(request);
    await respond(line);
  });

describe.each(TRANSPORTS)('over %s', (over) => {
  test('a boot banner comes before the reply, and is shown with its control characters escaped', async () => {
    const device = await answering(over, (line) => {
      line.print('\r\nboot v1.2 \x1b[2Jready\r\nheap: 4096\r\n');
      line.write(SUM);
    });
    expect(await call(device)).toEqual({
      status: 0,
      stdout: 'sum: 10 (0xa)\n',
      stderr: 'device: boot v1.2 \\x1b[2Jready\ndevice: heap: 4096\n',
    });
  });

  test('the reply arrives a byte at a time', async () => {
    const device = await answering(over, async (line) => {
      for (const pair of plain(SUM).match(/../g)) await line.write(pair).then(() => sleep(5));
    });
    expect(await call(device)).toEqual({ status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' });
  });

  test('half a reply and then silence is a time-out that shows the bytes, and nothing is sent again', async () => {
    const device = await answering(over, (line) => line.write('06 00 00 0a'));
    const { status, stdout, stderr } = await call(device, 'math add 3 7', '1s');
    expect({ status, stdout }).toEqual({ status: 4, stdout: '' });
    expect(stderr).toMatch(/no whole reply to math add within 1s; 4 bytes came:\n {2}06 00 00 0a\n.*--baud/);
    expect(device.received).toBe(plain(ADD));
  });

  test('an unplug in mid-reply is a lost connection at once', async () => {
    const device = await answering(over, (line) => line.write('06 00 00').then(line.hangUp));
    const { status, stderr } = await call(device);
    expect(status).toBe(3);
    expect(stderr).toContain('rpcc does not send it again');
  });
});

test('any one stray byte before the reply is skipped and reported', async () => {
  const strays = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
  const device = await scriptedDevice('tcp', async (line, index) => {
    await line.expect(ADD);
    await line.write(strays[index] + SUM);
  });
  const results = await Promise.all(strays.map(() => call(device)));
  expect(new Set(results.map(({ stdout }) => stdout))).toEqual(new Set(['sum: 10 (0xa)\n']));
  expect(results.filter(({ stderr }) => stderr.includes('skipped 1 stray byte'))).toHaveLength(256);
});

test('text, stream frames and the echo in any order and chunking leave the reply intact', async () => {
  const part = fc.constantFrom(SAMPLE, ADD, Buffer.from('adc ok\r\n').toString('hex'), 'ff', 'fe ff 80');
  const samples = fc.sample(fc.tuple(fc.array(part, { maxLength: 5 }), fc.integer({ min: 1, max: 12 })), {
    seed: 7,
    numRuns: 60,
  });
  const device = await scriptedDevice('tcp', async (line, index) => {
    const [parts, size] = samples[index];
    const once = parts.filter((hex, at) => hex !== ADD || parts.indexOf(ADD) === at);
    await line.expect(ADD);
    for (const chunk of plain(once.join('') + SUM).match(new RegExp(`(..){1,${size}}`, 'g'))) {
      await line.write(chunk).then(() => sleep(1));
    }
  });
  for (const { stdout, stderr } of await Promise.all(samples.map(() => call(device)))) {
    expect(stdout, stderr).toBe('sum: 10 (0xa)\n');
  }
});

test('bytes that only seem to start a long stream frame do not hide the reply', async () => {
  const device = await answering('tcp', (line) => line.write(`40 03 02 ${SUM}`));
  expect((await call(device)).stdout).toBe('sum: 10 (0xa)\n');
});

test('a cut stream frame that swallows the start of the reply does not hide it', async () => {
  const device = await answering('tcp', (line) => line.write(`0a 01 02 64 00 00 00 00 ${SUM}`));
  expect((await call(device)).stdout).toBe('sum: 10 (0xa)\n');
});

test('a slow reply that holds the likeness of another is not misread', async () => {
  const device = await answering(
    'tcp',
    async (line) => {
      await line.write('1b 03 00 41 00 000000000000000000000000000000 04 02 01 01');
      await sleep(400);
      await line.write('09 00 00 00');
    },
    '020300',
  );
  const { stdout, stderr } = await call(device, 'system info --json');
  expect({ stdout, stderr }).toEqual({ stdout: `{"name":"A","serial":${0x09_01_01_02_04}}\n`, stderr: '' });
});

test('a stream frame before the reply is shown, and not taken for it', async () => {
  const device = await answering('tcp', (line) => line.write(SAMPLE + SUM));
  expect(await call(device)).toEqual({
    status: 0,
    stdout: 'sum: 10 (0xa)\n',
    stderr: 'unasked stream: sensor samples {"millis":100,"celsius":21.5}\n',
  });
});

describe('a copy of the request that also fits the returns', () => {
  const [request, reply] = ['04 00 03 01 ff', '04 00 03 00 ff'];

  test('is the reply', async () => {
    const device = await answering('tcp', (line) => line.write(request), request);
    expect((await call(device, 'math checksum ff')).stdout).toBe('crc: 65281 (0xff01)\n');
  });

  test('is dropped with --echo', async () => {
    const device = await answering('tcp', (line) => line.write(request + reply), request);
    expect((await call(device, 'math checksum ff --echo')).stdout).toBe('crc: 65280 (0xff00)\n');
  });
});

test('a reply of the wrong size is malformed, without waiting for the time-out', async () => {
  const device = await answering('tcp', (line) => line.write('04 00 00 0a 00'));
  const { status, stderr } = await call(device);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: the reply to math add is malformed at byte \d.*\n {2}04 00 00 0a 00\n/);
});

test('an enum number without a name is printed as a number, and the rest is kept', async () => {
  const device = await answering('tcp', (line) => line.write('04 02 01 09 80'), '020201');
  expect((await call(device, 'led get --json')).stdout).toBe('{"mode":9,"brightness":128}\n');
});

test('silence names the flags to try', async () => {
  const device = await answering('tcp', () => {});
  const { status, stderr } = await cli(`--demo --url ${device.url} --timeout 300ms math add 3 7`);
  expect(status).toBe(4);
  expect(stderr).toMatch(/--protocol lotus-0\.9.*--no-version-check/s);
  expect(device.received).toBe('02ff02');
});

test('--resync floods with a byte that is no service, then finds the boundary, then calls', async () => {
  const device = await scriptedDevice('tcp', async (line) => {
    const [filler] = await line.read(260);
    await line.read(2);
    await line.write(Buffer.of(0x0a, 0xff, 0, 0, filler, filler, 0, 0, 0, 0, 0));
    await line.expect(ADD);
    await line.write(SUM);
  });
  expect(await call(device, 'math add 3 7 --resync')).toEqual({ status: 0, stdout: 'sum: 10 (0xa)\n', stderr: '' });
  expect(device.received).toBe('04'.repeat(262) + plain(ADD));
});

test('with a checksum, a stray byte that reads as a long length prefix does not hide the reply', async () => {
  const framing = '--framing u8 --crc crc-16/xmodem';
  const reply = (await cli(`--demo encode math add 10 --reply ${framing}`)).stdout.trim();
  const device = await answering('tcp', (line) => line.write(`f0 ${reply}`));
  expect((await call(device, `math add 3 7 ${framing}`)).stdout).toBe('sum: 10 (0xa)\n');
});

/** Sends each part, with a longer pause between them than the receiver's patience. */
const pausing = (...parts) =>
  answering('tcp', async (line) => {
    for (const part of parts) await line.write(part).then(() => sleep(250));
  });
const hexOf = (text) => Buffer.from(text).toString('hex');

test('noise that starts like an overlong reply does not end the wait for the real one', async () => {
  const { stdout, stderr } = await call(await pausing('ff 00 00', SUM));
  expect(stdout, stderr).toBe('sum: 10 (0xa)\n');
});

test('a reply of the wrong size is shown whole, however it was chunked', async () => {
  const { status, stderr } = await call(await pausing('07 00 00', '01 02 03 04 05'));
  expect(status).toBe(1);
  expect(stderr).toMatch(/is malformed at byte \d.*\n {2}07 00 00 01 02 03 04 05\n/);
});

test('the end of a stream frame and a line of text are not put together into a reply', async () => {
  const { stdout, stderr } = await call(await pausing(`0a0102 64000000 00 060000 ${hexOf('ok\r\n')}`, SUM));
  expect(stdout, stderr).toBe('sum: 10 (0xa)\n');
});

test('a reply that was cut off is not filled up with the start of a whole one', async () => {
  const { stdout, stderr } = await call(await pausing(`06 00 00 0b ${SUM}`));
  expect(stdout).toBe('sum: 10 (0xa)\n');
  expect(stderr).toMatch(/two replies overlap.*06 00 00 0b\n$/);
});

test('text right after a reply stays text, and is shown to its end', async () => {
  const result = await call(await pausing(`060000 06000000 ${hexOf('ok!')}`));
  expect(result).toEqual({ status: 0, stdout: 'sum: 6 (0x6)\n', stderr: 'device: ok!\n' });
});

test('random bytes are not shown as text', async () => {
  const noise = Buffer.from(Array.from({ length: 600 }, (_, index) => index * 73 + 11));
  const { stdout, stderr } = await call(await pausing(noise.toString('hex') + SUM));
  expect(stdout).toBe('sum: 10 (0xa)\n');
  expect(stderr).not.toContain('device:');
});

describe('an error about a call that rpcc did not make', () => {
  const error = '0a ff 00 00 28 07 00000000 00';

  test('gives way to the reply', async () => {
    const { stdout, stderr } = await call(await pausing(error + SUM));
    expect(stdout).toBe('sum: 10 (0xa)\n');
    expect(stderr).toMatch(/^unasked error: UnknownService/);
  });

  test('is the answer if no other follows', async () => {
    expect(await call(await pausing(error))).toMatchObject({ status: 1, stderr: expect.stringContaining('id 40') });
  });
});

describe('after the version check', () => {
  const checked = async (words, script) => {
    const version = (await cli(['--demo', 'encode', '--reply', 'LrpcMeta', 'version', '', '', '1.0.0'])).stdout.trim();
    const device = await scriptedDevice('tcp', async (line) => {
      await line.write(await line.read(3));
      await line.write(version);
      await script(line);
    });
    return cli(`--demo --url ${device.url} ${words}`);
  };

  test('on a line that echoed it, a copy of the request is the reply, with a warning', async () => {
    const { stdout, stderr } = await checked('math checksum ff --timeout 10m', async (line) =>
      line.write(await line.read(5)),
    );
    expect(stdout).toBe('crc: 65281 (0xff01)\n');
    expect(stderr).toContain('--echo drops such copies');
  });

  test('silence is not put down to the protocol', async () => {
    const { status, stderr } = await checked('math add 3 7 --timeout 2s', () => {});
    expect(status).toBe(4);
    expect(stderr).toContain('The device answered before');
    expect(stderr).not.toContain('--protocol lotus-0.9');
  });
});
