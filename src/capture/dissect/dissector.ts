import type { FinderOptions } from '../../conversation/finder.ts';
import type { FindingSink } from '../../conversation/finding.ts';
import type { Chunk } from '../../model/chunk.ts';
import type { Limits } from '../../model/limits.ts';
import type { Protocol } from '../../model/protocol.ts';
import { StreamDissector } from './stream-dissector.ts';

export type DissectOptions = FindingSink & Pick<FinderOptions, 'echo'>;

/** Gives the findings of one connection. */
export interface ConnectionDissector {
  push(chunk: Chunk, offset: number): void;
  /** See `Dissector.tick`. */
  tick(time: number | undefined): void;
  end(): void;
}

/** How often `tick` is to be called. */
export const TICK_MS = 200;
/** A capture may hold any number of connections, and does not say when one ends. */
const MOST_CONNECTIONS = 256;

/** Chunks in, findings out, with no I/O. Each connection is a conversation of its own. */
export class Dissector {
  private readonly open: () => ConnectionDissector;
  /** The one that spoke last comes last. */
  private readonly connections = new Map<number | undefined, ConnectionDissector>();
  private latest: number | undefined;
  private offset = 0;

  constructor(open: () => ConnectionDissector) {
    this.open = open;
  }

  push(chunk: Chunk): void {
    const { connection: id, bytes } = chunk;
    if (bytes.length === 0 && !chunk.packet) return;
    const connection = this.connections.get(id) ?? this.open();
    if (id !== this.latest) this.connections.delete(id);
    this.connections.set(id, connection);
    this.latest = id;
    if (this.connections.size > MOST_CONNECTIONS) this.close(this.connections.keys().next().value);
    connection.push(chunk, this.offset);
    this.offset += bytes.length;
  }

  /** For live input: nothing has come until `time`. Without one, a direction that was silent since the last call has paused. */
  tick(time?: number): void {
    for (const connection of this.connections.values()) connection.tick(time);
  }

  /** Ends one connection. Its number may be used again. */
  close(id: number | undefined): void {
    this.connections.get(id)?.end();
    this.connections.delete(id);
  }

  /** Counts bytes that were lost. No frame spans them. */
  skip(length: number): void {
    this.end();
    this.offset += length;
  }

  end(): void {
    for (const id of this.connections.keys()) this.close(id);
  }
}

export async function createDissector(protocol: Protocol, limits: Limits, options: DissectOptions): Promise<Dissector> {
  if (protocol.kind === 'stream') return new Dissector(() => new StreamDissector(protocol, options));
  const { HttpOrBody } = await import('../http/http-or-body.ts');
  return new Dissector(() => new HttpOrBody(protocol, limits, options));
}
