import type { Codec } from '../model/codec.ts';
import { ValueError } from '../model/errors.ts';
import type { Type } from '../model/type.ts';
import { formatPath } from '../model/value.ts';
import { type CheckOptions, checkValue } from './check.ts';

/** Checks input and encodes it. A codec that can say where a number out of range would stand gets to word that fault. */
export function encodeInput(codec: Codec, type: Type, input: unknown, options: CheckOptions): Uint8Array {
  try {
    return codec.encode(checkValue(type, input, options));
  } catch (error) {
    if (!codec.checksRanges || !(error instanceof ValueError)) throw error;
    try {
      codec.encode(checkValue(type, input, { ...options, anyInteger: true }));
    } catch (placed) {
      if (placed instanceof ValueError && formatPath(placed.path) === formatPath(error.path)) throw placed;
    }
    throw error;
  }
}
