import { RpccError } from '../../model/errors.ts';
import { reasonOf } from '../reasons.ts';
import { loadNative } from './native.ts';

type Callback<T = void> = (error: Error | null, result: T) => void;

export interface OpenOptions {
  readonly baudRate: number;
  readonly dataBits: number;
  readonly parity: string;
  readonly stopBits: number;
  readonly rtscts: boolean;
  readonly rtsMode: 'handshake';
  readonly xon: boolean;
  readonly xoff: boolean;
  readonly xany: boolean;
  readonly hupcl: boolean;
  readonly lock: boolean;
  readonly vmin: number;
  readonly vtime: number;
}

export interface Poller {
  /** Replaces the events that are waited for; 0 stops. */
  poll(events: number): void;
}

/** The native half of serialport, as its C++ source defines it. */
export interface SerialAddon {
  open(path: string, options: OpenOptions, done: Callback<number>): void;
  set(fd: number, lines: Record<'dtr' | 'rts' | 'cts' | 'dsr' | 'brk' | 'lowLatency', boolean>, done: Callback): void;
  drain(fd: number, done: Callback): void;
  flush(fd: number, done: Callback): void;
  close(fd: number, done: Callback): void;
  /** Only on Windows. */
  read(fd: number, buffer: Buffer, offset: number, length: number, done: Callback<number>): void;
  /** Only on Windows. */
  write(fd: number, buffer: Buffer, done: Callback): void;
  /** Everywhere but on Windows. */
  readonly Poller: new (
    fd: number,
    onEvent: Callback<number>,
  ) => Poller;
}

const PACKAGE = '@serialport/bindings-cpp';
const GLIBC_BUILDS: Readonly<Record<string, string>> = {
  'linux-x64': '@serialport+bindings-cpp.glibc.node',
  'linux-arm64': '@serialport+bindings-cpp.armv8.glibc.node',
};

let addon: SerialAddon | undefined;

/** serialport's JavaScript takes about as long to load as Node does to start, and spins when a port is unplugged. */
function requireAddon(): SerialAddon {
  const target = `${process.platform}-${process.arch}`;
  const build = GLIBC_BUILDS[target] && `${PACKAGE}/prebuilds/${target}/${GLIBC_BUILDS[target]}`;
  return loadNative(build, (load) => load(`${PACKAGE}/dist/serialport-bindings.js`).binding);
}

export function serialAddon(): SerialAddon {
  try {
    addon ??= requireAddon();
    return addon;
  } catch (cause) {
    throw new RpccError('connection', `cannot load the serial port driver: ${reasonOf(cause)}`, {
      hint: 'Install rpcc again on this machine, rather than copying it from another.',
      cause,
    });
  }
}

/** One of the addon's calls, as a promise. */
export function called<T = void>(start: (done: Callback<T>) => void): Promise<T> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));
}
