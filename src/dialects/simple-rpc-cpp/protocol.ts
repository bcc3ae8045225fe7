import { ByteWriter } from '../../layout/byte-writer.ts';
import { U32 } from '../../layout/int-forms.ts';
import type { Codec } from '../../model/codec.ts';
import { DecodeError } from '../../model/errors.ts';
import type { Message } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import { functionLabel, type RpcFunction, type Service } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { StructType, Type } from '../../model/type.ts';
import { asBuffer } from '../../text/hex.ts';
import { formatMagic } from './magic.ts';

const MAGIC_BYTES = 4;
/** The function's magic and the connection's number. */
const TICKET_BYTES = 8;
/** Any number but 0 will do. */
const MOCK_CONNECTION = 1;
const NOISE: Reading = { status: 'noise' };
const OTHER_HEADER =
  "The header probably differs from the server's: a function's id changes with any name or type in its prototype, " +
  'and even with the spaces in a type. If the server is not 64-bit Linux, set --long-size and --pointer-size.';

function words(...numbers: readonly number[]): Uint8Array {
  const writer = new ByteWriter();
  for (const number of numbers) U32.write(writer, number);
  return writer.finish();
}

const hasParameters = (fn: RpcFunction): boolean => (fn.params as StructType).fields.length > 0;

/**
 * One connection is one call, and nothing frames its parts: the step before says what comes next.
 *
 *     ← greeting  the server's magic          → request  the parameters, if any
 *     → select    the function's magic        ← reply    in/out parameters, the return value, the ticket again
 *     ← accept    the ticket
 */
export class SimpleRpcCppProtocol implements StreamProtocol {
  readonly kind = 'stream';
  readonly name = 'simple-rpc-cpp';
  /** There are no error replies. */
  readonly faults = [{ name: 'HangUp', isHangUp: true }];
  readonly handshake = [
    { from: 'device', signal: 'greeting' },
    { from: 'client', signal: 'select' },
    { from: 'device', signal: 'accept' },
  ] as const;
  readonly oneCallPerConnection = true;
  readonly defaultPort = 2340;
  readonly hints = {
    closed: `The server hangs up on a function that it lacks. ${OTHER_HEADER}`,
    timeout: 'The server takes one connection at a time, so it may be busy with another client.',
  };
  private readonly service: Service;
  private readonly codec: (type: Type) => Codec;
  private readonly byMagic: ReadonlyMap<unknown, RpcFunction>;

  constructor(service: Service, codec: (type: Type) => Codec) {
    this.service = service;
    this.codec = codec;
    this.byMagic = new Map(service.functions.filter(({ unusable }) => !unusable).map((fn) => [fn.id, fn]));
  }

  encode({ kind, from, fn, id, signal, values = {} }: Message): Uint8Array | undefined {
    if (signal === 'greeting') return words(this.service.id as number);
    // A function that the server lacks is accepted like any other, before it hangs up.
    if (!fn) return typeof id === 'number' ? words(id, MOCK_CONNECTION) : undefined;
    if (signal === 'select') return words(fn.id as number);
    const ticket = words(fn.id as number, MOCK_CONNECTION);
    if (signal === 'accept') return ticket;
    if (signal !== undefined || kind === 'error') return undefined;
    if (from === 'device') return Buffer.concat([this.codec(fn.returns).encode(values), ticket]);
    return hasParameters(fn) ? this.codec(fn.params).encode(values) : undefined;
  }

  read(input: Uint8Array, start: number, end: number, context: ReadContext): Reading {
    const bytes = asBuffer(input);
    const magic = end - start < MAGIC_BYTES ? undefined : bytes.readUInt32LE(start);
    if (context.from === 'client') return this.readClient(bytes, start, end, magic, context);
    const { last } = context.conversation;
    // A dump may hold one side only, and a request of no bytes cannot be seen in any.
    const isDue = last?.signal === 'accept' || (last?.kind === 'request' && last.signal === undefined);
    if (!isDue || !last.fn) return this.readStep(bytes, start, end, magic, context);
    const isGreeting = magic === this.service.id && this.readReply(bytes, start, end, last.fn).status !== 'message';
    if (isGreeting) return this.readStep(bytes, start, end, magic, context);
    return this.readReply(bytes, start, end, last.fn, context.spans);
  }

  refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
    if (end - start < MAGIC_BYTES) return { status: 'incomplete' };
    const id = asBuffer(bytes).readUInt32LE(start);
    const message: Message = { kind: 'error', from: 'device', id, fault: this.faults[0] };
    return { status: 'message', message, end: start + MAGIC_BYTES };
  }

  private readClient(
    bytes: Buffer,
    start: number,
    end: number,
    magic: number | undefined,
    context: ReadContext,
  ): Reading {
    const { conversation, spans } = context;
    const { fn: chosen, signal } = conversation.last ?? {};
    // The function's magic once more, and then no other call, is the server's: its ticket, or an empty reply.
    const isTicket =
      magic === chosen?.id && end - start >= TICKET_BYTES && !this.byMagic.has(bytes.readUInt32LE(start + MAGIC_BYTES));
    if (chosen && isTicket && (signal === 'select' || (signal === 'accept' && !hasParameters(chosen)))) return NOISE;
    if (chosen && signal !== undefined && (hasParameters(chosen) || (signal === 'accept' && start === end))) {
      return attempt(bytes, start, end, chosen, () => {
        const { value, end: last } = this.codec(chosen.params).decode(bytes, start, end, spans);
        return {
          status: 'message',
          message: { kind: 'request', from: 'client', fn: chosen, values: value },
          end: last,
        };
      });
    }
    if (magic === undefined) return { status: 'incomplete' };
    const fn = this.byMagic.get(magic);
    if (!fn) return NOISE;
    spans?.wire('function', start * 8, (start + MAGIC_BYTES) * 8, functionLabel(fn));
    return {
      status: 'message',
      message: { kind: 'request', from: 'client', fn, signal: 'select' },
      end: start + MAGIC_BYTES,
    };
  }

  /** The server's greeting, or its ticket. */
  private readStep(
    bytes: Buffer,
    start: number,
    end: number,
    magic: number | undefined,
    context: ReadContext,
  ): Reading {
    if (magic === undefined) return { status: 'incomplete' };
    const { conversation, spans } = context;
    const { id, name } = this.service;
    const magicEnd = start + MAGIC_BYTES;
    const fn = this.byMagic.get(magic);
    if (fn && conversation.last?.signal !== undefined) {
      if (end - start < TICKET_BYTES) return { status: 'incomplete', fn };
      noteTicket(bytes, start, fn, spans);
      return {
        status: 'message',
        message: { kind: 'reply', from: 'device', fn, signal: 'accept' },
        end: start + TICKET_BYTES,
      };
    }
    if (magic === id) {
      spans?.wire('server', start * 8, magicEnd * 8, name);
      return { status: 'message', message: { kind: 'reply', from: 'device', signal: 'greeting' }, end: magicEnd };
    }
    if (conversation.last || fn) return NOISE;
    const reason = `expected the server magic of ${name} (${formatMagic(id as number)}), got ${formatMagic(magic)}`;
    const hint = "The header differs from the server's: the magic is made from its file name, without the extension.";
    return { status: 'damaged', error: new DecodeError(reason, start * 8, { hint }), end: magicEnd, id: magic };
  }

  private readReply(bytes: Buffer, start: number, end: number, fn: RpcFunction, spans?: Spans): Reading {
    return attempt(bytes, start, end, fn, () => {
      const { value, end: at } = this.codec(fn.returns).decode(bytes, start, end, spans);
      if (end - at < TICKET_BYTES)
        throw new DecodeError('expected the closing magic, got the end', at * 8, { incomplete: true });
      if (bytes.readUInt32LE(at) !== fn.id) {
        throw new DecodeError('expected the closing magic, got other bytes', at * 8, { hint: OTHER_HEADER });
      }
      noteTicket(bytes, at, fn, spans);
      return {
        status: 'message',
        message: { kind: 'reply', from: 'device', fn, values: value },
        end: at + TICKET_BYTES,
      };
    });
  }
}

function noteTicket(bytes: Buffer, start: number, fn: RpcFunction, spans: Spans | undefined): void {
  const middle = start + MAGIC_BYTES;
  spans?.wire('function', start * 8, middle * 8, functionLabel(fn));
  spans?.wire('connection', middle * 8, (start + TICKET_BYTES) * 8, bytes.readUInt32LE(middle));
}

/** A fault spoils the call up to its closing magic. Searching inside it could turn a part of a value into a reply. */
function attempt(bytes: Buffer, start: number, end: number, fn: RpcFunction, read: () => Reading): Reading {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (error.incomplete) return { status: 'incomplete', fn, error };
    const ticket = bytes.subarray(start, end).indexOf(words(fn.id as number));
    const last = ticket < 0 ? end : Math.min(end, start + ticket + TICKET_BYTES);
    return { status: 'damaged', error, end: last, fn, certain: true };
  }
}
