import type { Side } from '../../model/message.ts';
import { toHex } from '../../text/hex.ts';
import { count } from '../../text/wording.ts';
import type { Output } from '../dumps/output.ts';
import { type Endpoint, formatEndpoint, type Segment, TCP_FLAG } from './network.ts';
import { TcpStream } from './tcp-stream.ts';
import { Payload } from './websocket.ts';

/** What the conversations of one capture share. */
export interface Capture {
  readonly output: Output;
  nextConnection(): number;
  /** Notes a fault that leaves the rest of the capture readable. */
  report(reason: string, hint?: string): void;
}

interface Direction {
  readonly stream: TcpStream;
  readonly payload: Payload;
}

/** Systems pick the ports of clients from here up. */
const FIRST_EPHEMERAL_PORT = 32_768;
const TLS_HANDSHAKE = /^16030[0-4]....0[12]/;

function isSame(a: Endpoint, b: Endpoint): boolean {
  return a.port === b.port && a.address === b.address;
}

/** The traffic between two ports, over TCP or UDP. */
export class Conversation {
  private readonly capture: Capture;
  private readonly ends: readonly [Endpoint, Endpoint];
  private readonly directions: Direction[] = [];
  private client: Endpoint | undefined;
  private connection: number | undefined;

  constructor({ source, destination }: Segment, capture: Capture) {
    this.capture = capture;
    this.ends = [source, destination];
  }

  /** The segment opens a new connection between the same ports. */
  isReplacedBy({ source, tcp }: Segment): boolean {
    if (!tcp || (tcp.flags & (TCP_FLAG.syn | TCP_FLAG.ack)) !== TCP_FLAG.syn) return false;
    return !this.direction(this.indexOf(source)).stream.isOpenedBy(tcp.sequence);
  }

  add({ source, destination, payload, tcp }: Segment, time: number | undefined): void {
    const index = this.indexOf(source);
    if (!tcp) {
      this.give(index, payload, time, true);
      return;
    }
    const { flags, acknowledged } = tcp;
    if (flags & TCP_FLAG.reset) return;
    const [own, other] = [this.direction(index).stream, this.direction(1 - index).stream];
    if (flags & TCP_FLAG.syn) this.client ??= flags & TCP_FLAG.ack ? destination : source;
    if (flags & TCP_FLAG.ack) other.acknowledge(acknowledged);
    if (payload.length > 0) other.skipAcknowledgedGaps();
    const sequence = tcp.sequence + (flags & TCP_FLAG.syn ? 1 : 0);
    // A keep-alive is one byte behind, so it must not be what a capture without the SYN counts from.
    if (payload.length > 0 || flags & TCP_FLAG.syn || own.hasStarted) own.add(sequence, payload, time);
    if (flags & TCP_FLAG.fin && own.hasStarted) own.finish(sequence + payload.length);
  }

  end(): void {
    for (const direction of this.directions) {
      direction?.stream.end();
      direction?.payload.end();
    }
  }

  private indexOf(source: Endpoint): number {
    return isSame(source, this.ends[0]) ? 0 : 1;
  }

  private endsOf(index: number): readonly [Endpoint, Endpoint] {
    return index === 0 ? this.ends : [this.ends[1], this.ends[0]];
  }

  private direction(index: number): Direction {
    this.directions[index] ??= this.openDirection(index);
    return this.directions[index];
  }

  private openDirection(index: number): Direction {
    const [source, destination] = this.endsOf(index);
    const report = (reason: string, hint?: string): void =>
      this.capture.report(`from ${formatEndpoint(source)} to ${formatEndpoint(destination)}, ${reason}`, hint);
    const identify = (side: Side): void => {
      this.client = side === 'client' ? source : destination;
    };
    const payload = new Payload(
      { give: (bytes, time, isMessage) => this.give(index, bytes, time, isMessage), identify, fail: report },
      this.capture.output.limits,
    );
    const gap = (size: number): void => {
      const goesOn = payload.interrupt();
      // No frame may be made of bytes from both sides of the gap.
      if (goesOn) this.connection = undefined;
      const after = goesOn ? 'What follows was read as a new connection.' : 'No later message that way could be read.';
      const hint = `${after} Capture again, with a larger buffer (tcpdump -B) if packets were dropped.`;
      report(`${count(size, 'byte is', 'bytes are')} missing`, hint);
    };
    return { stream: new TcpStream({ data: (bytes, time) => payload.push(bytes, time), gap }), payload };
  }

  private give(index: number, bytes: Uint8Array, time: number | undefined, isPacket: boolean): void {
    const { output } = this.capture;
    const [source, destination] = this.endsOf(index);
    // Without a handshake, the ports tell who the client is, or else it is the one that speaks first.
    const isAnswer = source.port < FIRST_EPHEMERAL_PORT && destination.port >= FIRST_EPHEMERAL_PORT;
    this.client ??= isAnswer ? destination : source;
    if (this.connection === undefined && TLS_HANDSHAKE.test(toHex(bytes.subarray(0, 6)))) {
      output.warn('tls', `the connection to ${formatEndpoint(destination)} is TLS, whose bytes are encrypted`);
    }
    this.connection ??= this.capture.nextConnection();
    const from = isSame(source, this.client) ? 'client' : 'device';
    output.giveChunk({ bytes, from, time, connection: this.connection, ...(isPacket && { packet: true }) });
  }
}
