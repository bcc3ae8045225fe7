import type { Link } from '../../model/link.ts';
import { closeSoon, type PortUser } from './keep-open.ts';
import { type Watcher, watch } from './watcher.ts';

/** How long a client that has stopped sending is kept for its answer, and how long one may not read unremarked. */
const PATIENCE_MS = 2000;

/** One line to a device, which outlives its clients and they it. Every client gets all that the device sends. */
export class SharedLine implements PortUser {
  private readonly watcher: Watcher;
  private readonly clients = new Set<Link>();
  /** The links whose buffers are full, each of which holds up the other side. */
  private readonly full = new Set<Link>();
  /** For each client that has stopped sending, the timer that lets it go. */
  private readonly leaving = new Map<Link, NodeJS.Timeout>();
  private device: Link | undefined;
  /** What clients send for a device that is missing is lost, as on a real line: later it could do harm. */
  private absence: 'brief' | 'lasting' | 'reported' = 'brief';

  constructor(watcher: Watcher) {
    this.watcher = watcher;
  }

  add(client: Link): void {
    const report = watch(client, this.watcher, 'client');
    this.clients.add(client);
    client.read({
      data: (bytes) => {
        this.toDevice(bytes);
        report(bytes);
      },
      ended: () => this.leaving.set(client, setTimeout(closeSoon, PATIENCE_MS, client)),
      closed: () => {
        clearTimeout(this.leaving.get(client));
        this.leaving.delete(client);
        this.clients.delete(client);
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
      for (const client of this.clients) this.send(client, bytes);
      for (const timer of this.leaving.values()) timer.refresh();
      report(bytes);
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
    await Promise.all([...this.clients].map(closeSoon));
  }

  private toDevice(bytes: Uint8Array): void {
    if (this.device) {
      this.send(this.device, bytes);
    } else if (this.absence !== 'reported') {
      this.absence = 'reported';
      this.watcher.note('what the client sends is not passed on until the device is back');
    }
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
    const clients = [...this.clients];
    const clientsWait = device ? full.has(device) : this.absence === 'brief';
    for (const client of clients) client[clientsWait ? 'pause' : 'resume']();
    device?.[clients.some((client) => full.has(client)) ? 'pause' : 'resume']();
  }
}
