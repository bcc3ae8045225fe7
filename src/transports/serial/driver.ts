import type { Channel, Inbox } from '../channel.ts';
import type { PortSettings } from './port-settings.ts';

export type PortInbox = Pick<Inbox, 'receive' | 'hangUp'>;

export interface ControlLines {
  readonly dtr: boolean;
  readonly rts: boolean;
}

/** A port that is open, locked and set up. */
export interface OpenPort {
  /** Starts reading. Releasing the channel leaves the port open. */
  channel(inbox: PortInbox): Channel;
  setControlLines(lines: ControlLines): Promise<void>;
  /** How many written bytes the system still holds, where it tells. */
  unsent(): number | undefined;
  /** Resolves once all written bytes have left, which may be never; with false if the port has gone. Called once. */
  drain(): Promise<boolean>;
  /** Discarding is for bytes that the device does not take, over which the system would hold the port for long. */
  close(output: 'keep' | 'discard'): Promise<void>;
}

/** One system's way to open a port. */
export interface PortDriver {
  readonly platform: NodeJS.Platform;
  readonly hasFixedParity: boolean;
  /** Fails in the system's words. */
  open(path: string, settings: PortSettings): Promise<OpenPort>;
}
