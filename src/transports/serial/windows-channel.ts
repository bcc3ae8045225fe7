import type { Channel } from '../channel.ts';
import type { SerialAddon } from './addon.ts';
import type { PortInbox } from './driver.ts';

/** Windows has no descriptor to poll, so the addon's own threads read and write. Closing the port ends their calls. */
export function windowsChannel(addon: SerialAddon, handle: number, inbox: PortInbox): Channel {
  const buffer = Buffer.allocUnsafeSlow(65536);
  let isOpen = true;
  let isReading = true;
  let isWaiting = false;

  function read(): void {
    if (!isOpen || !isReading || isWaiting) return;
    isWaiting = true;
    addon.read(handle, buffer, 0, buffer.length, (error, length) => {
      isWaiting = false;
      // A read waits for at least one byte, so an empty one means that the port has gone.
      if (error || length === 0) return inbox.hangUp(error);
      inbox.receive(Buffer.from(buffer.subarray(0, length)));
      read();
    });
  }
  read();

  return {
    write: (bytes, done) => (bytes.length > 0 ? addon.write(handle, bytes, done) : done()),
    setReading(wanted: boolean): void {
      isReading = wanted;
      read();
    },
    release(): void {
      isOpen = false;
    },
  };
}
