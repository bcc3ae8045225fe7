import type { Contract } from '../../model/dialect.ts';
import { DecodeError } from '../../model/errors.ts';
import type { CallId } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Head } from './envelope.ts';
import type { Input, PlainMessages } from './messages.ts';

/** A request is one frame or packet, and the next one back is its reply, unless ids pair them. */
export function plainStream(messages: PlainMessages, contract: Contract, hasPackets: boolean): StreamProtocol {
  const { convention } = messages;
  const [request, reply] = (['client', 'device'] as const).map((side) =>
    convention.envelope(side, convention.commands[0]?.fn),
  );
  const needsFraming = [request, reply].some((envelope) => envelope && contract.codec(envelope.type).openEnded);
  const ids = reply && !reply.ids ? undefined : request?.ids;

  function attempt(input: Input, read: () => Reading | undefined, call: Head = {}): Reading {
    if (needsFraming && !input.delimited) return { status: 'incomplete' };
    try {
      const reading = read();
      // On a bare stream, a value of no bytes would be found everywhere.
      const isEmpty = reading?.status === 'message' && reading.end === input.start && !input.delimited;
      return !reading || isEmpty ? { status: 'noise' } : reading;
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      if (input.delimited) return { status: 'damaged', error, end: input.end, ...call };
      if (error.incomplete) return { status: 'incomplete', error, fn: call.fn };
      const at = Math.floor(error.bitOffset / 8);
      // So many bytes make a reply that one would be found inside any that began well.
      const certain = call.fn !== undefined && at > input.start;
      return { status: 'damaged', error, end: Math.min(input.end, at + 1), certain, ...call };
    }
  }

  return {
    kind: 'stream',
    name: 'plain',
    faults: messages.faults,
    framing: needsFraming ? 'required' : hasPackets ? 'none' : undefined,
    callId: ids?.nth,
    events: [...(convention.envelope('device', undefined)?.events.keys() ?? [])],
    hints: { timeout: 'Check that --framing and --crc are what the device uses.' },
    encode: (message) => messages.encode(message),
    read(bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading {
      const { conversation, delimited = false, spans } = context;
      const input = { bytes, start, end, delimited, spans };
      if (context.from === 'client') return attempt(input, () => messages.readRequest(input));
      // Which call a damaged reply belongs to is known once its id has been read.
      const call: { fn?: RpcFunction; id?: CallId } = { fn: ids ? undefined : conversation.oldest()?.fn };
      function asked(id: CallId | undefined): RpcFunction | undefined {
        if (id === undefined) return conversation.oldest()?.fn;
        return Object.assign(call, { id, fn: conversation.byId(id)?.fn }).fn;
      }
      return attempt(input, () => messages.readReply(input, asked), call);
    },
    refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
      const input = { bytes, start, end, delimited: needsFraming };
      return attempt(input, () => messages.refusal(input));
    },
  };
}
