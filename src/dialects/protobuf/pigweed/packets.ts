import type { Codec } from '../../../model/codec.ts';
import { DecodeError, type Fault } from '../../../model/errors.ts';
import type { Limits } from '../../../model/limits.ts';
import type { CallId, Message } from '../../../model/message.ts';
import type { ReadContext, Reading } from '../../../model/protocol.ts';
import { allFunctions, type RpcFunction, type Schema } from '../../../model/schema.ts';
import type { Type } from '../../../model/type.ts';
import type { Fields, Value } from '../../../model/value.ts';
import { hexNumber } from '../../../text/hex.ts';
import { createCodec } from '../wire/codec.ts';
import type { Item } from '../wire/descriptor.ts';
import { FAULTS, faultOf, PACKET, type Packet, type PacketType, packetFor } from './packet.ts';

/** The id of a reply that nobody asked for; so is 0. */
const OPEN_CALL = 0xffffffff;
const CLIENT_TYPES: readonly unknown[] = ['REQUEST', 'CLIENT_STREAM', 'CLIENT_ERROR', 'CLIENT_REQUEST_COMPLETION'];
const DEVICE_TYPES: readonly unknown[] = ['RESPONSE', 'SERVER_STREAM', 'SERVER_ERROR'];

/** What a status means when the RPC layer sends it, and not the application. */
const SERVER_ERRORS: Readonly<Record<string, Pick<Fault, 'text' | 'hint'>>> = {
  NOT_FOUND: {
    text: 'it has no such service or method',
    hint: 'Ids are hashes of names: check the package, and that the firmware registers the service.',
  },
  FAILED_PRECONDITION: { text: 'the call is not pending' },
  UNAVAILABLE: { text: 'it has no such channel', hint: 'Name the channel with --pigweed-channel.' },
};

const showId = (id = 0): string => hexNumber(id, 8);

/** Messages to RpcPackets and back. A call on another channel than ours has an id such as `2/7`. */
export class Packets {
  private readonly schema: Schema;
  private readonly items: ReadonlyMap<Type, Item>;
  private readonly limits: Limits;
  private readonly channel: number;
  private readonly codec: Codec;
  private readonly functions: ReadonlyMap<string, RpcFunction>;
  /** For the packets of each function, by the type of their payload. */
  private readonly packetCodecs = new Map<RpcFunction, Map<Type | undefined, Codec>>();

  constructor(schema: Schema, items: ReadonlyMap<Type, Item>, limits: Limits, channel: number) {
    this.schema = schema;
    this.items = items;
    this.limits = limits;
    this.channel = channel;
    this.codec = createCodec(PACKET, limits);
    this.functions = new Map(allFunctions(schema).map((fn) => [`${fn.service.id}/${fn.id}`, fn]));
  }

  encode(message: Message): Uint8Array | undefined {
    const { fn, from, id = from === 'client' ? 1 : 0, values, fault } = message;
    if (message.type === PACKET.type) return this.codec.encode(values as Value);
    const type = packetTypeOf(message);
    if (!fn || !type) return undefined;
    const [channel = 0, call = 0] = typeof id === 'string' ? id.split('/').map(Number) : [this.channel, id];
    const packet: Fields = { type, channel, service: fn.service.id as number, method: fn.id as number, call };
    if (fault) packet.status = (FAULTS.find(({ name }) => name === fault.name)?.code ?? fault.code) || 'UNKNOWN';
    else if (type === 'CLIENT_ERROR') packet.status = 'CANCELLED';
    else if (values !== undefined)
      packet.payload = this.codecOf(from === 'client' ? fn.params : fn.returns).encode(values);
    return this.codec.encode(packet);
  }

  /** Reads the packet that fills `bytes[start, end)`. */
  read(bytes: Uint8Array, start: number, end: number, { from, spans }: ReadContext): Reading {
    let fn: RpcFunction | undefined;
    let id: CallId | undefined;
    try {
      const packet = this.codec.decode(bytes, start, end).value as Packet;
      const { type = 'REQUEST' } = packet;
      if ((from === 'client' ? DEVICE_TYPES : CLIENT_TYPES).includes(type)) return { status: 'noise', end };
      if (typeof type === 'number') throw new DecodeError(`there is no packet type ${type}`, start * 8);
      fn = this.functions.get(`${packet.service}/${packet.method}`);
      id = this.idOf(packet);
      // A stream that nobody asked for may join an open one, but such a reply must not pass for a call's result.
      if (id === undefined && type === 'RESPONSE' && !fn?.deviceStreams) id = packet.call ?? 0;
      if (!fn) throw this.unknownFunction(packet, start);
      const head = headOf(type, fn, packet.status);
      const payloadType = head.fault || head.signal ? undefined : from === 'client' ? fn.params : fn.returns;
      const whole = this.packetCodec(fn, payloadType).decode(bytes, start, end, spans).value as Packet;
      const values = payloadType && (whole.payload ?? this.codecOf(payloadType).decode(bytes, end, end).value);
      return { status: 'message', message: { ...head, from, fn, id, values }, end };
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      if (spans && !fn) this.tryDecode(bytes, start, end, spans);
      return { status: 'damaged', error, end, fn, id };
    }
  }

