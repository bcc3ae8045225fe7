import { DecodeError, ValueError } from '../../model/errors.ts';
import type { Message, Side } from '../../model/message.ts';
import type { ReadContext, Reading } from '../../model/protocol.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { Value } from '../../model/value.ts';
import type { Codecs } from './codecs.ts';
import type { Definition } from './definition.ts';
import {
  faultOf,
  type MetaError,
  metaErrorOf,
  namesCall,
  OLD_ERROR_FRAME,
  OLD_FAULT,
  unknownCall,
  WRONG_WIRE_FAULT,
} from './faults.ts';
import { META_ID, META_MEMBER } from './meta.ts';
import { Payload } from './payload.ts';
import { HEADER_SIZE, longestFrame, type Wire } from './wires.ts';

const NOISE: Reading = { status: 'noise' };
const INCOMPLETE: Reading = { status: 'incomplete' };
const WRONG_SIZE = new DecodeError('the size does not fit the function', 0);
const OLD_ERROR: Message = { kind: 'error', from: 'device', fault: OLD_FAULT };
/** That frame is never valid on a later wire, so there it can only mean that the device is older than thought. */
const WRONG_WIRE: Message = { ...OLD_ERROR, fault: WRONG_WIRE_FAULT };

/** A function, with its payloads once they have been needed. */
interface Slot {
  readonly fn: RpcFunction;
  client: Payload | undefined;
  device: Payload | undefined;
}

/** Messages to frames and back: `size, service id, member id, payload`, the same in both directions. */
export class Frames {
  /** By service id, then by member id. */
  private readonly slots = new Array<(Slot | undefined)[] | undefined>(0x100).fill(undefined);
  private readonly wire: Wire;
  private readonly codecs: Codecs;
  private readonly rxBufferSize: number;
  private readonly errorStream: RpcFunction | undefined;

  constructor({ schema, wire, settings, meta }: Definition, codecs: Codecs) {
    this.wire = wire;
    this.codecs = codecs;
    this.rxBufferSize = settings.rxBufferSize;
    this.errorStream = meta?.functions[META_MEMBER.error];
    for (const service of schema.services) {
      const members = new Array<Slot | undefined>(0x100).fill(undefined);
      for (const fn of service.functions) members[fn.id as number] = { fn, client: undefined, device: undefined };
      this.slots[service.id as number] = members;
    }
  }

  encode(message: Message): Uint8Array | undefined {
    const { kind, from, fn, signal, values = {} } = message;
    if (kind === 'error') return from === 'device' ? this.encodeError(message) : undefined;
    if (!fn) return undefined;
    const isStreamed = from === 'client' ? fn.clientStreams : fn.deviceStreams;
    const isControl = !isStreamed && (fn.clientStreams || fn.deviceStreams);
    if (!isControl) return signal === undefined ? this.frame(fn, from, values, message.final === true) : undefined;
    if (signal === 'stop') return this.frame(fn, from, {}, false);
    return from === 'client' && signal !== 'end' ? this.frame(fn, from, {}, true) : undefined;
  }

  read(bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading {
    if (start >= end) return INCOMPLETE;
    const { from, spans } = context;
    const frameEnd = start + (bytes[start] as number) + this.wire.uncounted;
    if (frameEnd < start + HEADER_SIZE) return NOISE;
    if (start + 1 === end) return cutHeader(bytes, start, spans);
    const serviceId = bytes[start + 1] as number;
    const members = this.slots[serviceId];
    if (!members) {
      return serviceId === META_ID && from === 'device' ? readOldError(bytes, start, end, OLD_ERROR, spans) : NOISE;
    }
    if (start + 2 === end) return cutHeader(bytes, start, spans);
    const slot = members[bytes[start + 2] as number];
    if (!slot) return NOISE;

    const { fn } = slot;
    const isError = fn === this.errorStream && from === 'device';
    const old = isError ? readOldError(bytes, start, end, WRONG_WIRE, spans) : NOISE;
    if (old !== NOISE) return old;
    if (spans) noteHeader(spans, bytes, start, fn.service.name, fn.name);
    const payload = this.payload(slot, from);
    if (context.terse && !isError && !payload.admits(frameEnd - start - HEADER_SIZE)) {
      return { status: 'damaged', error: WRONG_SIZE, end: Math.min(end, frameEnd), claimedEnd: frameEnd, fn };
    }
    const result = payload.read(bytes, start + HEADER_SIZE, frameEnd, end, spans);
    if (!(result instanceof DecodeError)) {
      const isReport = isError && context.conversation.oldest()?.fn !== fn;
      const message = isReport ? this.error(result.values as MetaError) : result;
      if (!context.terse) return { status: 'message', message, end: frameEnd };
      const other = this.payload(slot, from === 'client' ? 'device' : 'client');
      const isOneSided = fn !== this.errorStream && !other.admits(frameEnd - start - HEADER_SIZE);
      return { status: 'message', message, end: frameEnd, isOneSided };
    }
    if (result.incomplete) return { status: 'incomplete', fn, error: result };
    const last = Math.min(end, frameEnd);
    return { status: 'damaged', error: result, end: last, claimedEnd: frameEnd, fn: isError ? undefined : fn };
  }

  refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
    if (start >= end) return INCOMPLETE;
    const length = (bytes[start] as number) + this.wire.uncounted;
    if (length < HEADER_SIZE || length > this.rxBufferSize) return NOISE;
    if (start + HEADER_SIZE > end) return INCOMPLETE;
    const [serviceId, memberId] = [bytes[start + 1] as number, bytes[start + 2] as number];
    const members = this.slots[serviceId];
    if (members?.[memberId]) return NOISE;
    if (start + length > end) return INCOMPLETE;
    const message = this.errorStream ? this.error(unknownCall(members !== undefined, serviceId, memberId)) : OLD_ERROR;
    return { status: 'message', message, end: start + length };
  }

