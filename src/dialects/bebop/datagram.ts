import { createHash } from 'node:crypto';
import { decodeExactly } from '../../model/codec.ts';
import type { Contract } from '../../model/dialect.ts';
import { DecodeError, type Fault, ValueError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import { type Conversation, type Message, NOTHING_SAID } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { StructType } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { asBuffer } from '../../text/hex.ts';
import { decodeLossless, encodeLossless } from '../../text/utf8.ts';
import { count } from '../../text/wording.ts';
import {
  APPLICATION_ERROR,
  DECODE_ERROR,
  ERROR_KINDS,
  formatSignature,
  type Header,
  INVALID_SIGNATURE,
  type Kind,
  NOT_SUPPORTED,
  noteHeader,
  OK,
  PREFIX_SIZE,
  REQUEST,
  readHeader,
  UNKNOWN_CALL,
  writeDatagram,
} from './envelope.ts';
import { BYTES, STRING } from './scalars.ts';
import type { SignatureTexts } from './signature.ts';

const NOISE: Reading = { status: 'noise' };
const INCOMPLETE: Reading = { status: 'incomplete' };
const KINDS_FROM = { client: [REQUEST], device: [OK, ...ERROR_KINDS] } as const;
const LARGEST_ID = 0xffff;
/** The code that the TypeScript runtime sends for an exception that no handler caught. */
const UNCAUGHT = 0xffffffff;
/** What a reply holds when the request, which would tell its type, was not seen. */
const UNKNOWN_RETURN: StructType = { kind: 'struct', fields: [{ name: 'data', type: BYTES }] };
const OTHER_SCHEMA = 'The device was built from another schema, or runs another service: ask it with serviceName.';

/** A datagram whose lengths agree, and all of whose bytes are there. */
interface Datagram {
  readonly kind: Kind;
  readonly header: Header;
  readonly fn: RpcFunction | undefined;
  readonly bytes: Uint8Array;
  /** Where the bytes after the header start. */
  readonly tail: number;
  readonly end: number;
}

/** Bebop's RPC of numbered functions, on any stream of bytes. */
export class DatagramProtocol implements StreamProtocol {
  readonly kind = 'stream';
  readonly name = 'datagram';
  readonly faults: readonly Fault[] = ERROR_KINDS.map(({ name }) => ({ name }));
  private readonly byOpcode = new Map<unknown, RpcFunction[]>();
  private readonly signatures = new Map<RpcFunction, number>();
  private readonly texts: SignatureTexts;
  private readonly codec: Contract['codec'];
  private readonly mostBytes: number;

  constructor(functions: readonly RpcFunction[], texts: SignatureTexts, codec: Contract['codec'], limits: Limits) {
    for (const fn of functions) this.byOpcode.set(fn.id, [...(this.byOpcode.get(fn.id) ?? []), fn]);
    this.texts = texts;
    this.codec = codec;
    this.mostBytes = limits['max-message-size'];
  }

  callId = (index: number): number => (index % LARGEST_ID) + 1;

  answerBuiltIn = (fn: RpcFunction): Value[] | undefined => (fn.builtIn ? [{ value: fn.service.name }] : undefined);

  encode = ({ kind, from, fn, id: callId = 1, values, signal, fault }: Message): Uint8Array | undefined => {
    const id = Number(callId);
    if (kind === 'error') return this.encodeFault(fault ?? { name: APPLICATION_ERROR.name }, id, fn);
    if (!fn || signal !== undefined) return undefined;
    if (from === 'device') return writeDatagram(OK, { id }, this.codec(fn.returns).encode(values ?? {}));
    const header = { id, signature: this.signature(fn), opcode: fn.id as number };
    return writeDatagram(REQUEST, header, this.codec(fn.params).encode(values ?? {}));
  };

  read = (bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading => {
    const datagram = this.cut(bytes, start, end, context);
    return 'status' in datagram ? datagram : this.open(datagram, context.spans);
  };

  /** Also refuses what a real callee does before it runs a handler: another signature, and bad arguments. */
  refuseUnknown = (bytes: Uint8Array, start: number, end: number): Reading => {
    const datagram = this.cut(bytes, start, end, { from: 'client', conversation: NOTHING_SAID });
    if ('status' in datagram) return datagram.status === 'incomplete' ? datagram : NOISE;
    const reading = this.open(datagram, undefined);
    if (reading.status !== 'damaged') return NOISE;
    const { header } = datagram;
    const fn = datagram.fn ?? this.byOpcode.get(header.opcode)?.[0];
    const { name } = datagram.fn ? DECODE_ERROR : fn ? INVALID_SIGNATURE : UNKNOWN_CALL;
    const fault = { name, text: reading.error.shift(-start).message };
    return {
      status: 'message',
      message: { kind: 'error', from: 'device', fn, id: header.id, fault },
      end: datagram.end,
    };
  };

  private signature(fn: RpcFunction): number {
    const known = this.signatures.get(fn);
    if (known !== undefined) return known;
    const text = this.texts.of(fn);
    if (text === undefined || fn.unusable) throw new ValueError(`${fn.name} cannot be called: ${fn.unusable}`);
    const digest = createHash('md5').update(text).digest();
    const signature = [0, 4, 8, 12].reduce((folded, at) => folded ^ digest.readInt32LE(at), 0) >>> 0;
    this.signatures.set(fn, signature);
    return signature;
  }

  private encodeFault(fault: Fault, id: number, fn: RpcFunction | undefined): Uint8Array {
    const kind = ERROR_KINDS.find(({ name }) => name === fault.name);
    const code = fault.code ?? UNCAUGHT;
    if (code !== code >>> 0) throw new ValueError(`expected an error code from 0 to ${UNCAUGHT}, got ${code}`);
    const header = { id, code, signature: fn ? this.signature(fn) : 0 };
    return writeDatagram(kind ?? APPLICATION_ERROR, header, encodeLossless(fault.text ?? (kind ? '' : fault.name)));
  }

  /** No service id travels, so where two services fit, the one that the conversation is with wins. */
  private functionOf(
    { id, opcode, signature }: Header,
    kind: Kind,
    conversation: Conversation,
  ): RpcFunction | undefined {
    if (kind !== REQUEST) return id === undefined ? undefined : conversation.byId(id)?.fn;
    const fitting = this.byOpcode.get(opcode)?.filter((fn) => this.signature(fn) === signature) ?? [];
    return fitting.find(({ service }) => service === conversation.last?.fn?.service) ?? fitting[0];
  }

  private cut(bytes: Uint8Array, start: number, end: number, context: ReadContext): Datagram | Reading {
    if (end - start < PREFIX_SIZE) return INCOMPLETE;
    const kind = KINDS_FROM[context.from].find(({ code }) => code === bytes[start + PREFIX_SIZE - 1]);
    if (!kind) return NOISE;
    const length = asBuffer(bytes).readUInt32LE(start);
    const [tail, last] = [start + kind.headerSize, start + PREFIX_SIZE + length];
    if (kind.fields.includes('count') ? last < tail : last !== tail) return NOISE;
    const header = readHeader(kind, bytes, start, end);
    const fn = this.functionOf(header, kind, context.conversation);
    if (context.spans) noteHeader(context.spans, kind, header, start, length, fn?.name);
    if (end < tail) return { status: 'incomplete', fn };
    const damaged = (error: DecodeError): Reading => ({ status: 'damaged', error, end: tail, fn, id: header.id });
    if ((header.count ?? 0) !== last - tail) {
      const reason = `expected a size of ${last - tail}, as the length says, got ${header.count}`;
      return fn ? damaged(new DecodeError(reason, (tail - 4) * 8)) : NOISE;
    }
    if (last - tail > this.mostBytes) {
      const reason = `${last - tail} bytes pass the limit of ${this.mostBytes}`;
      return damaged(new DecodeError(reason, start * 8, { hint: limitHint('max-message-size') }));
    }
    if (last <= end) return { kind, header, fn, bytes, tail, end: last };
    if (context.spans) this.open({ kind, header, fn, bytes, tail, end }, context.spans);
    const reason = `expected ${count(last - end, 'more byte')} of the datagram, got the end`;
    return { status: 'incomplete', fn, error: new DecodeError(reason, end * 8, { incomplete: true }) };
  }

  private open(datagram: Datagram, spans: Spans | undefined): Reading {
    const { header, fn, end } = datagram;
    try {
      return { status: 'message', message: this.message(datagram, spans), end };
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return { status: 'damaged', error, end, fn, id: header.id, certain: fn === undefined };
    }
  }

  private message(datagram: Datagram, spans: Spans | undefined): Message {
    const { kind, header, fn, bytes, tail, end } = datagram;
    const { id } = header;
    if (kind === REQUEST) {
      if (!fn) throw this.unknownRequest(datagram);
      const values = decodeExactly(this.codec(fn.params), bytes, tail, end, spans);
      return { kind: 'request', from: 'client', fn, id, values };
    }
    if (kind === OK && fn) {
      return {
        kind: 'reply',
        from: 'device',
        fn,
        id,
        values: decodeExactly(this.codec(fn.returns), bytes, tail, end, spans),
      };
    }
    if (kind === OK) {
      const data = new Uint8Array(bytes.subarray(tail, end));
      spans?.value('data', tail * 8, end * 8, BYTES, data);
      return { kind: 'reply', from: 'device', id, type: UNKNOWN_RETURN, values: { data } };
    }
    const info = decodeLossless(bytes, tail, end);
    if (info) spans?.value('info', tail * 8, end * 8, STRING, info);
    // A callee that could not read even the id sends 0.
    return { kind: 'error', from: 'device', fn, id: id || undefined, fault: faultOf(kind, header, info) };
  }

  private unknownRequest({ header: { opcode, signature }, tail }: Datagram): DecodeError {
    const namesake = this.byOpcode.get(opcode)?.[0];
    const hint = 'The caller was built from another schema.';
    if (!namesake) return new DecodeError(`no function has the opcode ${opcode}`, (tail - 6) * 8, { hint });
    const expected = `${formatSignature(this.signature(namesake))} of ${namesake.name}`;
    return new DecodeError(`expected the signature ${expected}, got ${formatSignature(signature)}`, (tail - 10) * 8, {
      hint,
    });
  }
}

function faultOf(kind: Kind, { code, signature }: Header, info: string): Fault {
  const { name } = kind;
  switch (kind) {
    case NOT_SUPPORTED:
      return { name, text: 'it knows the function, but has no handler for it' };
    case UNKNOWN_CALL:
      return { name, text: 'it has no function with this opcode', hint: OTHER_SCHEMA };
    case INVALID_SIGNATURE:
      return { name, text: `it expects the signature ${formatSignature(signature)}`, hint: OTHER_SCHEMA };
    default:
      return { name, code, text: info };
  }
}