  /** The answer to a request for a function that the schema lacks. */
  refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
    const packet = this.tryDecode(bytes, start, end);
    const isRequest = packet?.channel !== undefined && packet.service !== undefined && packet.type === undefined;
    if (!isRequest || this.functions.has(`${packet.service}/${packet.method}`)) return { status: 'noise' };
    const { payload: _, ...ids } = packet;
    const values = { ...ids, type: 'SERVER_ERROR', status: 'NOT_FOUND' };
    const fault = { ...faultOf('NOT_FOUND'), ...SERVER_ERRORS.NOT_FOUND };
    return {
      status: 'message',
      message: { kind: 'error', from: 'device', id: this.idOf(packet), fault, type: PACKET.type, values },
      end,
    };
  }

  private tryDecode(bytes: Uint8Array, start: number, end: number, spans?: ReadContext['spans']): Packet | undefined {
    try {
      return this.codec.decode(bytes, start, end, spans).value as Packet;
    } catch (error) {
      if (error instanceof DecodeError) return undefined;
      throw error;
    }
  }

  private codecOf(type: Type): Codec {
    return createCodec(this.items.get(type) as Item, this.limits);
  }

  private packetCodec(fn: RpcFunction, payload: Type | undefined): Codec {
    const codecs = this.packetCodecs.get(fn) ?? new Map<Type | undefined, Codec>();
    const codec = codecs.get(payload) ?? createCodec(packetFor(fn, payload && this.items.get(payload)), this.limits);
    this.packetCodecs.set(fn, codecs.set(payload, codec));
    return codec;
  }

  private idOf({ channel = 0, call = 0 }: Packet): CallId | undefined {
    if (channel !== this.channel) return `${channel}/${call}`;
    return call === 0 || call === OPEN_CALL ? undefined : call;
  }

  private unknownFunction({ service, method }: Packet, start: number): DecodeError {
    const known = this.schema.services.find(({ id }) => id === service);
    const reason = known
      ? `${known.name} has no method with the id ${showId(method)}`
      : `the schema has no service with the id ${showId(service)}`;
    return new DecodeError(reason, start * 8);
  }
}

function packetTypeOf({ kind, from, signal }: Message): PacketType | undefined {
  if (from === 'device') return kind !== 'stream' ? 'RESPONSE' : signal === undefined ? 'SERVER_STREAM' : undefined;
  if (kind === 'stream') return 'CLIENT_STREAM';
  return signal === 'stop' ? 'CLIENT_ERROR' : signal === 'end' ? 'CLIENT_REQUEST_COMPLETION' : 'REQUEST';
}

/** Those with neither a signal nor a fault carry a payload. */
function headOf(
  type: PacketType,
  fn: RpcFunction,
  status: Packet['status'],
): Pick<Message, 'kind' | 'signal' | 'fault'> {
  switch (type) {
    case 'REQUEST':
      return fn.clientStreams ? { kind: 'request', signal: 'start' } : { kind: 'request' };
    case 'CLIENT_REQUEST_COMPLETION':
      return { kind: 'request', signal: 'end' };
    case 'CLIENT_ERROR':
      return { kind: 'request', signal: 'stop' };
    case 'CLIENT_STREAM':
    case 'SERVER_STREAM':
      return { kind: 'stream' };
    case 'SERVER_ERROR':
      return { kind: 'error', fault: { ...faultOf(status ?? 'UNKNOWN'), ...SERVER_ERRORS[status ?? ''] } };
    case 'RESPONSE':
      if (status !== undefined) return { kind: 'error', fault: faultOf(status) };
      return fn.deviceStreams ? { kind: 'reply', signal: 'end' } : { kind: 'reply' };
  }
}
