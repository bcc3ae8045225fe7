import type { Side } from '../model/message.ts';

/** Bytes as a dump, a capture or a tap gives them, with whatever it knows about them. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly from?: Side | undefined;
  /** In seconds: since 1970 if the source has dates, else since midnight or since its own start. */
  readonly time?: number | undefined;
  /** These bytes are exactly one WebSocket message or datagram. */
  readonly packet?: boolean | undefined;
  /** Tells apart the connections of one capture, each of which is a conversation of its own. */
  readonly connection?: number | undefined;
}

/** A chunk in parts of at most `size` bytes. A packet stays whole. */
export function* slicesOf(chunk: Chunk, size: number): Iterable<Chunk> {
  const { bytes, packet } = chunk;
  if (packet || bytes.length <= size) return yield chunk;
  for (let at = 0; at < bytes.length; at += size) yield { ...chunk, bytes: bytes.subarray(at, at + size) };
}
