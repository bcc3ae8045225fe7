import type { Link } from '../../model/link.ts';
import type { Side } from '../../model/message.ts';
import type { Chunk } from '../chunk.ts';

/** What a tap or a proxy has to tell. No method may throw or take long. */
export interface Watcher {
  chunk(chunk: Chunk): void;
  /** No more bytes belong to this connection's conversation. */
  closed(connection: number | undefined): void;
  /** A lower-case clause about the line. */
  note(message: string): void;
}

/** Reports a link's bytes with the time of their arrival. Called after whatever passes them on, it delays nothing. */
export function watch(
  { packets }: Link,
  watcher: Watcher,
  from: Side | undefined,
  connection?: number,
): (bytes: Uint8Array) => void {
  return (bytes) => {
    const time = Math.round((performance.timeOrigin + performance.now()) * 1000) / 1e6;
    watcher.chunk({ bytes, from, time, packet: packets, connection });
  };
}
