// Takes the link, IP and transport headers off a packet. Checksums are not checked: loopback and offloading leave them wrong.

export interface Endpoint {
  /** In hex. */
  readonly address: string;
  readonly port: number;
}

export interface Datagram {
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
  readonly payload: Buffer;
  /** The header promises more than was captured. */
  readonly isCut: boolean;
  readonly fragment?: { readonly id: number; readonly offset: number; readonly isLast: boolean } | undefined;
}

export interface Segment {
  readonly source: Endpoint;
  readonly destination: Endpoint;
  readonly payload: Buffer;
  /** Absent for UDP. */
  readonly tcp?: { readonly sequence: number; readonly acknowledged: number; readonly flags: number };
}

export const TCP_FLAG = { fin: 1, syn: 2, reset: 4, ack: 16 } as const;
export const PROTOCOL = { tcp: 6, udp: 17 } as const;

const ETHER_TYPES_OF_IP = [0x0800, 0x86dd];
const ETHER_TYPES_OF_VLAN = [0x8100, 0x88a8, 0x9100];
const IPV6_OPTION_HEADERS = [0, 43, 60];
const IPV6_FRAGMENT_HEADER = 44;

/** By link type: how long its header is, and where that has an EtherType, if it has. */
const LINKS = new Map<number, { length: number; typeAt?: number }>([
  [0, { length: 4 }], // BSD loopback
  [1, { length: 14, typeAt: 12 }], // Ethernet
  [12, { length: 0 }], // raw IP, as older systems number it
  [14, { length: 0 }],
  [101, { length: 0 }], // raw IP
  [108, { length: 4 }], // OpenBSD loopback
  [113, { length: 16, typeAt: 14 }], // Linux cooked
  [228, { length: 0 }], // IPv4
  [229, { length: 0 }], // IPv6
  [276, { length: 20, typeAt: 0 }], // Linux cooked v2
]);

export function isKnownLink(linkType: number): boolean {
  return LINKS.has(linkType);
}

function ipPacketOf(linkType: number, frame: Buffer): Buffer | undefined {
  const link = LINKS.get(linkType);
  if (!link || frame.length < link.length) return undefined;
  let { length } = link;
  if (link.typeAt === undefined) return frame.subarray(length);
  let type = frame.readUInt16BE(link.typeAt);
  for (; ETHER_TYPES_OF_VLAN.includes(type) && length + 4 <= frame.length; length += 4) {
    type = frame.readUInt16BE(length + 2);
  }
  return ETHER_TYPES_OF_IP.includes(type) ? frame.subarray(length) : undefined;
}

function readIpv4(packet: Buffer): Datagram {
  // Segmentation offload leaves the length zero.
  const length = packet.readUInt16BE(2) || packet.length;
  const offset = (packet.readUInt16BE(6) & 0x1fff) * 8;
  const isLast = (packet.readUInt8(6) & 0x20) === 0;
  return {
    source: packet.toString('hex', 12, 16),
    destination: packet.toString('hex', 16, 20),
    protocol: packet.readUInt8(9),
    payload: packet.subarray((packet.readUInt8(0) & 15) * 4, length),
    isCut: length > packet.length,
    fragment: offset > 0 || !isLast ? { id: packet.readUInt16BE(4), offset, isLast } : undefined,
  };
}

function readIpv6(packet: Buffer): Datagram {
  const length = 40 + (packet.readUInt16BE(4) || packet.length - 40);
  let protocol = packet.readUInt8(6);
  let fragment: Datagram['fragment'];
  let at = 40;
  while (!fragment && at + 8 <= packet.length) {
    if (protocol === IPV6_FRAGMENT_HEADER) {
      const field = packet.readUInt16BE(at + 2);
      fragment = { id: packet.readUInt32BE(at + 4), offset: field & ~7, isLast: (field & 1) === 0 };
    } else if (!IPV6_OPTION_HEADERS.includes(protocol)) break;
    protocol = packet.readUInt8(at);
    at += fragment ? 8 : 8 + 8 * packet.readUInt8(at + 1);
  }
  return {
    source: packet.toString('hex', 8, 24),
    destination: packet.toString('hex', 24, 40),
    protocol,
    payload: packet.subarray(at, length),
    isCut: length > packet.length,
    fragment,
  };
}

/** Undefined for whatever is not IP. */
export function readDatagram(linkType: number, frame: Buffer): Datagram | undefined {
  const packet = ipPacketOf(linkType, frame);
  if (!packet || packet.length < 20) return undefined;
  const version = packet.readUInt8(0) >> 4;
  return version === 4 ? readIpv4(packet) : version === 6 && packet.length >= 40 ? readIpv6(packet) : undefined;
}

/** For TCP and UDP; undefined if the header is not all there. */
export function readSegment({ source, destination, protocol, payload }: Datagram): Segment | undefined {
  if (payload.length < (protocol === PROTOCOL.tcp ? 20 : 8)) return undefined;
  const ends = {
    source: { address: source, port: payload.readUInt16BE(0) },
    destination: { address: destination, port: payload.readUInt16BE(2) },
  };
  if (protocol === PROTOCOL.udp) return { ...ends, payload: payload.subarray(8, payload.readUInt16BE(4) || undefined) };
  return {
    ...ends,
    payload: payload.subarray(Math.max(20, (payload.readUInt8(12) >> 4) * 4)),
    tcp: { sequence: payload.readUInt32BE(4), acknowledged: payload.readUInt32BE(8), flags: payload.readUInt8(13) },
  };
}

export function formatEndpoint({ address, port }: Endpoint): string {
  if (address.length === 8) return `${Buffer.from(address, 'hex').join('.')}:${port}`;
  return `${new URL(`http://[${address.replace(/.{4}(?!$)/g, '$&:')}]`).hostname}:${port}`;
}
