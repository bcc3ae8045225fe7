import { limitHint } from '../../model/limits.ts';
import type { Side } from '../../model/message.ts';
import { count } from '../../text/wording.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import type { CaptureReader, Output } from '../dumps/output.ts';
import {
  BLOCK,
  BYTE_ORDER_MAGIC,
  type Channel,
  CONTINUED,
  DIRECTION,
  LONGEST_PACKET,
  OPTION,
  parseChannelName,
} from './pcapng-format.ts';

/** A packet as the file has it, link header and all. */
export interface Packet {
  /** From 1, as Wireshark counts. */
  readonly number: number;
  readonly linkType: number;
  readonly bytes: Buffer;
  /** The packet was longer than what was captured of it. */
  readonly isCut: boolean;
  readonly time: number | undefined;
  readonly from?: Side | undefined;
  /** Set in rpcc's own recordings. */
  readonly channel?: Channel | undefined;
  readonly isContinued?: boolean;
}

interface Interface {
  readonly linkType: number;
  readonly ticksPerSecond: bigint;
  readonly offset: number;
  readonly channel?: Channel | undefined;
}

const PCAP_TICKS = new Map([
  [0xa1b2c3d4, 1_000_000n],
  [0xa1b23c4d, 1_000_000_000n],
]);
const PCAP_HEADER = 24;
const PCAP_RECORD_HEADER = 16;
/** Type, length, and the length again. */
const BLOCK_OVERHEAD = 12;
const SHORTEST_BODY: Readonly<Record<number, number>> = {
  [BLOCK.section]: 16,
  [BLOCK.interface]: 8,
  [BLOCK.oldPacket]: 20,
  [BLOCK.simplePacket]: 4,
  [BLOCK.packet]: 20,
};

/** Reads the packets of pcap and pcapng, in either byte order. */
export class CaptureFile implements CaptureReader {
  private readonly output: Output;
  private readonly take: (packet: Packet) => void;
  private readonly queue = new ByteQueue();
  private kind: 'pcap' | 'pcapng' | undefined;
  private isLittleEndian = true;
  private interfaces: Interface[] = [];
  private packets = 0;

  constructor(output: Output, take: (packet: Packet) => void) {
    this.output = output;
    this.take = take;
  }

  push(bytes: Uint8Array): void {
    const { queue } = this;
    queue.push(bytes);
    while (queue.length >= BLOCK_OVERHEAD) {
      const rest = queue.queued;
      const isBlock = this.kind ? this.kind === 'pcapng' : rest.readUInt32LE() === BLOCK.section;
      const used = isBlock ? this.readBlock(rest) : this.kind ? this.readRecord(rest) : this.readHeader(rest);
      if (used === 0) return;
      queue.start += used;
    }
  }

  end(): void {
    if (this.queue.length === 0) return;
    throw this.output.fault(
      `the capture was cut after ${count(this.packets, 'whole packet')}, at byte ${this.queue.position}`,
      'Its writer was stopped, or the copy is incomplete. All packets before the cut were read.',
    );
  }

  private u16(bytes: Buffer, at: number): number {
    return this.isLittleEndian ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
  }

