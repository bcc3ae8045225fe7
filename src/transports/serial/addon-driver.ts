import { called, type OpenOptions, type SerialAddon } from './addon.ts';
import type { OpenPort, PortDriver } from './driver.ts';
import type { PortSettings } from './port-settings.ts';
import { unixChannel } from './unix-channel.ts';
import { windowsChannel } from './windows-channel.ts';

export function openOptionsOf(settings: PortSettings, platform: NodeJS.Platform): OpenOptions {
  const isWindows = platform === 'win32';
  const isSoftware = settings['flow-control'] === 'software';
  const stopBits = Number(settings['stop-bits']);
  return {
    baudRate: settings.baud,
    dataBits: settings['data-bits'],
    parity: settings.parity,
    // Unix has 1.5 stop bits as a variant of 2.
    stopBits: isWindows ? stopBits : Math.ceil(stopBits),
    rtscts: settings['flow-control'] === 'hardware',
    rtsMode: 'handshake',
    xon: isSoftware,
    xoff: isSoftware,
    xany: false,
    // On Windows this decides whether opening raises DTR. Elsewhere, false leaves the port's flag as it is.
    hupcl: isWindows && settings.dtr !== 'off',
    lock: true,
    vmin: 1,
    vtime: 0,
  };
}

/** Opens ports through serialport's addon. */
export function addonDriver(addon: SerialAddon, platform: NodeJS.Platform): PortDriver {
  async function open(path: string, settings: PortSettings): Promise<OpenPort> {
    const fd = await called<number>((done) => addon.open(path, openOptionsOf(settings, platform), done));
    const flush = (): Promise<void> => called((done) => addon.flush(fd, done)).catch(() => {});
    // There the addon keeps stale input if the speed is an unusual one.
    if (platform === 'linux') await flush();
    return {
      channel: (inbox) => (platform === 'win32' ? windowsChannel(addon, fd, inbox) : unixChannel(fd, inbox)),
      setControlLines: (lines) =>
        called((done) => addon.set(fd, { ...lines, cts: false, dsr: false, brk: false, lowLatency: false }, done)),
      unsent: () => undefined,
      drain: () => new Promise((resolve) => addon.drain(fd, (error) => resolve(!error))),
      async close(output: 'keep' | 'discard'): Promise<void> {
        if (output === 'discard') await flush();
        await called((done) => addon.close(fd, done));
      },
    };
  }
  return { platform, hasFixedParity: platform === 'win32', open };
}
