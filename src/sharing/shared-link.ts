import { closeSoon, type PortUser } from '../capture/live/keep-open.ts';
import { type Watcher, watch } from '../capture/live/watcher.ts';
import type { Link } from '../model/link.ts';
import type { Protocol } from '../model/protocol.ts';
import { Arbiter, type Outlets, type Seat } from './arbiter.ts';

/** How long a client that has stopped sending is kept for its answer, and how long one may not read unremarked. */
const PATIENCE_MS = 2000;

/** A client is read no further while so many of its bytes wait for their turn. */
const MOST_UNSENT = 1024 * 1024;

const isBackedUp = (seat: Seat | undefined): boolean => !!seat?.waiting.length && seat.unsent.length > MOST_UNSENT;

/** One link to a device, which outlives its clients and they it. */
export class SharedLink implements PortUser {
  private readonly watcher: Watcher;
  /** HTTP has no frames to keep apart, and comes here only from a single client on a port. */
  private readonly arbiter: Arbiter | undefined;
  private readonly clients = new Map<Link, Seat | undefined>();
  /** The links whose buffers are full, each of which holds up the other side. */
  private readonly full = new Set<Link>();
  /** For each client that has stopped sending, the timer that lets it go. */
  private readonly leaving = new Map<Link, NodeJS.Timeout>();
  private device: Link | undefined;
  /** What clients send for a device that is missing is lost, as on a real wire: later it could do harm. */
  private absence: 'brief' | 'lasting' | 'reported' = 'brief';

  constructor(protocol: Protocol, watcher: Watcher) {
    const outlets: Outlets = {
      toDevice: (bytes, from) => this.toDevice(bytes, from),
      toClient: (bytes, to) => this.send(to, bytes),
      note: (message) => watcher.note(message),
    };
    this.watcher = watcher;
    this.arbiter = protocol.kind === 'stream' ? new Arbiter(protocol, outlets) : undefined;
  }

  add(client: Link): void {
    const { arbiter } = this;
    const seat = arbiter?.seat(client);
    this.clients.set(client, seat);
    client.read({
      data: (bytes) => {
        if (seat) arbiter?.fromClient(seat, bytes);
        else this.toDevice(bytes, client);
        if (isBackedUp(seat)) this.regulate();
      },
      ended: () => {
        this.leaving.set(client, setTimeout(closeSoon, PATIENCE_MS, client));
        if (seat) arbiter?.leave(seat, 'ended');
      },
      closed: () => {
        clearTimeout(this.leaving.get(client));
        this.leaving.delete(client);
        this.clients.delete(client);
        if (seat) arbiter?.leave(seat, 'closed');
        this.release(client);
      },
    });
    this.regulate();
  }

  opened(device: Link): (bytes: Uint8Array) => void {
    const report = watch(device, this.watcher, 'device');
    this.device = device;
    this.absence = 'brief';
    this.regulate();
    return (bytes) => {
      // A request that these bytes let through comes after them.
      report(bytes);
      if (this.arbiter) this.arbiter.fromDevice(bytes, device.packets);
      else for (const client of this.clients.keys()) this.send(client, bytes);
      for (const timer of this.leaving.values()) timer.refresh();
    };
  }

  closed(): void {
    const { device } = this;
    this.device = undefined;
    if (device) this.release(device);
    this.watcher.closed(undefined);
  }

  missing(): void {
    if (this.absence === 'brief') this.absence = 'lasting';
    this.regulate();
  }

  async close(): Promise<void> {
    await Promise.all([...this.clients.keys()].map(closeSoon));
  }

  private toDevice(bytes: Uint8Array, from: Link): void {
    if (this.device) {
      this.send(this.device, bytes);
    } else if (this.absence !== 'reported') {
      this.absence = 'reported';
      this.watcher.note('what the client sends is not passed on until the device is back');
    }
    watch(from, this.watcher, 'client')(bytes);
    this.regulate();
  }

  private send(link: Link, bytes: Uint8Array): void {
    if (link.write(bytes) || this.full.has(link)) return;
    this.full.add(link);
    this.regulate();
    const remark = (): unknown =>
      this.full.has(link) && this.watcher.note(`${link.name} is not reading, which holds up the line`);
    const timer = setTimeout(remark, PATIENCE_MS).unref();
    void link.drained().then(() => {
      clearTimeout(timer);
      this.release(link);
    });
  }

  private release(link: Link): void {
    this.full.delete(link);
    this.regulate();
  }

  private regulate(): void {
    const { device, full } = this;
    const clients = [...this.clients.keys()];
    const clientsWait = device ? full.has(device) : this.absence === 'brief';
    for (const [client, seat] of this.clients) client[clientsWait || isBackedUp(seat) ? 'pause' : 'resume']();
    device?.[clients.some((client) => full.has(client)) ? 'pause' : 'resume']();
  }
}
