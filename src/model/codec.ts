import { count } from '../text/wording.ts';
import { DecodeError } from './errors.ts';
import type { Diagnostic } from './source.ts';
import type { Spans } from './span.ts';
import type { Value } from './value.ts';

export interface Decoded {
  readonly value: Value;
  /** The index after the value's last byte. */
  readonly end: number;
}

export interface SizeRange {
  readonly min: number;
  /** Infinity if nothing bounds it. */
  readonly max: number;
}

/** Values of one type to bytes and back. Results share no memory with the input or with each other. */
export interface Codec {
  /** In bytes. */
  readonly size: SizeRange;
  /** A value does not show where it ends, so `decode` takes all that it is given. */
  readonly openEnded?: boolean;
  /** Bytes after a value are no fault: a newer schema may have added fields there. */
  readonly ignoresRest?: boolean;
  /** `encode` also refuses an integer that is out of range, and says where it would have stood. */
  readonly checksRanges?: boolean;
  /** The likely reason why a value has `length` bytes, which is not this type's size, as a hint. */
  explainSize?(length: number): string | undefined;
  /** Takes a value that `values/check.ts` has passed. Throws ValueError for what only the wire forbids. */
  encode(value: Value): Uint8Array;
  /**
   * Reads one value from `bytes[start, end)`, which may hold more. Throws DecodeError.
   * The fields of an outermost struct are recorded directly in `spans`, with no group around them.
   */
  decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded;
}

/** Reads a value that must fill `bytes[start, end)`, unless its format ignores the rest; `warn` is then told of it. */
export function decodeExactly(
  codec: Codec,
  bytes: Uint8Array,
  start: number,
  end: number,
  spans?: Spans,
  warn?: (diagnostic: Diagnostic) => void,
): Value {
  const decoded = codec.decode(bytes, start, end, spans);
  if (decoded.end === end) return decoded.value;
  if (!codec.ignoresRest) {
    const hint = codec.explainSize?.(end - start);
    throw new DecodeError(`expected the end, got ${count(end - decoded.end, 'more byte')}`, decoded.end * 8, { hint });
  }
  spans?.wire('ignored', decoded.end * 8, end * 8);
  const message = `ignored ${count(end - decoded.end, 'byte')} after the value`;
  warn?.({ severity: 'warning', message, hint: 'The sender may have a newer schema, or another one.' });
  return decoded.value;
}