  private payload(slot: Slot, from: Side): Payload {
    const known = from === 'client' ? slot.client : slot.device;
    if (known) return known;
    slot[from] = new Payload(slot.fn, from, this.wire, this.codecs);
    return slot[from];
  }

  private frame(fn: RpcFunction, from: Side, values: Value, flag: boolean): Uint8Array {
    const [serviceId, memberId] = [fn.service.id as number, fn.id as number];
    const payload = this.payload(this.slots[serviceId]?.[memberId] as Slot, from);
    const body = payload.codec.encode(values);
    const length = HEADER_SIZE + body.length + (payload.flag ? 1 : 0);
    const longest = longestFrame(this.wire);
    if (from === 'client' && length > this.rxBufferSize && this.rxBufferSize < longest) {
      throw new ValueError(
        `this request takes ${length} bytes, but the device's rx_buffer_size is ${this.rxBufferSize}`,
        {
          hint: 'Send less: it would overrun the buffer of the device.',
        },
      );
    }
    if (length > longest) {
      throw new ValueError(`this message takes ${length} bytes, but a frame holds at most ${longest}, header included`);
    }
    const frame = new Uint8Array(length);
    frame[0] = length - this.wire.uncounted;
    frame[1] = serviceId;
    frame[2] = memberId;
    frame.set(body, HEADER_SIZE);
    if (payload.flag && flag) frame[length - 1] = 1;
    return frame;
  }

  private encodeError(message: Message): Uint8Array {
    const stream = this.errorStream;
    if (!stream) return OLD_ERROR_FRAME.slice();
    const values = message.type === stream.returns ? message.values : undefined;
    return this.frame(stream, 'device', values ?? metaErrorOf(message), false);
  }

  private error(values: MetaError): Message {
    const fn = namesCall(values) ? this.slots[values.p1]?.[values.p2]?.fn : undefined;
    const [type, fault] = [this.errorStream?.returns, faultOf(values, fn)];
    return { kind: 'error', from: 'device', fn, values, type, fault, isForeign: !fn && namesCall(values) };
  }
}

function noteSize(spans: Spans | undefined, bytes: Uint8Array, start: number): void {
  spans?.wire('size', start * 8, (start + 1) * 8, bytes[start]);
}

function cutHeader(bytes: Uint8Array, start: number, spans: Spans | undefined): Reading {
  noteSize(spans, bytes, start);
  return INCOMPLETE;
}

function noteHeader(spans: Spans, bytes: Uint8Array, start: number, service: Value, member: Value): void {
  noteSize(spans, bytes, start);
  spans.wire('service', (start + 1) * 8, (start + 2) * 8, service);
  spans.wire('function', (start + 2) * 8, (start + 3) * 8, member);
}

function readOldError(bytes: Uint8Array, start: number, end: number, message: Message, spans?: Spans): Reading {
  const frameEnd = start + OLD_ERROR_FRAME.length;
  for (let at = start; at < Math.min(end, frameEnd); at++) if (bytes[at] !== OLD_ERROR_FRAME[at - start]) return NOISE;
  if (end < frameEnd) return INCOMPLETE;
  if (spans) noteHeader(spans, bytes, start, META_ID, 'error');
  spans?.wire('padding', (start + HEADER_SIZE) * 8, frameEnd * 8);
  return { status: 'message', message, end: frameEnd };
}
