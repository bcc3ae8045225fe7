import { expect, test } from 'vitest';
import { crcNamed } from '../../src/framing/crc.ts';

const CHECK_VALUES = {
  crc8: 0xf4,
  'crc8-maxim': 0xa1,
  'crc8-nrsc5': 0xf7,
  'crc8-rohc': 0xd0,
  'crc8-sae-j1850': 0x4b,
  'crc8-autosar': 0xdf,
  'crc8-dvb-s2': 0xbc,
  'crc16-arc': 0xbb3d,
  'crc16-modbus': 0x4b37,
  'crc16-usb': 0xb4c8,
  'crc16-ccitt-false': 0x29b1,
  'crc16-xmodem': 0x31c3,
  'crc16-kermit': 0x2189,
  'crc16-mcrf4xx': 0x6f91,
  'crc16-x25': 0x906e,
  'crc16-dnp': 0xea82,
  crc32: 0xcbf43926,
  crc32c: 0xe3069283,
  'crc32-bzip2': 0xfc891918,
  'crc32-mpeg2': 0x0376e6e7,
};

test.each(Object.entries(CHECK_VALUES))('%s has the check value of the catalogue', (name, check) => {
  expect(crcNamed(name).of(Buffer.from('..123456789.'), 2, 11)).toBe(check);
});

test('takes the names as the catalogue spells them, and a byte order', () => {
  expect(crcNamed('CRC-16/IBM-3740')).toMatchObject({ name: 'crc16-ccitt-false', littleEndian: false });
  expect(crcNamed('crc16-xmodem-le')).toMatchObject({ name: 'crc16-xmodem', littleEndian: true });
  expect(crcNamed('crc32-be')).toMatchObject({ name: 'crc32', littleEndian: false });
});

test('does not guess which CRC-16 is meant', () => {
  const error = (message, hint) => expect.objectContaining({ message, hint: expect.stringContaining(hint) });
  expect(() => crcNamed('crc16-ccitt')).toThrow(error('several checksums are called "crc16-ccitt"', 'crc16-kermit'));
  expect(() => crcNamed('crc16-modbsu')).toThrow(error('there is no checksum "crc16-modbsu"', 'mean crc16-modbus?'));
});
