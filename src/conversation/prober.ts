import { DecodeError, RpccError } from '../model/errors.ts';
import type { Message, Side } from '../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../model/protocol.ts';
import { Spans } from '../model/span.ts';
import type { Annotation, Damage } from './finding.ts';
import type { Lane } from './lane.ts';
import type { Ledger } from './ledger.ts';

/** The best reading of one position, and the side that it supposes. */
export interface Probe {
  readonly reading: Reading;
  readonly from: Side;
  /** The other side's reading, where that is a message too. */
  readonly alternative?: Message | undefined;
}

/** How the bytes end: more are on their way, no more are for now, or they are exactly one packet. */
export type Ending = 'open' | 'closed' | 'packet';

function rankOf(reading: Reading, ending: Ending): number {
  if (reading.status === 'message' || reading.status === 'noise') return reading.status === 'message' ? 6 : 0;
  if (reading.status === 'damaged') return reading.fn ? 3 : reading.certain ? 2 : 1;
  // While more may come, nothing is decided, so that the verdict does not depend on where a chunk ends.
  return (ending === 'open' ? 7 : 2) + (reading.fn ? 2 : 0);
}

/** Reads a lane's positions without committing to them, and works out the side where the source does not give it. */
export class Prober {
  readonly lane: Lane;
  readonly ledger: Ledger;
  readonly protocol: StreamProtocol;
  private readonly client: ReadContext;
  private readonly device: ReadContext;

  constructor(lane: Lane, conversation: Ledger, protocol: StreamProtocol) {
    [this.lane, this.ledger, this.protocol] = [lane, conversation, protocol];
    this.client = { from: 'client', conversation, terse: true };
    this.device = { from: 'device', conversation, terse: true };
  }

  probe(start: number, end: number, ending: Ending, side = this.lane.from): Probe {
    const from = side ?? (this.ledger.isEmpty ? 'client' : 'device');
    const reading = this.read(start, end, from === 'client' ? this.client : this.device, ending);
    if (side || (reading.status === 'message' && reading.isOneSided)) return { reading, from };
    const other = this.read(start, end, from === 'client' ? this.device : this.client, ending);
    return from === 'client' ? this.choose(reading, other, start, ending) : this.choose(other, reading, start, ending);
  }

  /** The spans of a frame, which the ledger must not have noted yet. */
  annotate(bytes: Uint8Array, from: Side, delimited: boolean): Annotation & { readonly reading: Reading } {
    const spans = new Spans();
    const reading = this.protocol.read(bytes, 0, bytes.length, { from, conversation: this.ledger, delimited, spans });
    return { bytes: spans.unescaped ?? bytes, spans: spans.list, reading };
  }

  /** What is wrong with bytes that start like a frame. Undefined if, taken alone, they do not. */
  diagnose(frame: Uint8Array, from: Side, extent: Damage['extent'], delimited = false): Damage | undefined {
    const { bytes, spans, reading } = this.annotate(frame, from, delimited);
    if (reading.status === 'noise') return undefined;
    if (reading.status === 'message') {
      const error = new DecodeError('expected the end of the packet, got more bytes', reading.end * 8);
      return { bytes, spans, error, from, extent, fn: reading.message.fn, id: reading.message.id };
    }
    const cut = new DecodeError('expected the rest of the frame, got the end', frame.length * 8, { incomplete: true });
    const id = reading.status === 'damaged' ? reading.id : undefined;
    return { bytes, spans, error: reading.error ?? cut, from, extent, fn: reading.fn, id };
  }

  private read(start: number, end: number, context: ReadContext, ending: Ending): Reading {
    const { bytes } = this.lane.queue;
    if (ending === 'packet') return this.protocol.read(bytes, start, end, { ...context, delimited: true });
    const reading = this.protocol.read(bytes, start, end, context);
    return reading.status === 'message' && reading.end <= start ? { status: 'noise' } : reading;
  }

  private choose(client: Reading, device: Reading, start: number, ending: Ending): Probe {
    const lead = rankOf(device, ending) - rankOf(client, ending);
    const isDevice = lead === 0 ? this.favoursDevice(device, client, start) : lead > 0;
    const [reading, other] = isDevice ? [device, client] : [client, device];
    const bothFit = reading.status === 'message' && other.status === 'message';
    const alternative = bothFit && reading.message.from !== other.message.from ? other.message : undefined;
    return { reading, from: isDevice ? 'device' : 'client', alternative };
  }

  /** Where both sides fit equally, the order of the conversation decides. Of noise, the shorter counts. */
  private favoursDevice(device: Reading, client: Reading, start: number): boolean {
    if (device.status === 'noise') return client.status === 'noise' && (device.end ?? start) <= (client.end ?? start);
    if (this.ledger.callOf(device.status === 'message' ? device.message : device, Infinity)) return true;
    const needsNoRequest = device.status === 'message' && ['error', 'event'].includes(device.message.kind);
    // Where unknown fields are skipped, a request passes for an event that says nothing.
    return needsNoRequest && (this.explainsAll(device, start) || !this.explainsAll(client, start));
  }

  private explainsAll(reading: Reading, start: number): boolean {
    try {
      return reading.status === 'message' && this.protocol.encode(reading.message)?.length === reading.end - start;
    } catch (error) {
      if (error instanceof RpccError) return false;
      throw error;
    }
  }
}
