import { isDeepStrictEqual } from 'node:util';
import type { Codec, Decoded } from '../../model/codec.ts';
import { DecodeError } from '../../model/errors.ts';
import type { Message, Side } from '../../model/message.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { Type } from '../../model/type.ts';
import { count } from '../../text/wording.ts';
import type { Codecs } from './codecs.ts';
import { WIRE_0_9, type Wire } from './wires.ts';

/** What follows the header in the frames that one side sends for one member: values, then perhaps a byte of 0 or 1. */
export class Payload {
  readonly fn: RpcFunction;
  readonly codec: Codec;
  /** `final` ends each message of a finite stream; `start` is all that a client sends to a device's stream. */
  readonly flag: 'final' | 'start' | undefined;
  /** The other encoding of `string_N`, where some senders use it. */
  private readonly variant: Codec | undefined;
  private readonly from: Side;
  private readonly kind: Message['kind'];
  private readonly flagSize: number;

  constructor(fn: RpcFunction, from: Side, wire: Wire, { padded, unpadded }: Codecs) {
    const isClient = from === 'client';
    const type = isClient ? fn.params : fn.returns;
    const streams = isClient ? fn.clientStreams : fn.deviceStreams;
    this.fn = fn;
    this.from = from;
    this.kind = streams ? 'stream' : isClient ? 'request' : 'reply';
    this.flag = streams && !fn.endless ? 'final' : isClient && fn.deviceStreams ? 'start' : undefined;
    this.flagSize = this.flag ? 1 : 0;
    // Before 1.0, lrpcc padded what the device read unpadded; and 0.9.0 did not pad what it wrote.
    const isUnpadded = isClient && !wire.readsPadding;
    this.codec = (isUnpadded ? unpadded : padded)(type);
    const variant = isUnpadded ? padded : wire === WIRE_0_9 ? unpadded : undefined;
    this.variant = variant && hasFixedString(type) ? variant(type) : undefined;
  }

  /** False if no payload has this many bytes. */
  admits(length: number): boolean {
    const { min, max } = this.codec.size;
    return this.variant !== undefined || (length >= min + this.flagSize && length <= max + this.flagSize);
  }

  /**
   * Reads the payload `bytes[start, end)`, of which only the bytes before `present` have come.
   * The error is `incomplete` only if the rest could still make it right.
   */
  read(bytes: Uint8Array, start: number, end: number, present: number, spans?: Spans): Message | DecodeError {
    const { codec, variant } = this;
    if (!variant) return this.readWith(codec, bytes, start, end, present, spans);
    const fits = (candidate: Codec): boolean => !isHopeless(this.readWith(candidate, bytes, start, end, present));
    const chosen = fits(codec) || !fits(variant) ? codec : variant;
    const result = this.readWith(chosen, bytes, start, end, present, spans);
    if (chosen === codec || this.from === 'device' || result instanceof DecodeError) return result;
    if (this.isReadAlike(result, bytes, start, end)) return result;
    return new DecodeError('a string_N is padded, so a device before 1.0 misreads what follows it', start * 8, {
      hint: 'If the device runs LotusRPC 1.0 or later, use --protocol lotus.',
    });
  }

  private readWith(
    codec: Codec,
    bytes: Uint8Array,
    start: number,
    end: number,
    present: number,
    spans?: Spans,
  ): Message | DecodeError {
    const { flag, flagSize } = this;
    const valuesEnd = Math.max(start, end - flagSize);
    const length = end - start - flagSize;
    if (present < end && (length < codec.size.min || length > codec.size.max)) return this.misfit(codec, start, end);
    let decoded: Decoded;
    try {
      decoded = codec.decode(bytes, start, Math.min(present, valuesEnd), spans);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return error.incomplete && present >= valuesEnd ? settled(error) : error;
    }
    if (decoded.end < valuesEnd) {
      return new DecodeError(`expected the end, got ${count(valuesEnd - decoded.end, 'more byte')}`, decoded.end * 8);
    }
    const { kind, from, fn } = this;
    if (kind === 'reply' && fn.oneWay) return { kind: 'stream', from, fn, signal: 'stop' };
    if (!flag) return { kind, from, fn, values: decoded.value };
    const byte = valuesEnd < Math.min(end, present) ? (bytes[valuesEnd] as number) : undefined;
    if (byte === undefined || byte > 1) {
      const incomplete = byte === undefined && present < end;
      return new DecodeError(`expected 0 or 1, got ${byte ?? 'the end'}`, valuesEnd * 8, { incomplete }).within(flag);
    }
    spans?.wire(flag, valuesEnd * 8, end * 8, byte === 1);
    if (flag === 'final') return { kind, from, fn, values: decoded.value, final: byte === 1 };
    return byte === 1 ? { kind, from, fn, values: decoded.value } : { kind, from, fn, signal: 'stop' };
  }

  private misfit({ size }: Codec, start: number, end: number): DecodeError {
    const length = end - start;
    const [min, max] = [size.min + this.flagSize, size.max + this.flagSize];
    const expected = `${min === max ? '' : length < min ? 'at least ' : 'at most '}${count(length < min ? min : max, 'byte')}`;
    return new DecodeError(`expected ${expected} for ${functionLabel(this.fn)}, got a frame with ${length}`, start * 8);
  }

  /** Whether the device, which ignores surplus bytes, gets from a padded request what its sender meant. */
  private isReadAlike({ values, final }: Message, bytes: Uint8Array, start: number, end: number): boolean {
    try {
      const seen = this.codec.decode(bytes, start, end);
      return !final && isDeepStrictEqual(seen.value, values);
    } catch (error) {
      if (error instanceof DecodeError) return false;
      throw error;
    }
  }
}

function hasFixedString(type: Type): boolean {
  if (type.kind === 'struct') return type.fields.some((field) => hasFixedString(field.type));
  if (type.kind === 'array' || type.kind === 'optional') return hasFixedString(type.item);
  return type.kind === 'string' && type.maxBytes !== undefined;
}

function isHopeless(result: Message | DecodeError): boolean {
  return result instanceof DecodeError && !result.incomplete;
}

/** The frame's own end cut the value short, so no further input would help. */
function settled({ reason, bitOffset, path }: DecodeError): DecodeError {
  return path.reduceRight((error: DecodeError, step) => error.within(step), new DecodeError(reason, bitOffset));
}
