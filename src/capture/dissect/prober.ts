import { DecodeError } from '../../model/errors.ts';
import type { Message, Side } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import { Spans } from '../../model/span.ts';
import type { OpenCalls } from '../../wire/open-calls.ts';
import type { Annotation, Damage } from './frame.ts';

/** The best reading of one position, and the side that it supposes. */
export interface Probe {
  readonly reading: Reading;
  readonly from: Side;
  /** The other side's reading, where that is a message too. */
  readonly alternative: Message | undefined;
}

/** How the bytes end: more may come, no more will, or they are exactly one packet. */
export type Ending = 'open' | 'closed' | 'packet';

function rankOf(reading: Reading, ending: Ending): number {
  switch (reading.status) {
    case 'message':
      return 6;
    case 'incomplete':
      // While more may come, nothing is decided, so that the verdict does not depend on where a chunk ends.
      return (ending === 'open' ? 7 : 2) + (reading.fn ? 2 : 0);
    case 'damaged':
      return reading.fn ? 3 : reading.certain ? 2 : 1;
    case 'noise':
      return 0;
  }
}

/** Reads positions without committing to them, and works out the side where the source does not give it. */
export class Prober {
  private readonly protocol: StreamProtocol;
  private readonly calls: OpenCalls;
  private readonly contexts: Readonly<Record<Side, ReadContext>>;

  constructor(protocol: StreamProtocol, conversation: OpenCalls) {
    this.protocol = protocol;
    this.calls = conversation;
    this.contexts = {
      client: { from: 'client', conversation, terse: true },
      device: { from: 'device', conversation, terse: true },
    };
  }

  probe(bytes: Uint8Array, start: number, end: number, from: Side | undefined, ending: Ending): Probe {
    if (from) return { reading: this.read(bytes, start, end, from, ending), from, alternative: undefined };
    const client = this.read(bytes, start, end, 'client', ending);
    const device = this.read(bytes, start, end, 'device', ending);
    if (client.status === 'noise' && device.status === 'noise') {
      const reading = (client.end ?? start) < (device.end ?? start) ? client : device;
      return { reading, from: 'client', alternative: undefined };
    }
    const lead = rankOf(device, ending) - rankOf(client, ending);
    const isDevice = lead === 0 ? this.isAwaited(device) : lead > 0;
    const other = isDevice ? client : device;
    const reading = isDevice ? device : client;
    const differ =
      reading.status === 'message' && other.status === 'message' && reading.message.from !== other.message.from;
    return { reading, from: isDevice ? 'device' : 'client', alternative: differ ? other.message : undefined };
  }

  /** The spans of a frame, which the conversation must not have noted yet. */
  annotate(bytes: Uint8Array, from: Side, delimited: boolean): Annotation & { readonly reading: Reading } {
    const spans = new Spans();
    const reading = this.protocol.read(bytes, 0, bytes.length, { from, conversation: this.calls, delimited, spans });
    return { bytes: spans.unescaped ?? bytes, spans: spans.list, reading };
  }

  /** What is wrong with bytes that start like a frame. Undefined if, taken alone, they do not. */
  diagnose(frame: Uint8Array, from: Side, delimited: boolean): Damage | undefined {
    const { bytes, spans, reading } = this.annotate(frame, from, delimited);
    if (reading.status === 'noise') return undefined;
    if (reading.status === 'message') {
      const error = new DecodeError('expected the end of the packet, got more bytes', reading.end * 8);
      return { bytes, spans, error, from, fn: reading.message.fn };
    }
    const cut = new DecodeError('expected the rest of the frame, got the end', frame.length * 8, { incomplete: true });
    return { bytes, spans, error: reading.error ?? cut, from, fn: reading.fn };
  }

  private read(bytes: Uint8Array, start: number, end: number, from: Side, ending: Ending): Reading {
    const context = from === 'client' ? this.contexts.client : this.contexts.device;
    const reading = this.protocol.read(
      bytes,
      start,
      end,
      ending === 'packet' ? { ...context, delimited: true } : context,
    );
    return reading.status === 'message' && reading.end <= start ? { status: 'noise' } : reading;
  }

  /** Whether the order of the conversation speaks for the device as the sender. */
  private isAwaited(reading: Reading): boolean {
    if (reading.status === 'noise') return false;
    if (reading.status !== 'message') return this.calls.requestOf(reading) !== undefined;
    const { message } = reading;
    return message.kind === 'error' || message.log !== undefined || this.calls.requestOf(message) !== undefined;
  }
}
