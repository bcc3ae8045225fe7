import type { Value } from '../../model/value.ts';
import { NO_ROOM } from './write-helpers.ts';

/** Writes a value from `bytes[at]` on, and returns where it stopped, or NO_ROOM. */
export type Write = (bytes: Buffer, view: DataView, at: number, value: Value) => number;

const SLAB_SIZE = 64 * 1024;

// Memory of its own would cost more than the encoding of a message does. So, as with Node's pooled Buffers,
// results are cut one after the other from a slab. What has been handed out is never written again.
let memory = new ArrayBuffer(0);
let bytes = Buffer.from(memory);
let view = new DataView(memory);
let used = 0;

function renew(size: number): void {
  memory = new ArrayBuffer(Math.max(size, SLAB_SIZE));
  bytes = Buffer.from(memory);
  view = new DataView(memory);
  used = 0;
}

export function copyToSlab(source: Uint8Array): Uint8Array {
  if (source.length > SLAB_SIZE / 8) return new Uint8Array(source);
  if (source.length > bytes.length - used) renew(0);
  const copy = new Uint8Array(memory, used, source.length);
  copy.set(source);
  used += source.length;
  return copy;
}

/** An encoder that gives undefined for a value that `write` gives up on, or that passes `mostBytes`. */
export function writeInSlab(write: Write, mostBytes: number): (value: Value) => Uint8Array | undefined {
  let lastSize = 0;

  function fit(value: Value): number {
    if (bytes.length - used <= lastSize) renew(2 * lastSize);
    for (;;) {
      const end = write(bytes, view, used, value);
      const room = bytes.length - used;
      if (end !== NO_ROOM || room > Math.max(mostBytes, SLAB_SIZE)) return end;
      renew(4 * room);
    }
  }

  return (value: Value): Uint8Array | undefined => {
    try {
      const end = fit(value);
      if (end === NO_ROOM || end - used > mostBytes) return undefined;
      lastSize = end - used;
      used = end;
      return new Uint8Array(memory, end - lastSize, lastSize);
    } catch {
      return undefined;
    } finally {
      // Small results must not keep a large slab alive.
      if (bytes.length > SLAB_SIZE) renew(0);
    }
  };
}
