import type { Reading } from '../model/protocol.ts';
import type { Spans } from '../model/span.ts';

/** Reads `bytes[start, end)` as what a protocol says. */
export type ReadMessage = (bytes: Uint8Array, start: number, end: number, spans?: Spans) => Reading;

/** One way to mark off messages. What it wraps is a message and then its checksum, if there is one. */
export interface Framing {
  /** Throws ValueError for content that it cannot carry. */
  wrap(content: Uint8Array): Uint8Array;
  /** Reads the frame that starts at `bytes[start]`, on the terms of `StreamProtocol.read`. */
  read(bytes: Uint8Array, start: number, end: number, readMessage: ReadMessage, spans?: Spans): Reading;
}

export const INCOMPLETE: Reading = { status: 'incomplete' };
