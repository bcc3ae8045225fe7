import type { Caller } from './client.ts';
import type { DecodeError, Fault } from './errors.ts';
import type { HttpProtocol } from './http.ts';
import type { CallId, Conversation, Message, Side } from './message.ts';
import type { RpcFunction } from './schema.ts';
import type { Spans } from './span.ts';
import type { Value } from './value.ts';

/** Messages to bytes and back, for both sides, with no I/O and no timers. */
export type Protocol = StreamProtocol | HttpProtocol;

export interface ProtocolBase {
  readonly name: string;
  /** The errors that it has names for. The first is what a mock reports when a handler fails. */
  readonly faults: readonly Fault[];
  /** What a device sends for a built-in function: its reply, or its stream's messages. Undefined for others. */
  answerBuiltIn?(fn: RpcFunction, values: Value): readonly Value[] | undefined;
}

export interface ReadContext {
  readonly from: Side;
  readonly conversation: Conversation;
  /** A framing or the transport has cut these bytes out as exactly one message. */
  readonly delimited?: boolean | undefined;
  /** Only the verdict is wanted, so the error of a damaged message need not be accurate. Wording one takes time. */
  readonly terse?: boolean | undefined;
  /** Where to record the fields, also those of a message that turns out cut or damaged. */
  readonly spans?: Spans | undefined;
}

/** What stands at one position of the input. Positions, in errors and spans too, index the bytes given. */
export type Reading =
  | {
      readonly status: 'message';
      readonly message: Message;
      readonly end: number;
      /** Further messages that the same bytes hold. */
      readonly more?: readonly Message[];
      /** The other side cannot have sent these bytes, which spares reading them again. */
      readonly isOneSided?: boolean;
    }
  /** It could be the start of a message. */
  | { readonly status: 'incomplete'; readonly fn?: RpcFunction | undefined; readonly error?: DecodeError | undefined }
  /** No message starts here, nor (if `end` is given) before `end`. */
  | { readonly status: 'noise'; readonly end?: number }
  /** It has the shape of a message, up to `end`, but its content is wrong. */
  | {
      readonly status: 'damaged';
      readonly error: DecodeError;
      readonly end: number;
      readonly fn?: RpcFunction | undefined;
      readonly id?: CallId | undefined;
      /** Delimiters vouch for `end`. Otherwise this may be noise, and a message may start inside it. */
      readonly certain?: boolean;
      /** Where it claims to end, which lies past `end` if the rest has not come. */
      readonly claimedEnd?: number;
    };

/** A protocol over a stream of bytes or of packets. It keeps no state: the conversation holds that. */
export interface StreamProtocol extends ProtocolBase {
  readonly kind: 'stream';
  /** Throws ValueError for what must not be sent. No bytes at all: the protocol has no form for this message. */
  encode(message: Message): Uint8Array | undefined;
  /**
   * Reads what starts at `bytes[start]`, looking no further than `end`. It is tried at every position of noisy
   * input, so it must refuse as early as it can, and its verdict must not change when more bytes follow.
   */
  read(bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading;
  /** Set while its messages do not show where they end: the framing to use unless told, or `required` for none. */
  readonly framing?: string;
  /** The checksum that goes with that framing, unless told; once it is framed, the one in use. */
  readonly crc?: string | undefined;
  /** The id of a connection's nth call, from 0. Without it, replies are matched by function and order. */
  callId?(index: number): CallId;
  /** Replies name their function, so that only those of one function can be mistaken for each other. */
  readonly namesFunction?: boolean;
  /** Set where only a plausible header of so many bytes marks a message, which noise can therefore make up. */
  readonly bareHeader?: number | undefined;
  /** A call without arguments that changes nothing, and is answered only after all that was asked before it. */
  readonly barrier?: RpcFunction | undefined;
  /** What the device sends unasked. Each is like a function that has only a device stream, and no request. */
  readonly events?: readonly RpcFunction[];
  /** Messages that precede each request, told apart by their `signal`. */
  readonly handshake?: readonly { readonly from: Side; readonly signal: string }[];
  /** The device hangs up after each reply. */
  readonly oneCallPerConnection?: boolean;
  readonly defaultPort?: number;
  /** Whether a function travels as a UDP datagram to the same port, when the URL is a TCP one. */
  isDatagram?(fn: RpcFunction): boolean;
  /** Likely causes of silence and of a hang-up in mid-call, in sentences. */
  readonly hints?: { readonly timeout?: string; readonly closed?: string };
  /** Compares the device with the schema before the first call. Returns a warning for each difference. */
  checkVersion?(device: Pick<Caller, 'call'>): Promise<string[]>;
  /** How to get back in step: `flood` of `filler`, then single ones until an error comes, at most `tries`. */
  readonly resync?: { readonly filler: number; readonly flood: number; readonly tries: number };
  /** What a device answers to a well-formed request for a function that it lacks, if one starts here. */
  refuseUnknown?(bytes: Uint8Array, start: number, end: number): Reading;
}

/** HTTP has no way to send anything unasked. */
export function eventsOf(protocol: Protocol): readonly RpcFunction[] {
  return (protocol.kind === 'stream' && protocol.events) || [];
}
