import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linuxPorts } from '../../../src/transports/serial/ports.ts';
import { findUsbPort } from '../../../src/transports/serial/usb.ts';
import { tempFolder } from '../../support/rpcc.ts';

test("reads the ports from the kernel's tree", () => {
  const root = tempFolder({
    'usb/1-1/idVendor': '0483\n',
    'usb/1-1/idProduct': '5740\n',
    'usb/1-1/serial': 'A1\n',
    'usb/1-1/product': 'Board\n',
    'usb/1-1/1-1.0/uevent': '',
    'tty/ttyACM0/dev': '',
    'tty/tty1/dev': '',
    'tty/ttyS0/type': '4\n',
    'tty/ttyS0/device/uevent': '',
    'tty/ttyS1/type': '0\n',
    'tty/ttyS1/device/uevent': '',
  });
  symlinkSync(join(root, 'usb/1-1/1-1.0'), join(root, 'tty/ttyACM0/device'));
  expect(linuxPorts(join(root, 'tty'))).toEqual([
    { path: '/dev/ttyACM0', vendorId: '0483', productId: '5740', serialNumber: 'A1', product: 'Board' },
    { path: '/dev/ttyS0' },
  ]);
});

const board = (path, serialNumber) => ({
  path,
  vendorId: '0483',
  productId: '57af',
  serialNumber,
  url: `usb:0483:57af:${serialNumber}`,
});

function hintOf(url, ports) {
  try {
    return findUsbPort(url, ports);
  } catch (error) {
    return error.hint;
  }
}

test('finds the one port of a USB device, and never picks among several', () => {
  const two = [board('COM3', 'A1'), board('COM4', 'B2')];
  expect(findUsbPort('usb:0x483:57AF', [two[0]])).toBe('COM3');
  expect(findUsbPort('usb:0483:57af:b2', two)).toBe('COM4');
  expect(hintOf('usb:0483:57af', two)).toBe('Use usb:0483:57af:A1 or usb:0483:57af:B2.');
  expect(hintOf('usb:0483:57af:A1', [two[0], board('COM5', 'A1')])).toBe('Use COM3 or COM5.');
  expect(hintOf('usb:1:2', [two[0]])).toBe('This machine has COM3 (usb:0483:57af:A1).');
});
