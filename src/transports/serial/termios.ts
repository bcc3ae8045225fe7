// Linux's `struct termios2`, as in the kernel's include/uapi/asm-generic/termbits.h. Its names are kept.
import type { PortSettings } from './port-settings.ts';

const [C_IFLAG, C_OFLAG, C_CFLAG, C_LFLAG, C_CC, C_ISPEED, C_OSPEED] = [0, 4, 8, 12, 17, 36, 40];
export const TERMIOS_SIZE = 44;
const [VTIME, VMIN] = [5, 6];

const [IGNPAR, IXON, IXOFF] = [0x4, 0x400, 0x1000];
const [CSTOPB, CREAD, PARENB, PARODD, HUPCL, CLOCAL] = [0x40, 0x80, 0x100, 0x200, 0x400, 0x800];
const [BOTHER, CMSPAR, CRTSCTS] = [0x1000, 0x4000_0000, 0x8000_0000];

/** The speeds that have a code, in the order of their codes: from 1, and from `BOTHER + 1`. */
const LOW_SPEEDS = [50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
const HIGH_SPEEDS = [
  57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000,
  4000000,
];

const PARITY_FLAGS = {
  none: 0,
  even: PARENB,
  odd: PARENB | PARODD,
  mark: PARENB | PARODD | CMSPAR,
  space: PARENB | CMSPAR,
} as const;

const speedCode = (baud: number): number => LOW_SPEEDS.indexOf(baud) + 1 || BOTHER + HIGH_SPEEDS.indexOf(baud) + 1;

/** Raw mode with these settings. HUPCL stays as found: users clear it so that a board does not reset at each opening. */
export function termiosFor(settings: PortSettings, found: Buffer): Buffer {
  const { baud, parity, 'flow-control': flowControl } = settings;
  const control =
    (found.readInt32LE(C_CFLAG) & HUPCL) |
    CREAD |
    CLOCAL |
    speedCode(baud) |
    ((settings['data-bits'] - 5) << 4) |
    PARITY_FLAGS[parity] |
    (settings['stop-bits'] === '1' ? 0 : CSTOPB) |
    (flowControl === 'hardware' ? CRTSCTS : 0);
  const termios = Buffer.from(found);
  termios.writeInt32LE(IGNPAR | (flowControl === 'software' ? IXON | IXOFF : 0), C_IFLAG);
  termios.writeInt32LE(0, C_OFLAG);
  termios.writeInt32LE(control, C_CFLAG);
  termios.writeInt32LE(0, C_LFLAG);
  termios[C_CC + VMIN] = 1;
  termios[C_CC + VTIME] = 0;
  termios.writeUInt32LE(baud, C_ISPEED);
  termios.writeUInt32LE(baud, C_OSPEED);
  return termios;
}

/** Few programs know the flag for mark and space parity, so the next one would not clear it. */
export function withoutFixedParity(termios: Buffer): Buffer {
  const plain = Buffer.from(termios);
  plain.writeInt32LE(termios.readInt32LE(C_CFLAG) & ~CMSPAR, C_CFLAG);
  return plain;
}