  private u32(bytes: Buffer, at: number): number {
    return this.isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  private damaged(reason: string, hint = 'All packets before it were read.'): Error {
    return this.output.fault(`the capture is damaged at byte ${this.queue.position}: ${reason}`, hint);
  }

  private checkLength(length: number): void {
    if (length <= this.output.limits['max-message-size'] + 2 * LONGEST_PACKET) return;
    throw this.damaged(`a packet claims ${length} bytes`, limitHint('max-message-size'));
  }

  private readHeader(bytes: Buffer): number {
    this.isLittleEndian = PCAP_TICKS.has(bytes.readUInt32LE());
    const ticksPerSecond = PCAP_TICKS.get(this.u32(bytes, 0));
    if (!ticksPerSecond) throw this.output.fault('this is no pcap or pcapng file', 'Drop --input, or name its form.');
    if (bytes.length < PCAP_HEADER) return 0;
    this.kind = 'pcap';
    this.interfaces = [{ linkType: this.u32(bytes, 20) & 0xffff, ticksPerSecond, offset: 0 }];
    return PCAP_HEADER;
  }

  private readRecord(bytes: Buffer): number {
    const length = this.u32(bytes, 8);
    const end = PCAP_RECORD_HEADER + length;
    this.checkLength(length);
    if (bytes.length < end) return 0;
    const { linkType, ticksPerSecond } = this.interfaces[0] as Interface;
    this.take({
      number: ++this.packets,
      linkType,
      bytes: bytes.subarray(PCAP_RECORD_HEADER, end),
      isCut: length < this.u32(bytes, 12),
      time: this.u32(bytes, 0) + this.u32(bytes, 4) / Number(ticksPerSecond),
    });
    return end;
  }

  private readBlock(bytes: Buffer): number {
    this.kind = 'pcapng';
    const type = this.u32(bytes, 0);
    if (type === BLOCK.section) {
      this.isLittleEndian = bytes.readUInt32LE(8) === BYTE_ORDER_MAGIC;
      if (this.u32(bytes, 8) !== BYTE_ORDER_MAGIC) throw this.damaged('a section has no byte-order mark');
    }
    const length = this.u32(bytes, 4);
    if (length % 4 !== 0 || length < BLOCK_OVERHEAD + (SHORTEST_BODY[type] ?? 0)) {
      throw this.damaged(`a block cannot be ${count(length, 'byte')} long`);
    }
    this.checkLength(length);
    if (bytes.length < length) return 0;
    if (this.u32(bytes, length - 4) !== length) throw this.damaged('the two lengths of a block differ');
    const body = bytes.subarray(8, length - 4);
    if (type === BLOCK.section) this.interfaces = [];
    else if (type === BLOCK.interface) this.readInterface(body);
    else if (type === BLOCK.packet) this.readPacket(body, this.u32(body, 0));
    else if (type === BLOCK.oldPacket) this.readPacket(body, this.u16(body, 0));
    else if (type === BLOCK.simplePacket) this.readSimplePacket(body);
    return length;
  }

  private optionsOf(body: Buffer, start: number): Map<number, Buffer> {
    const options = new Map<number, Buffer>();
    for (let at = start; at + 4 <= body.length && this.u16(body, at) !== OPTION.end; ) {
      const length = this.u16(body, at + 2);
      options.set(this.u16(body, at), body.subarray(at + 4, at + 4 + length));
      at += 4 + length + (-length & 3);
    }
    return options;
  }

  private readInterface(body: Buffer): void {
    const options = this.optionsOf(body, 8);
    const resolution = options.get(OPTION.timeResolution)?.[0] ?? 6;
    const offset = options.get(OPTION.timeOffset);
    this.interfaces.push({
      linkType: this.u16(body, 0),
      ticksPerSecond: (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f),
      offset:
        offset?.length === 8 ? Number(this.isLittleEndian ? offset.readBigInt64LE() : offset.readBigInt64BE()) : 0,
      channel: parseChannelName(options.get(OPTION.interfaceName)?.toString() ?? ''),
    });
  }

  private interfaceOf(id: number): Interface {
    const found = this.interfaces[id];
    if (!found) throw this.damaged(`a packet is of interface ${id}, which was not described`);
    return found;
  }

  private readPacket(body: Buffer, id: number): void {
    const { linkType, ticksPerSecond, offset, channel } = this.interfaceOf(id);
    const length = this.u32(body, 12);
    if (20 + length > body.length) throw this.damaged('a packet is longer than its block');
    const ticks = (BigInt(this.u32(body, 4)) << 32n) + BigInt(this.u32(body, 8));
    const options = this.optionsOf(body, 20 + length + (-length & 3));
    const flags = options.get(OPTION.packetFlags);
    const direction = flags?.length === 4 ? this.u32(flags, 0) & 3 : 0;
    this.take({
      number: ++this.packets,
      linkType,
      bytes: body.subarray(20, 20 + length),
      isCut: length < this.u32(body, 16),
      time: offset + Number(ticks / ticksPerSecond) + Number(ticks % ticksPerSecond) / Number(ticksPerSecond),
      from: direction === DIRECTION.client ? 'client' : direction === DIRECTION.device ? 'device' : undefined,
      channel,
      isContinued: options.get(OPTION.comment)?.toString() === CONTINUED,
    });
  }

  private readSimplePacket(body: Buffer): void {
    const { linkType, channel } = this.interfaceOf(0);
    const length = this.u32(body, 0);
    const bytes = body.subarray(4, 4 + length);
    this.take({ number: ++this.packets, linkType, bytes, isCut: bytes.length < length, time: undefined, channel });
  }
}
