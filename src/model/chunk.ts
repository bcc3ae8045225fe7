import type { Side } from './message.ts';

/** Bytes as a link, a dump or a capture gives them, with whatever it knows about them. */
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

const seconds = (time: [number, number]): number => time[0] + time[1] / 1e9;
const CLOCK_ORIGIN = Date.now() / 1000 - seconds(process.hrtime());

/** The present as a chunk's time, to the microsecond that a recording keeps. It never goes back. */
export function now(): number {
  return Math.round((CLOCK_ORIGIN + seconds(process.hrtime())) * 1e6) / 1e6;
}

/** In whole milliseconds, so that a time read back from a recording compares as the live one did. 0 if one is unknown. */
export function elapsed(since: number | undefined, until: number | undefined): number {
  return since === undefined || until === undefined ? 0 : Math.round((until - since) * 1000);
}
