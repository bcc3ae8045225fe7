// serialport's addon sets a port up before it asks for the lock, and discards the output of other programs along with
// the input, or at an unusual speed neither. So on Linux rpcc makes the system calls itself.
import { closeSync, constants, openSync } from 'node:fs';
import { attempt } from '../../syntax/files.ts';
import { messageOf } from '../../text/wording.ts';
import { atMost } from '../wait.ts';
import { type BlockingCall, startBlockingCall } from './blocking-call.ts';
import type { ControlLines, OpenPort, PortDriver } from './driver.ts';
import type { Libc } from './libc.ts';
import { hasFixedParity, type PortSettings } from './port-settings.ts';
import { TERMIOS_SIZE, termiosFor, withoutFixedParity } from './termios.ts';
import { unixChannel } from './unix-channel.ts';

const [TCGETS2, TCSETS2, TIOCOUTQ, TIOCMGET, TIOCMSET] = [0x802c_542a, 0x402c_542b, 0x5411, 0x5415, 0x5418];
const [TIOCM_DTR, TIOCM_RTS] = [2, 4];
const [TCIFLUSH, TCOFLUSH] = [0, 1];
const [LOCK_EX, LOCK_NB, LOCK_UN] = [2, 4, 8];

/** Some drivers cannot discard their output, and then take half a minute to close. */
const CLOSE_WAIT_MS = 100;

function step(failure: string, work: () => unknown): void {
  try {
    work();
  } catch (cause) {
    throw new Error(`${failure}: ${messageOf(cause)}`, { cause });
  }
}

/** Nothing is changed until the port is locked. Gives the settings as the system takes them. */
function setUp(libc: Libc, fd: number, settings: PortSettings): Buffer {
  const found = Buffer.alloc(TERMIOS_SIZE);
  step('Cannot lock port', () => libc.call('flock', fd, LOCK_EX | LOCK_NB));
  step('Cannot read the settings', () => libc.call('ioctl', fd, TCGETS2, found));
  const termios = termiosFor(settings, found);
  step('Cannot set the baud rate', () => libc.call('ioctl', fd, TCSETS2, termios));
  libc.call('tcflush', fd, TCIFLUSH);
  return termios;
}

function portOver(libc: Libc, fd: number, termiosToLeave: Buffer | undefined): OpenPort {
  let draining: BlockingCall | undefined;

  function readNumber(request: number): number {
    const value = new Int32Array(1);
    libc.call('ioctl', fd, request, value);
    return value[0] as number;
  }

  return {
    channel: (inbox) => unixChannel(fd, inbox),
    async setControlLines({ dtr, rts }: ControlLines): Promise<void> {
      const others = readNumber(TIOCMGET) & ~(TIOCM_DTR | TIOCM_RTS);
      libc.call('ioctl', fd, TIOCMSET, Int32Array.of(others | (dtr ? TIOCM_DTR : 0) | (rts ? TIOCM_RTS : 0)));
    },
    unsent: () => attempt(() => readNumber(TIOCOUTQ)),
    async drain(): Promise<boolean> {
      draining = startBlockingCall(libc, 'tcdrain', fd);
      return draining.succeeded;
    },
    async close(output: 'keep' | 'discard'): Promise<void> {
      draining?.giveUp();
      if (output === 'discard') attempt(() => libc.call('tcflush', fd, TCOFLUSH));
      if (termiosToLeave) attempt(() => libc.call('ioctl', fd, TCSETS2, termiosToLeave));
      if (output === 'keep') return closeSync(fd);
      attempt(() => libc.call('flock', fd, LOCK_UN));
      const closing = startBlockingCall(libc, 'close', fd);
      await atMost(CLOSE_WAIT_MS, closing.succeeded);
      closing.giveUp();
    },
  };
}

export function linuxDriver(libc: Libc): PortDriver {
  return {
    platform: 'linux',
    hasFixedParity: true,
    async open(path: string, settings: PortSettings): Promise<OpenPort> {
      const fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
      try {
        const termios = setUp(libc, fd, settings);
        return portOver(libc, fd, hasFixedParity(settings) ? withoutFixedParity(termios) : undefined);
      } catch (error) {
        closeSync(fd);
        throw error;
      }
    },
  };
}
