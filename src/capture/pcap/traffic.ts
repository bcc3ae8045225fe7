import type { RpccError } from '../../model/errors.ts';
import { limitHint } from '../../model/limits.ts';
import { count } from '../../text/wording.ts';
import type { CaptureReader, Output } from '../dumps/output.ts';
import { CaptureFile, type Packet } from './capture-file.ts';
import { type Capture, Conversation } from './conversation.ts';
import { Fragments } from './fragments.ts';
import { isKnownLink, PROTOCOL, readDatagram, readSegment, type Segment } from './network.ts';
import { LINK_USER0 } from './pcapng-format.ts';

const USER_LINK_TYPES = 16;
/** Beyond this, the conversation that has been silent longest is forgotten. */
const MOST_CONVERSATIONS = 8192;

/** Turns packets into what the programs at either end sent. */
class Traffic implements Capture {
  readonly output: Output;
  private readonly conversations = new Map<string, Conversation>();
  private readonly fragments = new Fragments((packet) => this.report(`packet ${packet} lacks its other fragments`));
  private connections = 0;
  private faults = 0;
  private firstFault: { reason: string; hint: string | undefined } | undefined;
  /** The parts so far of a recorded message that is longer than a packet may be. */
  private parts: Buffer[] = [];
  private partsLength = 0;
  private unread = 0;

  constructor(output: Output) {
    this.output = output;
  }

  nextConnection(): number {
    return ++this.connections;
  }

  report(reason: string, hint?: string): void {
    this.faults++;
    this.firstFault ??= { reason, hint };
  }

  take(packet: Packet): void {
    const { linkType, number } = packet;
    if (linkType >= LINK_USER0 && linkType < LINK_USER0 + USER_LINK_TYPES) this.takeBare(packet);
    else if (isKnownLink(linkType)) this.takeFrame(packet);
    else {
      const hint = 'Capture on Ethernet, loopback or "any", or export the payloads with tshark -T fields -e data.';
      this.report(`packet ${number} has link type ${linkType}, which rpcc does not read`, hint);
    }
  }

  /** Gives what was still waiting, and returns the fault that the capture had, if any. */
  end(): RpccError | undefined {
    this.fragments.end();
    for (const conversation of this.conversations.values()) conversation.end();
    if (this.parts.length > 0) this.report('the recording ends inside a message');
    if (this.output.isEmpty && this.unread > 0) {
      this.output.warn('empty', `there is no TCP or UDP data in its ${count(this.unread, 'packet')}`);
    }
    const more = this.faults > 1 ? ` (and ${count(this.faults - 1, 'more fault')})` : '';
    return this.firstFault && this.output.fault(this.firstFault.reason + more, this.firstFault.hint);
  }

  private reportCut({ number, bytes }: Packet): void {
    const reason = `packet ${number} was cut to ${count(bytes.length, 'byte')} when it was captured`;
    this.report(reason, 'Capture again without a snapshot length (tcpdump -s 0).');
  }

  /** A packet without headers, as in rpcc's recordings. */
  private takeBare(packet: Packet): void {
    const { bytes, from, time, channel, isContinued } = packet;
    if (packet.isCut) this.reportCut(packet);
    this.parts.push(bytes);
    this.partsLength += bytes.length;
    if (this.parts.length > 1 && this.partsLength > this.output.limits['max-message-size']) {
      throw this.output.fault(`the message of packet ${packet.number} is too long`, limitHint('max-message-size'));
    }
    if (isContinued) return;
    const whole = this.parts.length === 1 ? bytes : Buffer.concat(this.parts);
    this.parts = [];
    this.partsLength = 0;
    const { connection, packet: isPacket } = channel ?? {};
    this.output.giveChunk({ bytes: whole, from, time, connection, ...(isPacket && { packet: true }) });
  }

  private takeFrame(packet: Packet): void {
    this.unread++;
    const datagram = readDatagram(packet.linkType, packet.bytes);
    if (datagram && datagram.protocol !== PROTOCOL.tcp && datagram.protocol !== PROTOCOL.udp) return;
    if (datagram ? datagram.isCut : packet.isCut) {
      this.reportCut(packet);
      return;
    }
    const whole = datagram && this.fragments.add(datagram, packet.number);
    const segment = whole && readSegment(whole);
    if (segment) this.conversationOf(segment).add(segment, packet.time);
  }

  private conversationOf(segment: Segment): Conversation {
    const ends = [segment.source, segment.destination].map(({ address, port }) => `${address}:${port}`);
    const key = `${segment.tcp ? 'tcp' : 'udp'} ${ends.sort().join(' ')}`;
    if (this.conversations.get(key)?.isReplacedBy(segment)) this.forget(key);
    const conversation = this.conversations.get(key) ?? new Conversation(segment, this);
    this.conversations.delete(key);
    this.conversations.set(key, conversation);
    if (this.conversations.size > MOST_CONVERSATIONS) this.forget(this.conversations.keys().next().value as string);
    return conversation;
  }

  private forget(key: string): void {
    this.conversations.get(key)?.end();
    this.conversations.delete(key);
  }
}

/** Reads a capture to its end. A gap does not stop it, but is the error at that end. */
export function trafficReader(output: Output): CaptureReader {
  const traffic = new Traffic(output);
  const file = new CaptureFile(output, (packet) => traffic.take(packet));
  return {
    push: (bytes) => file.push(bytes),
    end(): void {
      const fault = traffic.end();
      // Whatever else is missing at the end of a cut file follows from the cut.
      file.end();
      if (fault) throw fault;
    },
  };
}
