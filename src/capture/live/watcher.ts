import { type Chunk, now } from '../../model/chunk.ts';
import type { Link } from '../../model/link.ts';
import type { Side } from '../../model/message.ts';

/** What a tap or a proxy has to tell. No method may throw or take long. */
export interface Watcher {
  chunk(chunk: Chunk): void;
  /** No more bytes belong to this connection's conversation. */
  closed(connection: number | undefined): void;
  /** The links are open. A proxy tells where clients reach it. */
  ready?: ((url?: string) => void) | undefined;
  /** A lower-case clause about the links. */
  note(message: string): void;
}

/** Reports a link's bytes with the time of their arrival. Called after whatever passes them on, it delays nothing. */
export function watch(
  { packets }: Link,
  watcher: Watcher,
  from: Side | undefined,
  connection?: number,
): (bytes: Uint8Array) => void {
  return (bytes) => watcher.chunk({ bytes, from, time: now(), packet: packets, connection });
}
