// The numbers of pcapng, and what rpcc's recordings put in it. Users keep recordings: add to this, never change it.

export const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 } as const;
export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

export const OPTION = {
  end: 0,
  comment: 1,
  application: 4,
  interfaceName: 2,
  timeResolution: 9,
  timeOffset: 14,
  packetFlags: 2,
} as const;

/** The low two bits of a packet's flags: inbound and outbound, as the device sees it. */
export const DIRECTION = { client: 1, device: 2 } as const;

/** The first of the sixteen link types that are kept for private use. Its packets have no headers. */
export const LINK_USER0 = 147;

/** Wireshark takes a longer packet for damage. */
export const LONGEST_PACKET = 262_144;

/** The comment on each part but the last of a message that is longer than that. */
export const CONTINUED = 'rpcc: continued';

/** What all packets of one interface in a recording share. */
export interface Channel {
  readonly packet: boolean;
  readonly connection: number | undefined;
}

export function channelName({ packet, connection }: Channel): string {
  return `rpcc-${packet ? 'packets' : 'stream'}${connection === undefined ? '' : `-${connection}`}`;
}

export function parseChannelName(name: string): Channel | undefined {
  const [, kind, connection] = /^rpcc-(packets|stream)(?:-(\d+))?$/.exec(name) ?? [];
  if (kind === undefined) return undefined;
  return { packet: kind === 'packets', connection: connection === undefined ? undefined : Number(connection) };
}
