import type { Fault } from '../../../model/errors.ts';
import type { RpcFunction } from '../../../model/schema.ts';
import type { Value } from '../../../model/value.ts';
import { type Item, type MessageItem, messageItem, optionalField } from '../wire/descriptor.ts';
import { BYTES, enumScalar, FIXED32, type Scalar, UINT32 } from '../wire/scalars.ts';

const PACKET_TYPES = {
  REQUEST: 0,
  RESPONSE: 1,
  CLIENT_STREAM: 2,
  CLIENT_ERROR: 4,
  SERVER_ERROR: 5,
  SERVER_STREAM: 7,
  CLIENT_REQUEST_COMPLETION: 8,
} as const;

export type PacketType = keyof typeof PACKET_TYPES;

/** In the order of their numbers, from 0. */
const STATUS_NAMES = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
];

const STATUSES: readonly Fault[] = STATUS_NAMES.map((name, code) => ({ name, code }));

/** Every status but OK, with UNKNOWN first. */
export const FAULTS: readonly Fault[] = STATUSES.slice(1).sort(
  (a, b) => Number(b.name === 'UNKNOWN') - Number(a.name === 'UNKNOWN'),
);

export function faultOf(status: string | number): Fault {
  return STATUSES.find(({ name }) => name === status) ?? { name: 'an unknown status', code: Number(status) };
}

/** `pw.rpc.internal.RpcPacket`. A field that is zero is absent. */
export type Packet = {
  readonly type?: PacketType | number;
  readonly channel?: number;
  readonly service?: number;
  readonly method?: number;
  readonly payload?: Value;
  readonly status?: string | number;
  readonly call?: number;
};

function named(name: string, pairs: readonly (readonly [string, number])[], base: Scalar): Scalar {
  return enumScalar({ name, open: true, members: pairs.map(([member, value]) => ({ name: member, value })) }, base);
}

const TYPE = named('PacketType', Object.entries(PACKET_TYPES), UINT32);
const STATUS = named(
  'Status',
  STATUS_NAMES.map((name, code) => [name, code]),
  UINT32,
);

function packetItem(service: Scalar, method: Scalar, payload: Item): MessageItem {
  const parts = { type: TYPE, channel: UINT32, service, method, payload, status: STATUS, call: UINT32 };
  return messageItem({ name: 'RpcPacket' }).define(
    Object.entries(parts).map(([name, item], index) => optionalField(name, index + 1, item, item.kind === 'scalar')),
  );
}

/** Any packet, with its payload as bytes. */
export const PACKET: MessageItem = packetItem(FIXED32, FIXED32, BYTES);

/** A packet of one function, with names for its ids, and its payload read in place if it has a type. */
export function packetFor({ service, name, id }: RpcFunction, payload: Item = BYTES): MessageItem {
  return packetItem(
    named('service', [[service.name, service.id as number]], FIXED32),
    named('method', [[name, id as number]], FIXED32),
    payload,
  );
}
